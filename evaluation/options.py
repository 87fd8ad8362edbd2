"""The choices that go into an evaluation, checked in one place."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from evaluation.errors import OptionError
from evaluation.methods import DEFAULT_METHOD, METHODS, Method
from evaluation.sample import FAILURE_CRITERIA
from evaluation.wording import listed

FREE: Literal["free"] = "free"
DEFAULT_SLOPE = 3.0
DEFAULT_RUNOUT_LIMIT = 5e6
SLOPE_RANGE = (0.1, 100.0)
RUNOUT_LIMIT_RANGE = (1e3, 1e15)
KNOWN_S_RANGE = (0.001, 10.0)


@dataclass(frozen=True)
class Options:
    """How to evaluate. Numbers may be given as text; a bad value raises OptionError.

    slope: a number or "free". None leaves it to the method.
    criterion: N0 to N5. None takes each test's first of N4, N3, N2, N1, N5, N0.
    runout_limit: failures beyond this many cycles are left out.
    failure_location: only failures there count.
    known_s: a standard deviation of log a known beforehand, in place of the tests' own.
    """

    method: str = DEFAULT_METHOD
    slope: float | Literal["free"] | None = None
    criterion: str | None = None
    runout_limit: float = DEFAULT_RUNOUT_LIMIT
    failure_location: str | None = None
    known_s: float | None = None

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
        if isinstance(self.slope, str) and self.slope.strip().lower() == FREE:
            object.__setattr__(self, "slope", FREE)
        elif self.slope is not None:
            self._read_number("slope", "The slope must be “free” or", SLOPE_RANGE)
        self._read_number("runout_limit", "The run-out limit must be", RUNOUT_LIMIT_RANGE)
        if self.known_s is not None:
            self._read_number("known_s", "A known standard deviation must be", KNOWN_S_RANGE)
            if not self.applied_method.takes_known_s:
                raise OptionError(
                    "known_s",
                    "A known standard deviation needs the method prediction with a fixed slope.",
                )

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

    def _read_number(self, name: str, rule: str, limits: tuple[float, float]) -> None:
        given: Any = getattr(self, name)
        try:
            number = None if isinstance(given, bool) else float(given)
        except (TypeError, ValueError, OverflowError):
            number = None
        low, high = limits
        if number is None or not low <= number <= high:
            message = f"{rule} a number from {low:g} to {high:g}, not {given!r}."
            if isinstance(given, str) and re.search(r"\d[.,' ]\d", given):
                message += " Write it with a decimal point and without thousands separators."
            raise OptionError(name, message)
        object.__setattr__(self, name, number)
