"""How much the prediction bound of a fixed slope depends on which sources happen to be at hand."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from evaluation.arrays import Floats
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.methods.base import SURVIVAL
from evaluation.selection import MIN_FAILURES

LEVEL = 0.9
RESAMPLES = 4000
SEED = 1993
MIN_SOURCES = 3


def source_interval(
    log_a: ArrayLike, sources: Sequence[Hashable], slope: float
) -> tuple[float, float] | None:
    """Return a 90 % interval for Δσc by "prediction", from a bootstrap over whole sources.

    The resampling is seeded, and does not depend on the order of the failures or on what the
    sources are called.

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
    values = np.asarray(log_a, dtype=float)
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
