"""Influences, against scipy.stats and against data with a known effect."""

import json

import numpy as np
import pytest
from scipy import stats

from evaluation import EvaluationError
from evaluation.influences import Normalised, compare_groups, fit_trend, normalised_strengths


def made(random, strengths, each=8, between=0.0, slope=3):
    """One series for each strength: its stresses, lives and series numbers."""
    series = np.repeat(np.arange(len(strengths)), each)
    stress = random.uniform(120, 300, len(series))
    scatter = (
        random.normal(0, 0.15, len(series)) + random.normal(0, between, len(strengths))[series]
    )
    return stress, 2e6 * (np.array(strengths)[series] / stress) ** slope * 10**scatter, series


def log_a(stress, cycles):
    return np.log10(cycles * stress**3.0)


def codes(found):
    return [warning.code for warning in found.warnings]


@pytest.fixture
def random():
    return np.random.default_rng(5)


def test_a_failure_moves_along_the_slope():
    assert normalised_strengths([200, 90], [250_000, 2e6]) == pytest.approx([100, 90])
    assert normalised_strengths([200], [62_500], slope=5) == pytest.approx([100])


def test_two_groups_agree_with_scipy(random):
    stress, cycles, series = made(random, [80, 85, 78, 120, 110], between=0.05)
    is_treated = series > 2
    labels = np.where(is_treated, "treated", "plain").tolist()
    found = compare_groups(Normalised(stress, cycles, series=series.tolist()), labels)
    y = log_a(stress, cycles)
    means = y.reshape(5, 8).mean(axis=1)
    expected = [
        stats.ttest_ind(y[is_treated], y[~is_treated]),
        stats.ttest_ind(y[is_treated], y[~is_treated], equal_var=False),
        stats.ttest_ind(means[3:], means[:3], equal_var=False),
    ]
    for ours, theirs in zip(found.tests, expected, strict=True):
        assert (ours.statistic, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))
        assert ours.degrees_of_freedom == pytest.approx((theirs.df,))
        ends = 10 ** (np.array(theirs.confidence_interval()) / 3)
        assert (ours.effect.low, ours.effect.high) == pytest.approx(ends)
    moved = stress * (cycles / 2e6) ** (1 / 3)
    plain, treated = stats.gmean(moved[~is_treated]), stats.gmean(moved[is_treated])
    assert [(g.label, g.n, g.series) for g in found.groups] == [
        ("plain", 24, 3),
        ("treated", 16, 2),
    ]
    assert [group.strength_mean for group in found.groups] == pytest.approx([plain, treated])
    assert found.effect.ratio == pytest.approx(treated / plain)
    assert f"“treated” against “plain”: +{(treated / plain - 1) * 100:.0f} %" in found.verdict


def test_more_groups_get_an_analysis_of_variance(random):
    stress, cycles, series = made(random, [80, 80, 100, 100, 125, 125])
    labels = [f"class {number // 2}" for number in series]
    failures = Normalised(stress, cycles, series=series.tolist())
    found = compare_groups(failures, labels, reference="class 1")
    y = log_a(stress, cycles)
    for ours, groups in zip(
        found.tests, (y.reshape(3, 16), y.reshape(3, 2, 8).mean(axis=2)), strict=True
    ):
        assert (ours.statistic, ours.p) == pytest.approx(tuple(stats.f_oneway(*groups)))
    assert [group.label for group in found.groups] == ["class 1", "class 0", "class 2"]
    assert "The strongest, “class 2”, against the weakest, “class 0”" in found.verdict
    # Bonferroni's interval holds Tukey's, and for three groups is hardly wider.
    tukey = stats.tukey_hsd(*y.reshape(3, 16)).confidence_interval()
    width = np.log10(found.effect.high / found.effect.low) * 3
    assert 1 < width / (tukey.high[2, 0] - tukey.low[2, 0]) < 1.04


@pytest.mark.parametrize("scale", ["linear", "logarithmic"])
def test_a_trend_agrees_with_scipy(random, scale):
    thickness = np.array([10.0, 20, 25, 40, 60, 80])
    stress, cycles, series = made(random, 90 * (25 / thickness) ** 0.2)
    values = [*thickness[series][:-1], None]
    found = fit_trend(Normalised(stress, cycles, series=series.tolist()), values, "t", scale)
    scaled = np.log10 if scale == "logarithmic" else np.asarray
    line = stats.linregress(scaled(thickness[series][:-1]), log_a(stress, cycles)[:-1])
    margin = stats.t.ppf(0.975, 45) * line.stderr
    assert (found.trend.gradient, found.trend.intercept) == pytest.approx(
        (line.slope, line.intercept)
    )
    assert found.trend.gradient_interval == pytest.approx(
        (line.slope - margin, line.slope + margin)
    )
    assert (found.n, found.p) == (47, pytest.approx(line.pvalue))
    assert found.effect.ratio == pytest.approx(10 ** (line.slope * (scaled(80) - scaled(10)) / 3))
    assert found.effect.low < (10 / 80) ** 0.2 < found.effect.high
    assert found.verdict.count("the strength falls with t. Mean strength at 80 against 10: −")


def test_scatter_between_series_is_not_taken_for_an_effect(random):
    """The t-test on the failures alone finds an effect in nearly half of these."""
    findings = []
    for _ in range(300):
        stress, cycles, series = made(random, [90] * 8, between=0.2)
        failures = Normalised(stress, cycles, series=series.tolist())
        findings.append(compare_groups(failures, np.where(series < 4, "a", "b").tolist()))
    assert np.mean([found.p < 0.05 for found in findings]) > 0.3
    assert np.mean([found.conclusion == "effect" for found in findings]) < 0.07
    uncertain = next(found for found in findings if found.conclusion == "uncertain")
    assert uncertain.verdict.startswith("The evidence is uncertain")


def test_other_differences_between_the_groups_are_named(random):
    stress, cycles, series = made(random, [90, 130], each=12, slope=5)
    companions = {
        "stress ratio": np.where(series, "R = −1", "R = 0.5").tolist(),
        "treatment": ["HFMI", None] * 12,
        "joint type": ["butt", "lap"] * 12,
    }
    failures = Normalised(stress, cycles, series=series.tolist(), companions=companions)
    found = compare_groups(failures, np.where(series, "thin", "thick").tolist())
    assert codes(found) == ["groups_also_differ", "unlike_tests", "few_series", "other_slope"]
    assert "differ widely in joint type." in found.warnings[1].message
    assert "differ in stress ratio" in found.warnings[0].message
    assert (
        "“R = 0.5” holds for 100 % of “thick”, but for 0 % of “thin”" in found.warnings[0].message
    )
    assert [group.own_slope for group in found.groups] == pytest.approx([5, 5], abs=0.8)
    assert codes(fit_trend(failures, series))[0] == "groups_also_differ"


def test_small_and_surplus_groups_are_left_out_and_named(random):
    stress, cycles, series = made(random, [90] * 14, each=4)
    labels = ["tiny", *(f"g{number}" for number in series[1:])]
    found = compare_groups(Normalised(stress, cycles), labels)
    assert (len(found.groups), found.n) == (12, 48)
    assert "3 groups with 8 failures" in found.warnings[-1].message


LIVES = [1e5, 2e5, 3e5, 2e5, 4e5, 3e5]


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda f: compare_groups(f, list("aaaabb")), "4 for “a” and 2 for “b”"),
        (lambda f: compare_groups(f, [None] * 6), "none with a value"),
        (lambda f: compare_groups(f, list("aaabbb"), "c"), "No group “c”"),
        (lambda f: compare_groups(f, list("ab")), "one value for each of the 6"),
        (lambda f: fit_trend(f, [20] * 6, "t"), "t is 20 for 6 failures"),
        (lambda f: fit_trend(f, [1, 2, *[None] * 4], "t"), "t is reported for 2 failures"),
        (lambda f: fit_trend(f, range(6), "R", "logarithmic"), "one is 0"),
        (lambda f: Normalised([100] * 6, LIVES, "free"), "one fixed slope"),
        (lambda f: compare_groups(Normalised([90] * 6, [1e5] * 6), list("aaabbb")), "no scatter"),
        (lambda f: fit_trend(Normalised([90] * 6, [1e5] * 6), range(6)), "no scatter"),
    ],
)
def test_a_refusal_names_its_cause(ask, cause):
    with pytest.raises(EvaluationError, match=cause):
        ask(Normalised([100] * 6, LIVES))


def test_odd_data_give_finite_numbers_or_a_refusal(random):
    answered = 0
    for _ in range(300):
        n = random.integers(3, 12)
        failures = Normalised(
            random.choice([1e-3, 100, 100, 200, 1e7], n),
            random.choice([1, 1e5, 1e5, 3e5, 1e11], n),
            random.choice([0.1, 3, 100]),
            series=random.integers(0, 4, n).tolist(),
        )
        for ask, values in ((compare_groups, ["a", "b", "b", "c"]), (fit_trend, [1, 2, 2, 1e6])):
            try:
                found = ask(failures, random.choice(values, n).tolist())
            except EvaluationError:
                continue
            answered += bool(json.dumps(found.as_dict(), allow_nan=False))
    assert answered > 200
