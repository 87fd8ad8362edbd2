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
    """One curve of a result, as points to join with straight lines on logarithmic axes.

    Attributes
    ----------
    name : str
        The label for a legend.
    role : {"mean", "characteristic", "quantile", "limit"}
        What the curve shows, so that a plot can choose its style.
    survival : float
        The fraction of tests that outlast the curve, from 0 to 1.
    stress_range : tuple of float
        The stress range of each point, in MPa.
    cycles : tuple of float
        The cycles of each point, ascending.

    Examples
    --------
    The mean line of the worked example reaches 100 MPa at 10^12.104 / 100³ = 1.27 million cycles:

    >>> from evaluation import curves, evaluate
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> line = curves(evaluate(stress, cycles), 100, 300)[0]
    >>> line.name, round(line.stress_range[-1]), round(line.cycles[-1] / 1e6, 2)
    ('Mean line, m = 3', 100, 1.27)
    """

    name: str
    role: Role
    survival: float
    stress_range: tuple[float, ...]
    cycles: tuple[float, ...]


@dataclass(frozen=True)
class Window:
    """The area to draw: between two stress ranges in MPa, from one cycle up to `longest`."""

    stress_low: float
    stress_high: float
    longest: float = LONGEST_DRAWN


def straight(name: str, role: Role, survival: float, curve: Curve, window: Window) -> Polyline:
    """Return the part of a straight line that lies in the window, which may have no points."""
    first = max(curve.log_a - curve.slope * math.log10(window.stress_high), 0)
    last = min(
        curve.log_a - curve.slope * math.log10(window.stress_low), math.log10(window.longest)
    )
    cycles = (10**first, 10**last) if first <= last else ()
    return Polyline(name, role, survival, tuple(map(curve.stress_at, cycles)), cycles)


def mean_and_characteristic(
    result: Result, window: Window, survival: float = SURVIVAL, confidence: float | None = None
) -> list[Polyline]:
    """Return the mean line and the characteristic line of a result, clipped to the window."""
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
    """Return `mean_and_characteristic`, with the result's own survival level if it states one."""
    survival = result.extra.get("survival", survival)
    return mean_and_characteristic(result, window, survival, confidence)
