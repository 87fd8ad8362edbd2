"""What a method of evaluation consists of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from scipy.special import ndtri

from evaluation.arrays import Floats
from evaluation.observations import Observations
from evaluation.polylines import SURVIVAL, Polyline, Window, default_curves
from evaluation.result import Caution, Result
from evaluation.table import Columns, least_squares_columns
from evaluation.working import Step

__all__ = [
    "COMMON_OPTIONS",
    "CONFIDENCE",
    "LINE_OPTIONS",
    "SURVIVAL",
    "Z_SURVIVAL",
    "Assumptions",
    "Fit",
    "Formula",
    "Method",
]

CONFIDENCE = 0.75
Z_SURVIVAL = float(ndtri(SURVIVAL))
COMMON_OPTIONS = ("criterion", "failure_location")
LINE_OPTIONS = ("slope", "runout_limit", *COMMON_OPTIONS)


class Assumptions(NamedTuple):
    """What is taken as given. None leaves it to the tests, or to the method's default."""

    slope: float | None
    s: float | None = None
    survival: float | None = None
    confidence: float | None = None


class Fit(NamedTuple):
    """The mean line, its scatter s, and the multiple k of s down to the characteristic line.

    `conflicting_slope` is the tests' own slope, where the method finds it significantly off the
    fixed one. `slope_basis` says how it was found, if not by least squares on the failures.
    """

    slope: float
    log_a: float
    s: float
    k: float
    extra: dict[str, Any]
    warnings: tuple[Caution, ...] = ()
    conflicting_slope: float | None = None
    slope_basis: str = ""


class Formula(NamedTuple):
    """A displayed formula in a method's description. Newlines separate its lines."""

    lines: str


@dataclass(frozen=True)
class Method:
    """All that pages, the command line and REST need to know of a method.

    claim: what its Δσc stands for, in one sentence.
    options: the fields of Options that it takes. Any other is refused.
    fits_slope: it takes the slope "free". `with_free_slope` names a method that does so for it.
    censors: run-outs, lives beyond the limit and failures elsewhere count as censored.
    straight: its curves are lines. If not, a result's slope, log a, s and k describe only the
        tangent at 2 million cycles.
    description: the paragraphs and formulas of its section on the Background page. Write a
        subscript as `Δσ_{c}`. `standard` names the standard that defines it, for the heading.
    survival_level: the probability of survival that its Δσc stands for, unless a fit states
        another in `extra["survival"]`.
    tests_per_second: about how many tests it evaluates in a second. More make a long job.
    """

    name: str
    title: str
    when_to_use: str
    fit: Callable[[Observations, Assumptions], Fit]
    steps: Callable[[Result], list[Step]]
    free_slope_by_default: bool = False
    with_free_slope: str | None = None
    claim: str = ""
    options: tuple[str, ...] = LINE_OPTIONS
    fits_slope: bool = False
    censors: bool = False
    straight: bool = True
    curves: Callable[[Result, Window], list[Polyline]] = default_curves
    columns: Columns = least_squares_columns
    # Of a method that is not straight: the probability of outlasting each test's cycles.
    survival: Callable[[Result, Observations], Floats] | None = None
    description: tuple[str | Formula, ...] = ()
    standard: str = ""
    survival_level: float = SURVIVAL
    tests_per_second: int = 2000

    def takes(self, option: str, value: Any = None) -> bool:
        """Whether it runs with this option itself, without handing over to another method."""
        return self.fits_slope if (option, value) == ("slope", "free") else option in self.options
