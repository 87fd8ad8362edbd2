"""The curves of a result, as points to draw on logarithmic axes."""

import math
from dataclasses import dataclass
from typing import Literal

from evaluation.curve import Curve
from evaluation.result import Result
from evaluation.wording import percent

Role = Literal["mean", "characteristic", "quantile", "limit"]
SURVIVAL = 0.95
LONGEST_DRAWN = 1e9


@dataclass(frozen=True)
class Polyline:
    """Points in the order of rising cycles. `survival` is the share of tests that outlast it."""

    name: str
    role: Role
    survival: float
    stress_range: tuple[float, ...]
    cycles: tuple[float, ...]


@dataclass(frozen=True)
class Window:
    """What to draw: these stress ranges, from one cycle up to `longest`."""

    stress_low: float
    stress_high: float
    longest: float = LONGEST_DRAWN


def straight(name: str, role: Role, survival: float, curve: Curve, window: Window) -> Polyline:
    """The part of a line that lies in the window; it has no points if there is none."""
    first = max(curve.log_a - curve.slope * math.log10(window.stress_high), 0)
    last = min(
        curve.log_a - curve.slope * math.log10(window.stress_low), math.log10(window.longest)
    )
    cycles = (10**first, 10**last) if first <= last else ()
    return Polyline(name, role, survival, tuple(map(curve.stress_at, cycles)), cycles)


def mean_and_characteristic(
    result: Result, window: Window, survival: float = SURVIVAL, confidence: float | None = None
) -> list[Polyline]:
    name = f"Characteristic line, {percent(survival)} survival"
    if confidence:
        name += f" at {percent(confidence)} confidence"
    return [
        straight(f"Mean line, m = {result.slope:.3g}", "mean", 0.5, result.mean_curve, window),
        straight(name, "characteristic", survival, result.characteristic_curve, window),
    ]


def default_curves(
    result: Result, window: Window, survival: float = SURVIVAL, confidence: float | None = None
) -> list[Polyline]:
    """Like mean_and_characteristic, but a survival level that the result states comes first."""
    survival = result.extra.get("survival", survival)
    return mean_and_characteristic(result, window, survival, confidence)
