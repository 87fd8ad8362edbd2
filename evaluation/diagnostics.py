"""Whether the tests scatter about a result as its method assumes."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr
from scipy.stats import shapiro

from evaluation.arrays import Flags, Floats, Integers
from evaluation.least_squares import NEGLIGIBLE
from evaluation.methods import METHODS
from evaluation.observations import Observations
from evaluation.result import Result
from evaluation.sample import Lives, Sample
from evaluation.table import counted_tests, own_log_a
from evaluation.wording import counted, p_text

SIGNIFICANCE = 0.05
# Beyond this many values, scipy's p of the Shapiro-Wilk test may be inaccurate.
MAX_TESTS_FOR_SHAPIRO = 5000
# A model gives a test far from its curve a probability that rounds to 0 or 1.
LEAST_PROBABILITY = 1e-15


@dataclass(frozen=True)
class Diagnosis:
    """Each array has one entry for each test that counts; `index` is its position in the sample.

    residual: log aᵢ − log a; about a bent curve, the normal score of the test's life.
    spread: the standard deviation of the residuals by the result.
    expected: the normal score of a failure's rank. NaN for a censored test.
    """

    index: Integers
    failed: Flags
    residual: Floats
    spread: float
    expected: Floats
    outlier: Flags
    normality_p: float | None
    findings: tuple[str, ...]


def diagnose(result: Result, sample: Sample, lives: Lives) -> Diagnosis:
    """`lives` is `sample.lives(criterion)`. Outliers are marked, and stay in the result."""
    index, tests = counted_tests(result, sample, lives)
    failed, survival = tests.failed, METHODS[result.method].survival
    if survival is None:
        residual, spread = own_log_a(result, tests) - result.log_a, result.s
    else:
        shares = np.clip(survival(result, tests), LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
        residual, spread = -ndtri(shares), 1.0
    outlier = np.zeros(len(index), dtype=bool)
    outlier[failed] = _outliers(residual[failed], tests, result.slope_fixed or bool(survival))
    varies = float(np.ptp(residual)) > NEGLIGIBLE
    can_test = varies and failed.all() and len(residual) <= MAX_TESTS_FOR_SHAPIRO
    p = float(shapiro(residual).pvalue) if can_test else None
    findings = (_normality(p, varies, failed), _of_outliers(int(outlier.sum()), tests.failures.n))
    return Diagnosis(
        index, failed, residual, spread, _expected(residual, failed), outlier, p, findings
    )


def _expected(residual: Floats, failed: Flags) -> Floats:
    """By Blom's positions, on Johnson's ranks, which allow for censored tests."""
    n, order = len(residual), np.lexsort((~failed, residual))
    remaining = n - np.arange(n)
    ranks = (n + 1) * (1 - np.cumprod(np.where(failed[order], remaining / (remaining + 1), 1)))
    expected = np.full(n, np.nan)
    expected[order[failed[order]]] = ndtri((ranks[failed[order]] - 0.375) / (n + 0.25))
    return expected


def _outliers(residual: Floats, tests: Observations, about_their_mean: bool) -> Flags:
    """Each failure against the scatter of all the others, at 5 % for the whole sample."""
    n, x = len(residual), tests.failures.log_stress
    residual, x, leverage = residual - residual.mean(), x - x.mean(), np.full(n, 1 / n)
    freedom = n - 2
    if not about_their_mean:
        sxx = float(x @ x)
        residual, leverage = residual - x * (x @ residual) / sxx, leverage + x**2 / sxx
        freedom -= 1
    squares = float(residual @ residual)
    # With one degree of freedom, two equal lives would make any third an outlier.
    if freedom < 2 or squares < NEGLIGIBLE**2:
        return np.zeros(n, dtype=bool)
    # A lone test on its stress level has leverage 1: the line runs through it.
    own = np.where(leverage < 1 - NEGLIGIBLE, residual**2 / np.maximum(1 - leverage, NEGLIGIBLE), 0)
    t = np.sqrt(own * freedom / np.maximum(squares - own, NEGLIGIBLE**2))
    marked: Flags = 2 * n * stdtr(freedom, -t) < SIGNIFICANCE
    return marked


def _normality(p: float | None, varies: bool, failed: Flags) -> str:
    if not varies:
        return "The tests show no scatter, so its distribution cannot be judged."
    if p is None:
        cause = f"more than {MAX_TESTS_FOR_SHAPIRO:,} tests" if failed.all() else "censored tests"
        return f"With {cause}, normality is not tested: judge it by the probability plot."
    figure = f"Shapiro-Wilk {p_text(p)}"
    if p < SIGNIFICANCE:
        return (
            f"The scatter is not normal ({figure}), though the method assumes it. Look at the "
            "lower end of the probability plot, which decides Δσc."
        )
    few = " So few tests would rarely show it." if len(failed) < 20 else ""
    return f"Nothing speaks against normal scatter ({figure}).{few}"


def _of_outliers(count: int, n: int) -> str:
    if not count:
        return "No failure is an outlier." if n > 4 else "So few failures can show no outlier."
    return (
        f"{counted(count, 'failure lies', 'failures lie')} further from the rest than chance "
        "explains. Outliers stay in the result: leave one out only for a reason found in the test "
        "itself."
    )


# Earlier releases used this name.
MOST_FOR_SHAPIRO = MAX_TESTS_FOR_SHAPIRO
