"""The types that define a method of evaluation: Method, its Assumptions and its Fit."""

from collections.abc import Callable, Mapping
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
    "ADJUSTED",
    "BOUNDS",
    "COMMON_OPTIONS",
    "CONFIDENCE",
    "LINE_OPTIONS",
    "PROFILE",
    "SURVIVAL",
    "Z_SURVIVAL",
    "Assumptions",
    "Fit",
    "Formula",
    "Method",
]

CONFIDENCE = 0.75
Z_SURVIVAL = float(ndtri(SURVIVAL))
# The values of the option `bound`, the default first.
BOUNDS = ADJUSTED, PROFILE = "adjusted", "profile"
COMMON_OPTIONS = ("criterion", "failure_location")
LINE_OPTIONS = ("slope", "runout_limit", *COMMON_OPTIONS)


class Assumptions(NamedTuple):
    """The values that a fit takes as given.

    None means that the value is estimated from the tests, or that the method's default applies.
    """

    slope: float | None
    s: float | None = None
    survival: float | None = None
    confidence: float | None = None
    bound: str | None = None


class Fit(NamedTuple):
    """What a method fits: the mean line, its standard deviation s, and the factor k.

    The characteristic line lies k · s below the mean line. `conflicting_slope` is the tests' own
    slope, if it differs significantly from the fixed one. `slope_basis` says how that slope was
    found, if not by least squares on the failures.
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
    """A method of evaluation, with all that pages, the command line and REST need to know of it.

    The methods are the values of `METHODS`.

    Attributes
    ----------
    name : str
        Its key in `METHODS`, and the value for `Options.method`.
    title : str
        Its name for people.
    when_to_use : str
        One sentence of advice on when to choose it.
    fit : callable
        Takes `Observations` and `Assumptions`, and returns a `Fit`.
    steps : callable
        Takes a result, and returns the steps for `explain`.
    free_slope_by_default : bool, default False
        Whether it fits the slope when the options give none.
    with_free_slope : str, optional
        The method that runs in its place when the slope is "free".
    claim : str, default ""
        What its Δσc stands for, in one sentence.
    options : tuple of str
        The fields of `Options` that it takes. By default, `slope`, `runout_limit`, `criterion` and
        `failure_location`. Any other raises `OptionError`.
    fits_slope : bool, default False
        Whether it takes the slope "free" itself.
    censors : bool, default False
        Whether it uses run-outs, lives beyond the run-out limit and failures at other locations as
        censored tests. If not, it leaves them out.
    straight : bool, default True
        Whether its curves are straight lines. If not, a result's slope, log a, s and k describe
        only the tangent at 2 million cycles.
    curves : callable
        Takes a result and a `Window`, and returns the polylines to draw. By default, the mean line
        and the characteristic line.
    columns : callable
        Takes a result and `Observations`, and returns the columns for `working_table`. By default,
        those of least squares.
    survival : callable, optional
        For a method that is not straight: takes a result and `Observations`, and returns the
        probability of outlasting each test's cycles.
    description : tuple of str or Formula, default ()
        The paragraphs and formulas of its section on the Background page. Write a subscript as
        `Δσ_{c}`.
    standard : str, default ""
        The standard that defines it, for the heading of that section.
    survival_level : float, default 0.95
        The probability of survival that its Δσc stands for, unless a fit states another in
        `extra["survival"]`.
    tests_per_second : int, default 2000
        Roughly how many tests it evaluates in a second. An evaluation of more tests is a long job.
    caveat : callable
        Takes a result's `extra`, or its JSON form, and returns a sentence that must stand beside
        its Δσc because simulation shows it to be too high too often, or else "". By default, "".
    bound_claims : tuple of (str, str), default ()
        Each bound for which `claim` is not true, with the sentence that is.
    uses_sources : bool, default False
        Whether its fit is given the tests' sources. If so, a stored result goes out of date when a
        series' first source changes.

    Examples
    --------
    >>> from evaluation import METHODS
    >>> [method.name for method in METHODS.values() if method.censors]
    ['likelihood', 'fatigue-limit']
    >>> METHODS["tolerance"].takes("confidence"), METHODS["tolerance"].takes("slope", "free")
    (True, False)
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
    survival: Callable[[Result, Observations], Floats] | None = None
    description: tuple[str | Formula, ...] = ()
    standard: str = ""
    survival_level: float = SURVIVAL
    tests_per_second: int = 2000
    caveat: Callable[[Mapping[str, Any]], str] = lambda values: ""
    bound_claims: tuple[tuple[str, str], ...] = ()
    uses_sources: bool = False

    def claim_for(self, bound: str | None) -> str:
        """Return what a Δσc by this bound stands for. None is for a method that takes no bound."""
        return dict(self.bound_claims).get(bound or "", self.claim)

    def takes(self, option: str, value: Any = None) -> bool:
        """Return whether the method takes this option itself, without another running instead.

        `value` matters only for the slope "free".
        """
        return self.fits_slope if (option, value) == ("slope", "free") else option in self.options
