"""What a method of evaluation consists of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from evaluation.least_squares import Failures
from evaluation.result import Result
from evaluation.working import Step

SURVIVAL = 0.95


@dataclass(frozen=True)
class Assumptions:
    """What is taken as known. None means that the tests decide."""

    slope: float | None
    s: float | None = None


@dataclass(frozen=True)
class Fit:
    """The mean line, its scatter s, and the multiple k of s down to the characteristic line."""

    slope: float
    log_a: float
    s: float
    k: float
    extra: dict[str, Any]


@dataclass(frozen=True)
class Method:
    name: str
    title: str
    when_to_use: str
    fit: Callable[[Failures, Assumptions], Fit]
    steps: Callable[[Result], list[Step]]
    free_slope_by_default: bool = False
    with_free_slope: str | None = None
    takes_known_s: bool = False
