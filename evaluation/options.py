"""The options of an evaluation, and their validation."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from evaluation.errors import OptionError
from evaluation.inputs import as_number
from evaluation.methods import DEFAULT_METHOD, METHODS, Method
from evaluation.methods.base import ADJUSTED, BOUNDS
from evaluation.sample import FAILURE_CRITERIA
from evaluation.wording import listed

FREE: Literal["free"] = "free"
DEFAULT_SLOPE = 3.0
DEFAULT_RUNOUT_LIMIT = 5e6
SLOPE_RANGE = (0.1, 100.0)
RUNOUT_LIMIT_RANGE = (1e3, 1e15)
KNOWN_S_RANGE = (0.001, 10.0)
SURVIVAL_RANGE = (0.5, 0.9999)
CONFIDENCE_RANGE = (0.5, 0.999)

# For each numeric option: its name in error messages, and its allowed range.
NUMBERS = {
    "slope": ("a slope", SLOPE_RANGE),
    "runout_limit": ("a run-out limit", RUNOUT_LIMIT_RANGE),
    "known_s": ("a known standard deviation", KNOWN_S_RANGE),
    "survival": ("a probability of survival", SURVIVAL_RANGE),
    "confidence": ("a confidence level", CONFIDENCE_RANGE),
}


@dataclass(frozen=True)
class Options:
    """How to evaluate: the method and its settings.

    Numbers may be given as text.

    Attributes
    ----------
    method : str, default "prediction"
        A key of `METHODS`.
    slope : float or "free", optional
        The slope m, from 0.1 to 100, or "free" to fit it. By default, "regression" fits it,
        "fatigue-limit" has none, and the other methods use the default slope, normally 3.
    criterion : str, optional
        The failure criterion, "N0" to "N5": see `CRITERIA`. By default, each test uses the first
        that it has of N4, N3, N2, N1, N5 and N0.
    runout_limit : float, optional
        In cycles, from 1e3 to 1e15. Failures beyond it are left out, or censored at the limit by a
        method that censors. Default 5 million, for a method that has a limit.
    failure_location : str, optional
        Only failures at this location count as failures. By default, all do.
    known_s : float, optional
        A standard deviation of log10 N known beforehand, from 0.001 to 10, in place of the tests'
        own. Only for "prediction".
    survival : float, optional
        The probability of survival, from 0.5 to 0.9999. Only for "tolerance". Default 0.95.
    confidence : float, optional
        The confidence level, from 0.5 to 0.999. Only for "tolerance". Default 0.75.
    bound : {"adjusted", "profile"}, optional
        How the 75 % confidence bound is found. Only for "likelihood". Default "adjusted", which
        holds about as often as it claims; "profile" is too high more often.

    Raises
    ------
    OptionError
        If a value is invalid, or the method does not take the option.

    Examples
    --------
    >>> from evaluation import Options
    >>> options = Options(slope="5")
    >>> options.method, options.slope, options.runout_limit
    ('prediction', 5.0, 5000000.0)
    >>> Options(slope="free").applied_method.name
    'regression'
    """

    method: str = DEFAULT_METHOD
    slope: float | Literal["free"] | None = None
    criterion: str | None = None
    runout_limit: float | None = None
    failure_location: str | None = None
    known_s: float | None = None
    survival: float | None = None
    confidence: float | None = None
    bound: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.method, str) or self.method not in METHODS:
            raise OptionError(
                "method", f"There is no method {self.method!r}: choose {listed(METHODS, 'or')}."
            )
        if self.criterion is not None and self.criterion not in FAILURE_CRITERIA:
            raise OptionError(
                "criterion",
                f"{self.criterion!r} is not a failure criterion: "
                f"choose {listed(FAILURE_CRITERIA, 'or')}.",
            )
        for name in NUMBERS:
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, read_option(name, value))
                self._require_supported(name, NUMBERS[name][0])
        if self.bound is not None:
            self._require_supported("bound", "a choice of bound")
            object.__setattr__(self, "bound", read_bound(self.bound))
        elif "bound" in self.applied_method.options:
            object.__setattr__(self, "bound", ADJUSTED)
        if self.runout_limit is None and "runout_limit" in self.applied_method.options:
            object.__setattr__(self, "runout_limit", DEFAULT_RUNOUT_LIMIT)

    @property
    def applied_method(self) -> Method:
        """The method that runs: with a free slope, "prediction" becomes "regression"."""
        method = METHODS[self.method]
        if self.slope == FREE and method.with_free_slope:
            return METHODS[method.with_free_slope]
        return method

    @property
    def uses_default_slope(self) -> bool:
        """Whether no slope is given and the method does not fit one by default."""
        return self.slope is None and not self.applied_method.free_slope_by_default

    def fixed_slope(self, default: float = DEFAULT_SLOPE) -> float | None:
        """Return the slope m to keep fixed, or None if it is to be fitted."""
        if self.uses_default_slope:
            return float(default)
        return None if self.slope == FREE else self.slope

    def _require_supported(self, name: str, label: str) -> None:
        """Raise OptionError unless the method takes this option with its value."""
        method = self.applied_method
        if name not in method.options:
            suitable = [other for other in METHODS.values() if name in other.options]
            fixed = " with a fixed slope" if all(m.with_free_slope for m in suitable) else ""
            raise OptionError(
                name,
                f"{label.capitalize()} needs the method "
                f"{listed((m.name for m in suitable), 'or')}{fixed}; {method.name} takes none.",
            )
        if name == "slope" and self.slope == FREE and not method.fits_slope:
            suitable = [other for other in METHODS.values() if other.fits_slope]
            raise OptionError(
                name,
                f"The method {method.name} needs a fixed slope. To fit the slope, use "
                f"{listed((m.name for m in suitable), 'or')}.",
            )


def read_bound(given: Any) -> str:
    """Return the value of the option `bound`, or raise OptionError."""
    if not isinstance(given, str) or given not in BOUNDS:
        raise OptionError("bound", f"There is no bound {given!r}: choose {listed(BOUNDS, 'or')}.")
    return given


def read_option(name: str, given: Any) -> float | Literal["free"]:
    """Return the value of an option in NUMBERS, from a number or text, or raise OptionError."""
    text = given if isinstance(given, str) else ""
    if name == "slope" and text.strip().lower() == FREE:
        return FREE
    number = as_number(given)
    label, (low, high) = NUMBERS[name]
    if number is not None and low <= number <= high:
        return number
    either = "“free” or " if name == "slope" else ""
    message = f"The {label.removeprefix('a ')} must be {either}a number from {low:g} to {high:g}"
    message += f", not {given!r}."
    if high < 1 and ("%" in text or (number is not None and 50 <= number <= 100)):
        message += " Write 95 % as 0.95."
    elif re.search(r"\d[,'_ ]\d" if high < 1 else r"\d[.,'_ ]\d", text):
        message += " Write it with a decimal point and without thousands separators."
    raise OptionError(name, message)
