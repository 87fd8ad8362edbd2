"""How much the prediction bound of a fixed slope depends on which sources happen to be at hand."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from evaluation.arrays import Floats
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.errors import EvaluationError
from evaluation.inputs import columns
from evaluation.methods.base import SURVIVAL
from evaluation.selection import MIN_FAILURES

LEVEL = 0.9
RESAMPLES = 4000
SEED = 1993
MIN_SOURCES = 3
# By the number of sources: the percentage of trials in which the interval held the true 5 %
# quantile, and in which it lay wholly above it. From benchmarks/source_coverage.py, with half and
# with two thirds of the variance between sources.
SIMULATED = {
    3: ("46 to 48", "46 to 50"),
    5: ("61 to 65", "33 to 38"),
    10: ("68 to 71", "27 to 31"),
    25: ("77 to 78", "20 to 21"),
    60: ("84 to 86", "12 to 13"),
}


def source_interval(
    log_a: ArrayLike, sources: Sequence[Hashable], slope: float
) -> tuple[float, float] | None:
    """Return a 90 % interval for Δσc by "prediction", from a bootstrap over whole sources.

    The resampling is seeded, and does not depend on the order of the failures or on what the
    sources are called. The interval holds the truth less often than its name says, above all with
    few sources: show `coverage_note` beside it.

    Parameters
    ----------
    log_a : array_like
        log N + m log S of each failure.
    sources : sequence of hashable
        The source of each failure.
    slope : float
        The fixed slope m.

    Returns
    -------
    tuple of float, or None
        The 5th and 95th percentile of Δσc, in MPa. None with fewer than 3 sources.

    Examples
    --------
    >>> from evaluation.resampling import source_interval
    >>> low, high = source_interval([12.0, 12.1, 12.3, 12.4, 11.9, 12.0], "aabbcc", 3)
    >>> low < 62 < high
    True
    """
    _, sums, centre = _sums_by_source(log_a, sources)
    if len(sums) < MIN_SOURCES:
        return None
    sums = sums[np.lexsort(sums.round(9).T)]
    generator = np.random.default_rng(SEED)
    totals = np.zeros((RESAMPLES, 3))
    for _ in range(len(sums)):
        totals += sums[generator.integers(len(sums), size=RESAMPLES)]
    low, high = np.quantile(_strengths(totals, centre, slope), [(1 - LEVEL) / 2, (1 + LEVEL) / 2])
    return float(low), float(high)


def coverage_note(sources: int) -> str:
    """Return the sentence that must stand beside a `source_interval`: how often it really holds.

    Parameters
    ----------
    sources : int
        The number of sources that were resampled.

    Returns
    -------
    str
        The figures of the largest simulation with no more sources than these, so as not to flatter.
        Empty with fewer than 3 sources, which give no interval.

    Examples
    --------
    >>> from evaluation.resampling import coverage_note
    >>> "with 10 sources" in coverage_note(21)
    True
    """
    if sources < MIN_SOURCES:
        return ""
    nearest = max(count for count in SIMULATED if count <= sources)
    held, too_high = SIMULATED[nearest]
    return (
        f"In simulations with {nearest} sources, such an interval held the true value in {held} % "
        f"of trials, not 90 %, and lay wholly above it in {too_high} %."
    )


def without_each_source(
    log_a: ArrayLike, sources: Sequence[Hashable], slope: float
) -> dict[Hashable, float | None]:
    """Return Δσc by "prediction" without each source in turn.

    Parameters
    ----------
    log_a : array_like
        log N + m log S of each failure.
    sources : sequence of hashable
        The source of each failure.
    slope : float
        The fixed slope m.

    Returns
    -------
    dict
        Δσc in MPa, by the source that is left out. None where fewer than 3 failures remain.

    Examples
    --------
    >>> from evaluation.resampling import without_each_source
    >>> without = without_each_source([12.0, 12.1, 12.3, 12.4], "aaab", 3)
    >>> without["a"], round(without["b"], 1)
    (None, 59.2)
    """
    names, sums, centre = _sums_by_source(log_a, sources)
    rest = sums.sum(axis=0) - sums
    enough = rest[:, 0] >= MIN_FAILURES
    strengths = iter(_strengths(rest[enough], centre, slope).tolist())
    return {name: next(strengths) if ok else None for name, ok in zip(names, enough, strict=True)}


def _sums_by_source(
    log_a: ArrayLike, sources: Sequence[Hashable]
) -> tuple[list[Hashable], Floats, float]:
    """Return the sources; each one's count, sum and sum of squares about the mean; and the mean."""
    (values,) = columns("invalid_tests", log_a=log_a)
    if len(values) != len(sources):
        raise EvaluationError(
            "invalid_tests", f"There are {len(values)} values of log a, but {len(sources)} sources."
        )
    numbers: dict[Hashable, int] = {}
    codes = np.array([numbers.setdefault(name, len(numbers)) for name in sources], dtype=np.intp)
    centre = float(values.mean()) if len(values) else 0.0
    sums = [np.bincount(codes, (values - centre) ** power) for power in range(3)]
    return list(numbers), np.column_stack(sums), centre


def _strengths(totals: Floats, centre: float, slope: float) -> Floats:
    """Return Δσc for each row of counts, sums and sums of squares."""
    n, total, squares = totals.T
    s = np.sqrt(np.maximum(squares - total**2 / n, 0) / (n - 1))
    sizes, size_of = np.unique(n, return_inverse=True)
    k = (stdtrit(sizes - 1, SURVIVAL) * np.sqrt(1 + 1 / sizes))[size_of]
    return np.asarray(10 ** ((centre + total / n - k * s - LOG_REFERENCE_CYCLES) / slope))
