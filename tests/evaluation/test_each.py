"""Many series at once give what each gives on its own."""

import numpy as np
import pytest

from benchmarks.every_series import runs
from evaluation import (
    EachSeries,
    EvaluationError,
    Options,
    Result,
    Sample,
    evaluate_sample,
    predict_each,
)
from evaluation.comparison import answer_of
from fatigue_db.analysis.queries import take_snapshot
from fatigue_db.records.search.scope import Scope
from tests.support import CYCLES, STRESS, WORKED_STRENGTH

NUMBERS = ("n", "log_a", "s", "k", "strength_mean", "strength_characteristic", "free_slope")
SIZE, SERIES = 400, 40


def alone(sample, options, **keywords):
    try:
        return evaluate_sample(sample, options, **keywords)
    except EvaluationError as refusal:
        return refusal


def jumbled(rows=slice(None)):
    """Interleaved series of all sizes, with every reason to leave a test out."""
    random = np.random.default_rng(7)

    def some(*values):
        return random.choice(np.array(values), SIZE)[rows]

    stress = random.choice([70, 100, 160, 250, 600], SIZE)
    cycles = (10 ** random.normal(12.3 - 3 * np.log10(stress), 0.2))[rows]
    stopped = some(True, *[False] * 6)
    return Sample(
        stress[rows],
        {
            "N2": cycles * some(0.5, 0.5, np.nan),
            "N4": np.where(stopped, np.nan, cycles),
            "N6": np.where(stopped, cycles, np.nan),
        },
        retested=some(True, *[False] * 20),
        failure_location=some(*["weld toe"] * 6, "weld root", None),
        ids=np.arange(SIZE)[rows].tolist(),
        series_ids=(random.random(SIZE) ** 2 * SERIES).astype(int)[rows].tolist(),
        traits={"detail": some(*["8.5-1"] * 9, None), "amplitude": some("variable", None)},
    )


@pytest.mark.parametrize(
    "options",
    [
        *(options for options in runs() if options.method != "fatigue-limit"),
        Options(criterion="N2", known_s=0.2),
        Options("likelihood", criterion="N2", failure_location="weld toe", runout_limit=2e6),
    ],
    ids=lambda options: f"{options.method}-{options.slope}",
)
def test_each_series_gets_its_own_result(options):
    whole, exclude = jumbled(), dict.fromkeys(range(0, SIZE, 17), "Overloaded.")
    outcomes = EachSeries(whole, options, exclude=exclude).outcomes()
    assert len(outcomes) == SERIES
    for series, outcome in outcomes.items():
        rows = np.flatnonzero(whole.series_ids == series)
        own = {place: exclude[row] for place, row in enumerate(rows) if row in exclude}
        assert answer_of(outcome) == answer_of(alone(jumbled(rows), options, exclude=own))


def test_it_gives_what_the_site_stores_in_mode_each(evaluated):
    stored = {o.series_id: o.result or o.error for o in evaluated(mode="each").outcomes.all()}
    snapshot = take_snapshot(Scope(filter={}))
    each, found = EachSeries(snapshot.sample()), {}
    for facts in snapshot.series:
        try:
            found[facts["id"]] = each.result(facts["id"], facts["slope"] or 3).as_dict()
        except EvaluationError as refusal:
            found[facts["id"]] = refusal.message
    assert len(found) > 20
    assert found == stored


def test_a_series_has_its_own_default_slope_or_no_tests():
    each = EachSeries(Sample(STRESS, CYCLES, series=["a"] * 10))
    assert each.result("a", default_slope=5).slope == 5
    with pytest.raises(EvaluationError, match="there are 0 tests"):
        each.result("b")


def assert_arrays_match(stress, cycles, runout, series, **options):
    arrays = predict_each(stress, cycles, runout, series=series, **options)
    sample = Sample(stress, cycles, runout, series_ids=series)
    outcomes = dict(sorted(EachSeries(sample, Options(**options)).outcomes().items()))
    results = {key: found for key, found in outcomes.items() if isinstance(found, Result)}
    assert arrays.series.tolist() == list(results)
    assert arrays.category.tolist() == [result.category or 0 for result in results.values()]
    for name in NUMBERS:
        expected = [getattr(result, name) for result in results.values()]
        assert getattr(arrays, name).tolist() == pytest.approx(expected)
    assert {key: refusal.code for key, refusal in arrays.refusals.items()} == {
        key: found.code for key, found in outcomes.items() if key not in results
    }


@pytest.mark.parametrize("options", [{}, {"slope": 0.1}, {"known_s": 0.2, "runout_limit": 1e6}])
def test_the_arrays_hold_the_same_numbers(options):
    sample = jumbled()
    tests = sample.stress_range, sample.lives().cycles, sample.runout
    assert_arrays_match(*tests, sample.series_ids.tolist(), **options)


def test_the_arrays_by_name():
    found = predict_each([*STRESS, 90], [*CYCLES, 1e6], series=["worked"] * 10 + ["lone"])
    assert found.strength_characteristic == pytest.approx([WORKED_STRENGTH], abs=5e-4)
    assert "there is 1 test" in found.refusals["lone"].message


def test_no_series_with_a_result():
    assert predict_each([], [], series=[]).refusals == {}
    assert predict_each([90], [1e6], series=[7]).series.tolist() == []
    assert EachSeries(Sample([], [])).outcomes() == {}


@pytest.mark.parametrize("series", [[None] * 10, [1] * 9 + [None], [1] * 9 + [np.nan], [1] * 9])
def test_every_test_needs_a_series(series):
    with pytest.raises(EvaluationError, match="series"):
        predict_each(STRESS, CYCLES, series=series)
    with pytest.raises(EvaluationError, match="series"):
        EachSeries(Sample(STRESS, CYCLES, series_ids=series))
