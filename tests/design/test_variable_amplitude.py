"""Series that carry their spectrum."""

import json

import numpy as np
import pytest
from django.db import IntegrityError

from evaluation import EvaluationError, Options, Sample, evaluate, evaluate_sample, working_table
from evaluation.design import Spectrum
from evaluation.diagnostics import diagnose
from evaluation.each import EachSeries
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.snapshot import FINGERPRINTED_FIELDS, FINGERPRINTED_TRAITS, Snapshot
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.history.models import Change
from fatigue_db.records.models import Series
from tests.design.support import FULLNESS, HALVES, add_series
from tests.exchange.formats.support import ENDINGS, exported, reimport
from tests.support import (
    CYCLES,
    STRESS,
    WORKED_STRENGTH,
    errors_at,
    filled_in,
    page_of,
    rows_under,
    series_named,
    text_of,
)

SHAPE = Spectrum.from_text(HALVES)


@pytest.fixture
def varied(db):
    return add_series("Varied", STRESS, CYCLES, constant_amplitude=False, spectrum=HALVES)


def test_tests_are_evaluated_at_their_equivalent_range():
    result = evaluate_sample(Sample(STRESS, CYCLES, spectra=[SHAPE] * 10))
    assert result.strength_characteristic == pytest.approx(FULLNESS * WORKED_STRENGTH, abs=1e-3)
    assert result.warnings[0].code == "equivalent_range"
    assert "10 tests under a spectrum, at 0.825 times" in result.warnings[0].message


@pytest.mark.parametrize(("without", "said"), [(0, []), (4, ["Used as given: 4 variable"])])
def test_only_tests_without_a_spectrum_are_said_to_be_used_as_given(without, said):
    spectra = [SHAPE] * (10 - without) + [None] * without
    sample = Sample(STRESS, CYCLES, traits={"amplitude": ["variable"] * 10}, spectra=spectra)
    warnings = evaluate_sample(sample).warnings
    assert [w.message[:25] for w in warnings if w.code == "variable_amplitude"] == said


def test_a_free_slope_agrees_with_the_ranges_that_it_gives():
    # Exactly on a line of m = 5, with every second test under the spectrum.
    stress = np.array([300, 260, 220, 190, 160, 130.0])
    cycles = 2e6 * (100 / stress) ** 5
    cycles[1::2] /= (1 + 0.5**5) / 2
    result = evaluate_sample(
        Sample(stress, cycles, spectra=[None, SHAPE] * 3), Options(slope="free")
    )
    assert (result.slope, result.strength_mean) == pytest.approx((5, 100), rel=1e-5)


def test_each_series_takes_its_own_spectrum():
    spectra, names = [SHAPE] * 10 + [None] * 10, ["varied"] * 10 + ["plain"] * 10
    found = EachSeries(Sample(STRESS * 2, CYCLES * 2, series=names, spectra=spectra)).outcomes()
    assert found["varied"].strength_mean == pytest.approx(FULLNESS * found["plain"].strength_mean)
    assert found["plain"].warnings == evaluate(STRESS, CYCLES).warnings


def test_a_bent_curve_has_no_equivalent_range():
    with pytest.raises(EvaluationError, match="needs a curve with one slope"):
        evaluate_sample(Sample(STRESS, CYCLES, spectra=[SHAPE] * 10), Options("fatigue-limit"))


def test_the_written_form_keeps_every_count():
    text = Spectrum([0.125, 180], [1.125, 3e15]).as_text()
    assert Spectrum.from_text(text).cycles.tolist() == [3e15, 1.125]


def test_the_result_page_and_rest_say_so(reader, api, varied, evaluated):
    stored = evaluated("Varied")
    page = page_of(reader.get(stored.get_absolute_url()))
    assert f"{FULLNESS * WORKED_STRENGTH:.1f} MPa" in text_of(page.find(id="strength"))
    assert "equivalent stress range" in text_of(page.find(id="warnings"))
    first = rows_under(page, "used")[0]
    assert (first["Largest [MPa]"], first["S, equivalent [MPa]"]) == (
        "265",
        f"{265 * FULLNESS:.3f}",
    )
    assert first["log S"] == f"{np.log10(265 * FULLNESS):.5f}"
    test = api.get(f"/api/v1/evaluations/{stored.pk}/tests/").json()["results"][0]
    assert (test["stress_range"], test["equivalent_range"]) == pytest.approx((265, 265 * FULLNESS))


def test_failures_are_judged_by_their_miner_sum(api, varied, evaluated):
    # No block lies below the knee of category 71, so its line of m = 3 decides.
    sooner = sum(n < 2e6 * (71 / FULLNESS / s) ** 3 for s, n in zip(STRESS, CYCLES, strict=True))
    for query in (f"series={varied.pk}", f"evaluation={evaluated('Varied').pk}"):
        (verdict,) = api.get(f"/api/v1/design/standing/?curve=en:71&{query}").json()["curves"]
        assert (verdict["below"], verdict["judged"]) == (sooner, 10)


def test_influences_compare_equivalent_ranges(api, varied):
    body = {"filter": {"id": varied.pk}, "other": {"id": series_named("Worked example").pk}}
    groups = api.post("/api/v1/influences/", body, "application/json").json()["groups"]
    lower, higher = sorted(group["strength_mean"] for group in groups)
    assert lower / higher == pytest.approx(FULLNESS)


def test_only_a_spectrum_changes_a_fingerprint(varied, evaluated):
    facts = {"id": 1, "slope": 3, "traits": dict.fromkeys(FINGERPRINTED_TRAITS)}
    plain = Snapshot([facts], {name: [] for name in FINGERPRINTED_FIELDS})
    # As the first release computes it.
    assert plain.fingerprint().startswith("6d02127772f530df")
    stored = evaluated("Varied")
    assert not is_out_of_date(stored)
    varied.spectrum = "1: 500; 0.5: 600"
    varied.save()
    assert is_out_of_date(stored)


def test_a_pasted_table_is_entered_shown_and_kept_in_the_history(curator):
    series = series_named("Worked example")
    address = f"/series/{series.pk}/edit/"
    form = filled_in(page_of(curator.get(address)))
    pasted = {"spectrum": "Amplitude\tCount\r\n50\t500\r\n100\t500", "constant_amplitude": "no"}
    assert curator.post(address, form | pasted).status_code == 302
    assert Series.objects.get(pk=series.pk).spectrum == "200: 500; 100: 500"
    page = page_of(curator.get(series.get_absolute_url()))
    assert "0.825 times" in text_of(page.main)
    assert json.loads(page.find(id="figure").string)["data"][0]["y"][0] == pytest.approx(
        265 * FULLNESS
    )
    change = Change.objects.latest("pk")
    assert "200: 500; 100: 500" in text_of(page_of(curator.get(f"/history/{change.pk}/")).main)


@pytest.mark.parametrize(
    ("spectrum", "cause"),
    [
        ("1: -4", "block 1 is negative"),
        ("1: 10.000", "no clear block"),
        ("Gaussian", "no clear block"),
        ("stress,cycles\n100,5", "ranges, amplitudes or maximum"),
        ("100\t5\n50\t90000", "no headings"),
    ],
)
def test_the_form_refuses_an_unclear_spectrum(curator, varied, spectrum, cause):
    form = filled_in(page_of(curator.get(address := f"/series/{varied.pk}/edit/")))
    response = curator.post(address, form | {"spectrum": spectrum})
    assert cause in errors_at(page_of(response, response.status_code), "spectrum")


def test_rest_and_the_database_refuse_a_spectrum_at_constant_amplitude(curator, varied):
    address = f"/api/v1/series/{varied.pk}/"

    def patch(**body):
        body["version"] = curator.get(address).json()["version"]
        return curator.patch(address, body, "application/json").json()

    assert patch(spectrum="2: 1; 1: 9")["spectrum"] == "2: 1; 1: 9"
    assert "must have “no”" in patch(constant_amplitude=None)["detail"]
    assert "no clear block" in patch(spectrum="x")["detail"]
    with pytest.raises(IntegrityError):
        Series.objects.filter(pk=varied.pk).update(constant_amplitude=True)


@pytest.mark.parametrize("ending", ENDINGS)
def test_an_export_brings_the_spectrum_back(varied, ending):
    reimport(exported(ending, name="Varied"))
    assert Series.objects.get().spectrum == HALVES


def test_an_import_refuses_a_faulty_spectrum(varied):
    faulty = exported("json", name="Varied").replace(HALVES.encode(), b"1: -5")
    with pytest.raises(UnreadableFileError, match="block 1 is negative"):
        reimport(faulty)


def test_the_working_and_the_residuals_are_at_the_equivalent_range():
    sample = Sample(STRESS, CYCLES, spectra=[Spectrum.from_text(HALVES)] * 5 + [None] * 5)
    result = evaluate_sample(sample)
    log_a = np.log10(CYCLES) + 3 * np.log10(np.repeat([FULLNESS, 1], 5) * STRESS)
    rows = working_table(result, sample, sample.lives()).rows
    assert [row.values["log_a"] for row in rows] == pytest.approx(log_a)
    assert diagnose(result, sample, sample.lives()).residual == pytest.approx(log_a - log_a.mean())


def test_a_part_of_a_sample_keeps_its_own_spectra_and_labels():
    sample = Sample(
        STRESS,
        CYCLES,
        specimen=list("abcdefghij"),
        traits={"detail": ["8.5-1"] * 5 + ["8.5-3"] * 5},
        spectra=[Spectrum.from_text(HALVES)] * 5 + [None] * 5,
    )
    part = sample.part(np.array([9, 0]))
    assert (part.specimen.tolist(), *part.traits["detail"]) == (["j", "a"], "8.5-3", "8.5-1")
    assert part.lives().cycles.tolist() == [CYCLES[9], CYCLES[0]]
    ranges = part.at_equivalent_range(3).stress_range
    assert ranges == pytest.approx([STRESS[9], STRESS[0] * FULLNESS])
    assert sample.part(np.arange(5, 10)).spectra is None
