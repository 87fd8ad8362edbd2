"""Checks whether the tests scatter about a result as its method assumes."""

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
# Probabilities are kept this far from 0 and 1, where the normal score would be infinite.
LEAST_PROBABILITY = 1e-15


@dataclass(frozen=True)
class Diagnosis:
    """The residuals of a result, with a test of normality and a test for outliers.

    Each array has one entry for each test used: the failures first, then the censored tests.

    Attributes
    ----------
    index : ndarray of int
        The position of each test in the sample, from 0.
    failed : ndarray of bool
        True for a failure, False for a censored test.
    residual : ndarray of float
        log aᵢ − log a, in log10 cycles. For a bent curve, the normal score of the test's life.
    spread : float
        The standard deviation that the result assumes for the residuals: s, or 1 for a bent curve.
    expected : ndarray of float
        The normal score of each failure's rank, for a probability plot. NaN for a censored test.
    outlier : ndarray of bool
        True for a failure that is an outlier, at the 5 % level for the whole sample.
    normality_p : float or None
        The p-value of the Shapiro-Wilk test. None with censored tests, without scatter, or with
        more than 5,000 tests.
    findings : tuple of str
        The conclusions in words: one on normality, and one on outliers.

    Examples
    --------
    In the worked example, log a is 12.104, and the first test has log aᵢ = 11.893:

    >>> from evaluation import Sample, evaluate_sample
    >>> from evaluation.diagnostics import diagnose
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> sample = Sample(stress, cycles)
    >>> diagnosis = diagnose(evaluate_sample(sample), sample, sample.lives())
    >>> round(float(diagnosis.residual[0]), 3), round(diagnosis.spread, 4)
    (-0.211, 0.1156)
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
    """Compute the residuals of a result, and test them for normality and for outliers.

    Outliers are only marked: they stay in the result.

    Parameters
    ----------
    result : Result
        The result to check.
    sample : Sample
        The tests that it was computed from.
    lives : Lives
        `sample.lives(criterion)`, with the failure criterion of the evaluation.

    Returns
    -------
    Diagnosis
        The residuals, the outliers, and the conclusions in words.

    Examples
    --------
    The worked example is consistent with normal scatter, and has no outlier:

    >>> from evaluation import Sample, evaluate_sample
    >>> from evaluation.diagnostics import diagnose
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> sample = Sample(stress, cycles)
    >>> diagnosis = diagnose(evaluate_sample(sample), sample, sample.lives())
    >>> round(diagnosis.normality_p, 2), int(diagnosis.outlier.sum())
    (0.11, 0)
    """
    index, tests = counted_tests(result, sample, lives)
    failed, survival = tests.failed, METHODS[result.method].survival
    if survival is None:
        residual, spread = own_log_a(result, tests) - result.log_a, result.s
    else:
        probabilities = np.clip(survival(result, tests), LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
        residual, spread = -ndtri(probabilities), 1.0
    outlier = np.zeros(len(index), dtype=bool)
    outlier[failed] = _find_outliers(residual[failed], tests, result.slope_fixed or bool(survival))
    varies = float(np.ptp(residual)) > NEGLIGIBLE
    can_test = varies and failed.all() and len(residual) <= MAX_TESTS_FOR_SHAPIRO
    p = float(shapiro(residual).pvalue) if can_test else None
    findings = (
        _normality_text(p, varies, failed),
        _outliers_text(int(outlier.sum()), tests.failures.n),
    )
    return Diagnosis(
        index, failed, residual, spread, _normal_scores(residual, failed), outlier, p, findings
    )


def _normal_scores(residual: Floats, failed: Flags) -> Floats:
    """Return the normal score of each failure's rank, and NaN for censored tests.

    It uses Blom's plotting positions on Johnson's ranks, which allow for censored tests.
    """
    n, order = len(residual), np.lexsort((~failed, residual))
    remaining = n - np.arange(n)
    ranks = (n + 1) * (1 - np.cumprod(np.where(failed[order], remaining / (remaining + 1), 1)))
    expected = np.full(n, np.nan)
    expected[order[failed[order]]] = ndtri((ranks[failed[order]] - 0.375) / (n + 0.25))
    return expected


def _find_outliers(residual: Floats, tests: Observations, about_their_mean: bool) -> Flags:
    """Mark the failures that lie too far from all the others, at 5 % for the whole sample.

    Residuals are taken about their mean, or else about a line fitted to them.
    """
    n, x = len(residual), tests.failures.log_stress
    residual, x, leverage = residual - residual.mean(), x - x.mean(), np.full(n, 1 / n)
    degrees_of_freedom = n - 2
    if not about_their_mean:
        sxx = float(x @ x)
        residual, leverage = residual - x * (x @ residual) / sxx, leverage + x**2 / sxx
        degrees_of_freedom -= 1
    squares = float(residual @ residual)
    # With one degree of freedom, two equal lives would make any third an outlier.
    if degrees_of_freedom < 2 or squares < NEGLIGIBLE**2:
        return np.zeros(n, dtype=bool)
    # A lone test on its stress level has leverage 1: the line runs through it.
    contribution = np.where(
        leverage < 1 - NEGLIGIBLE, residual**2 / np.maximum(1 - leverage, NEGLIGIBLE), 0
    )
    t = np.sqrt(
        contribution * degrees_of_freedom / np.maximum(squares - contribution, NEGLIGIBLE**2)
    )
    marked: Flags = 2 * n * stdtr(degrees_of_freedom, -t) < SIGNIFICANCE
    return marked


def _normality_text(p: float | None, varies: bool, failed: Flags) -> str:
    if not varies:
        return "The tests show no scatter, so its distribution cannot be judged."
    if p is None:
        obstacle = (
            f"more than {MAX_TESTS_FOR_SHAPIRO:,} tests" if failed.all() else "censored tests"
        )
        return f"With {obstacle}, normality is not tested: judge it by the probability plot."
    figure = f"Shapiro-Wilk {p_text(p)}"
    if p < SIGNIFICANCE:
        return (
            f"The scatter is not normal ({figure}), though the method assumes it. Look at the "
            "lower end of the probability plot, which decides Δσc."
        )
    caveat = " So few tests would rarely show it." if len(failed) < 20 else ""
    return f"Nothing speaks against normal scatter ({figure}).{caveat}"


def _outliers_text(count: int, n: int) -> str:
    if not count:
        return "No failure is an outlier." if n > 4 else "So few failures can show no outlier."
    return (
        f"{counted(count, 'failure lies', 'failures lie')} further from the rest than chance "
        "explains. Outliers stay in the result: leave one out only for a reason found in the test "
        "itself."
    )


# Earlier releases used this name.
MOST_FOR_SHAPIRO = MAX_TESTS_FOR_SHAPIRO
