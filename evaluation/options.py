"""The choices that go into an evaluation, checked in one place."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from evaluation.errors import OptionError
from evaluation.inputs import as_number
from evaluation.methods import DEFAULT_METHOD, METHODS, Method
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

# For each numeric option: what sentences call it, and its limits.
NUMBERS = {
    "slope": ("a slope", SLOPE_RANGE),
    "runout_limit": ("a run-out limit", RUNOUT_LIMIT_RANGE),
    "known_s": ("a known standard deviation", KNOWN_S_RANGE),
    "survival": ("a probability of survival", SURVIVAL_RANGE),
    "confidence": ("a confidence level", CONFIDENCE_RANGE),
}


@dataclass(frozen=True)
class Options:
    """How to evaluate. Numbers may be given as text; a bad value raises OptionError.

    slope: a number or "free". None leaves it to the method.
    criterion: N0 to N5. None takes each test's first of N4, N3, N2, N1, N5, N0.
    runout_limit: failures beyond this many cycles are left out, or censored there. None becomes
        5 million, for a method that has a limit.
    failure_location: only failures there count.
    known_s: a standard deviation of log a known beforehand, in place of the tests' own.
    survival, confidence: of a tolerance bound. None takes 0.95 and 0.75.

    An option that the method does not take is refused.
    """

    method: str = DEFAULT_METHOD
    slope: float | Literal["free"] | None = None
    criterion: str | None = None
    runout_limit: float | None = None
    failure_location: str | None = None
    known_s: float | None = None
    survival: float | None = None
    confidence: float | None = None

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
            if (given := getattr(self, name)) is not None:
                object.__setattr__(self, name, read_option(name, given))
                self._require_taken(name)
        if self.runout_limit is None and "runout_limit" in self.applied_method.options:
            object.__setattr__(self, "runout_limit", DEFAULT_RUNOUT_LIMIT)

    @property
    def applied_method(self) -> Method:
        """The method that runs: some turn into another when their slope is set free."""
        method = METHODS[self.method]
        if self.slope == FREE and method.with_free_slope:
            return METHODS[method.with_free_slope]
        return method

    @property
    def uses_default_slope(self) -> bool:
        return self.slope is None and not self.applied_method.free_slope_by_default

    def fixed_slope(self, default: float = DEFAULT_SLOPE) -> float | None:
        """The slope to hold fixed, or None to fit it."""
        if self.uses_default_slope:
            return float(default)
        return None if self.slope == FREE else self.slope

    def _require_taken(self, name: str) -> None:
        method = self.applied_method
        if name not in method.options:
            takers = [other for other in METHODS.values() if name in other.options]
            fixed = " with a fixed slope" if all(m.with_free_slope for m in takers) else ""
            raise OptionError(
                name,
                f"{NUMBERS[name][0].capitalize()} needs the method "
                f"{listed((m.name for m in takers), 'or')}{fixed}; {method.name} takes none.",
            )
        if name == "slope" and self.slope == FREE and not method.fits_slope:
            takers = [other for other in METHODS.values() if other.fits_slope]
            raise OptionError(
                name,
                f"The method {method.name} needs a fixed slope. To fit the slope, use "
                f"{listed((m.name for m in takers), 'or')}.",
            )


def read_option(name: str, given: Any) -> float | Literal["free"]:
    """The value of one of NUMBERS, from a number or from text."""
    text = given if isinstance(given, str) else ""
    if name == "slope" and text.strip().lower() == FREE:
        return FREE
    number = as_number(given)
    called, (low, high) = NUMBERS[name]
    if number is not None and low <= number <= high:
        return number
    either = "“free” or " if name == "slope" else ""
    message = f"The {called.removeprefix('a ')} must be {either}a number from {low:g} to {high:g}"
    message += f", not {given!r}."
    if high < 1 and ("%" in text or (number is not None and 50 <= number <= 100)):
        message += " Write 95 % as 0.95."
    elif re.search(r"\d[,'_ ]\d" if high < 1 else r"\d[.,'_ ]\d", text):
        message += " Write it with a decimal point and without thousands separators."
    raise OptionError(name, message)
