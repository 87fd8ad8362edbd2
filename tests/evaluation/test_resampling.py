"""Resampling and leaving out whole sources, against plain loops over `prediction`."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from evaluation import EvaluationError, evaluate_sample
from evaluation.resampling import SIMULATED, coverage_note, source_interval, without_each_source
from tests.evaluation.support import made_up_sources
from tests.support import ROOT

SAMPLE = made_up_sources()
LOG_A, SOURCES = np.log10(SAMPLE.lives().cycles * SAMPLE.stress_range**3), SAMPLE.sources


def test_the_interval_is_that_of_all_possible_resamples():
    groups = [LOG_A[name == SOURCES] for name in dict.fromkeys(SOURCES)][:5]
    resamples = [np.concatenate(chosen) for chosen in product(groups, repeat=5)]
    n, mean, s = np.array([(len(v), v.mean(), v.std(ddof=1)) for v in resamples]).T
    strengths = (10 ** (mean - stats.t.ppf(0.95, n - 1) * np.sqrt(1 + 1 / n) * s) / 2e6) ** (1 / 3)
    size = sum(map(len, groups))
    ends = source_interval(LOG_A[:size], SOURCES[:size], 3)
    for end, share in zip(ends, (0.05, 0.95), strict=True):
        # Three standard errors of a percentile from 4,000 draws.
        low, high = np.quantile(strengths, [share - 0.011, share + 0.011])
        assert low - 1e-9 <= end <= high + 1e-9


def test_the_interval_depends_neither_on_order_nor_on_names():
    order = np.random.default_rng(1).permutation(len(LOG_A))
    renamed = [-int(name[-1]) for name in SOURCES[order]]
    assert source_interval(LOG_A[order], renamed, 3) == pytest.approx(
        source_interval(LOG_A, SOURCES, 3), rel=1e-12
    )


@pytest.mark.parametrize("sources", ["", "aaaa", "aabb"])
def test_too_few_sources_give_no_interval_and_no_note(sources):
    assert source_interval(LOG_A[: len(sources)], sources, 3) is None
    assert coverage_note(len(set(sources))) == ""


def test_no_scatter_gives_a_point():
    assert source_interval([np.log10(2e12)] * 3, "abc", 3) == pytest.approx((100, 100))


@pytest.mark.parametrize("log_a", [[12, 12.1], [12, 12.1, np.nan], [12, 12.1, "high"]])
def test_invalid_values_are_refused(log_a):
    with pytest.raises(EvaluationError, match="log a"):
        source_interval(log_a, "abc", 3)


def test_without_each_source_equals_an_evaluation_of_the_rest():
    expected = {
        name: evaluate_sample(SAMPLE.part(np.flatnonzero(name != SOURCES))).strength_characteristic
        for name in set(SOURCES)
    }
    assert without_each_source(LOG_A, SOURCES, 3) == pytest.approx(expected)


@pytest.mark.parametrize(("sources", "simulated"), [(3, 3), (12, 10), (21, 10), (600, 60)])
def test_the_note_quotes_no_larger_simulation(sources, simulated):
    assert f"with {simulated} sources" in coverage_note(sources)


def test_the_note_has_the_figures_of_the_docs():
    text = (ROOT / "docs" / "validation.md").read_text().split("Resampled sources |")[1]
    rows = [line.split(" | ") for line in text.split("\n\n")[0].splitlines()[2:]]
    for count, figures in SIMULATED.items():
        cells = [row[3].strip(")").split(" (") for row in rows[5:] if row[1] == str(count)]
        assert figures == tuple(" to ".join(sorted(pair)) for pair in zip(*cells, strict=True))
