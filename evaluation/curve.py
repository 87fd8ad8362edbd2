"""The S-N curve that results, design codes, plots and tables share."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from evaluation.arrays import Floats

# The number of cycles at which strengths and detail categories are stated.
REFERENCE_CYCLES = 2e6
LOG_REFERENCE_CYCLES = math.log10(REFERENCE_CYCLES)
# The slope of a horizontal branch: a fatigue limit or a cut-off.
LEVEL = math.inf
# A stress range that is exactly a limit must not slip below it through floating-point error.
LOG_ALLOWANCE = 1e-12


class Knee(NamedTuple):
    """A change of slope: from `cycles` on, the curve has `slope`.

    The slope LEVEL makes it a fatigue limit or a cut-off.
    """

    cycles: float
    slope: float


class Branch(NamedTuple):
    """A straight part of a curve, through (log_cycles, log_stress) and ending at `last` cycles."""

    log_cycles: float
    log_stress: float
    slope: float
    last: float

    def log_stress_at(self, cycles: float) -> float:
        """Return log10 of the stress range in MPa at this number of cycles."""
        return self.log_stress + (self.log_cycles - math.log10(cycles)) / self.slope


@dataclass(frozen=True)
class Curve:
    """An S-N curve made of straight branches on logarithmic axes.

    Up to the first knee, log N = log a − m log S, with the stress range S in MPa.

    Attributes
    ----------
    log_a : float
        The intercept of the first branch: log10 of the cycles at 1 MPa.
    slope : float
        The slope m of the first branch.
    knees : tuple of Knee, default ()
        The changes of slope, as (cycles, slope), in ascending order of cycles. The slope
        `evaluation.curve.LEVEL` makes a fatigue limit or a cut-off.

    Raises
    ------
    ValueError
        If the knees do not ascend, or a knee follows a level one.

    Examples
    --------
    Category 71 of EN 1993-1-9, whose constant-amplitude fatigue limit is 0.737 · 71 MPa:

    >>> from evaluation.curve import LEVEL, Curve, Knee
    >>> curve = Curve.through(71, 3, Knee(5e6, LEVEL))
    >>> round(curve.stress_at(5e6), 1)
    52.3
    >>> round(curve.cycles_at(142)), curve.cycles_at(50)  # 2e6 / 2**3, and below the limit
    (250000, inf)
    """

    log_a: float
    slope: float
    knees: tuple[Knee, ...] = ()

    def __post_init__(self) -> None:
        for before, after in pairwise(self.knees):
            if before.cycles >= after.cycles or before.slope == LEVEL:
                raise ValueError("Knees must rise in cycles, and only the last may be level.")

    @classmethod
    def through(cls, strength: float, slope: float, *knees: Knee) -> Self:
        """Return the curve that has the stress range `strength`, in MPa, at 2 million cycles."""
        return cls(0, slope, knees)._shifted(
            math.log10(strength) - cls(0, slope, knees)._log_strength
        )

    def scaled(self, factor: float) -> Self:
        """Return the curve with every stress range multiplied by `factor`.

        The knees stay at their cycles.
        """
        return self._shifted(math.log10(factor))

    def branches(self) -> Iterator[Branch]:
        """Yield the straight parts of the curve, in ascending order of cycles."""
        ends = [*(knee.cycles for knee in self.knees), math.inf]
        branch = Branch(self.log_a, 0, self.slope, ends[0])
        yield branch
        for (cycles, slope), last in zip(self.knees, ends[1:], strict=True):
            branch = Branch(math.log10(cycles), branch.log_stress_at(cycles), slope, last)
            yield branch

    def log_stress_at(self, cycles: float) -> float:
        """Return log10 of the stress range in MPa at this number of cycles."""
        *earlier, last = self.branches()
        return next((part for part in earlier if cycles <= part.last), last).log_stress_at(cycles)

    def stress_at(self, cycles: float) -> float:
        """Return the stress range in MPa at this number of cycles."""
        return math.pow(10, self.log_stress_at(cycles))

    def cycles_at(self, stress_range: float) -> float:
        """Return the life in cycles at a stress range in MPa; infinite below a limit or cut-off."""
        return math.pow(10, self.log_cycles_at(np.array([math.log10(stress_range)]))[0])

    def log_cycles_at(self, log_stress: Floats) -> Floats:
        """Return log10 of the lives in cycles, for an array of log10 stress ranges in MPa."""
        first, *later = self.branches()
        log_cycles = first.log_cycles - first.slope * log_stress
        for part in later:
            below = log_stress < part.log_stress - LOG_ALLOWANCE
            log_cycles[below] = part.log_cycles + part.slope * (part.log_stress - log_stress[below])
        return log_cycles

    def corners(self, first: float, last: float) -> list[tuple[float, float]]:
        """Return the points (cycles, MPa) that draw the curve from `first` to `last` cycles.

        On logarithmic axes, straight lines join them.
        """
        between = (knee.cycles for knee in self.knees if first < knee.cycles < last)
        return [(cycles, self.stress_at(cycles)) for cycles in (first, *between, last)]

    @property
    def strength(self) -> float:
        """The stress range at 2 million cycles, in MPa."""
        return self.stress_at(REFERENCE_CYCLES)

    @property
    def first_line(self) -> "Curve":
        """The first branch, extended as a curve without knees."""
        return Curve(self.log_a, self.slope)

    @property
    def main_line(self) -> "Curve":
        """`first_line`, or the second branch extended if the first is only a flatter cap on it."""
        first, *later = self.branches()
        if later and later[0].slope < first.slope and first.last < REFERENCE_CYCLES:
            first = later[0]
        return Curve(first.log_cycles + first.slope * first.log_stress, first.slope)

    @property
    def _log_strength(self) -> float:
        return self.log_stress_at(REFERENCE_CYCLES)

    def _shifted(self, log_factor: float) -> Self:
        return type(self)(self.log_a + self.slope * log_factor, self.slope, self.knees)
