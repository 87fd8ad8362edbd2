"""From a user's choice to a design curve, and the short names that addresses carry.

A name is the family and the category, then any of slope, yield strength and size factor:
en:71, en:90:m5, hfmi:80:fy355, dnv-air:D:ks0.91.
"""

import re
from typing import Any

from evaluation.categories import strength_text
from evaluation.design.design_curve import DesignCurve
from evaluation.design.families import FAMILIES, HFMI_YIELD_RANGE, Family, Given
from evaluation.errors import EvaluationError, OptionError
from evaluation.inputs import number, one_of
from evaluation.methods import METHODS
from evaluation.polylines import SURVIVAL
from evaluation.result import Caution, Result
from evaluation.wording import listed, percent

DEFAULT_FAMILY = "en"
SLOPE_RANGE = (1, 30)
SIZE_FACTOR_RANGE = (0.1, 1)
STRENGTH_RANGE = (1, 2000)
PARTS = {"m": "slope", "fy": "yield_strength", "ks": "size_factor"}
IIW_PARENT_METAL = ("iiw", "160")


def design_curve(
    family: str,
    category: Any,
    *,
    slope: Any = None,
    size_factor: Any = None,
    yield_strength: Any = None,
) -> DesignCurve:
    """Numbers may be given as text. Raises OptionError with the name of the faulty argument."""
    kind = FAMILIES[one_of("curve", "design curve", family, FAMILIES)]
    label, strength = _category(kind, category)
    usual = 5 if (family, label) == IIW_PARENT_METAL else kind.slopes[0]
    given = Given(strength, _slope(kind, slope, usual), _yield_strength(kind, yield_strength))
    factor = 1.0
    if size_factor not in (None, ""):
        factor = number("size_factor", "The size factor", size_factor, *SIZE_FACTOR_RANGE)
    constant, variable = kind.shapes(given)

    name, title, warnings = f"{family}:{label}", f"{kind.title}: {label}", kind.warnings
    if given.yield_strength:
        name += f":fy{given.yield_strength:.10g}"
    if kind.needs_yield_strength or family == "en-starred":
        title += f" raised to {constant.strength:.0f}"
    if given.slope != usual:
        name, title = f"{name}:m{given.slope:.10g}", f"{title}, m = {given.slope:g}"
    if factor != 1:
        name, title = f"{name}:ks{factor:.10g}", f"{title} × {factor:.3f}"
    if kind.categories and given.slope not in kind.slopes:
        warnings += (
            Caution("slope_not_in_code", f"{kind.title} has no curve with m = {given.slope:g}."),
        )
    return DesignCurve(
        name,
        title,
        constant,
        variable,
        kind.stress_kind,
        kind.highest_ratio,
        kind.takes_partial_factor,
        warnings,
    ).scaled(factor)


def curve_named(name: str) -> DesignCurve:
    return design_curve(**arguments_in(name))


def arguments_in(name: str) -> dict[str, str]:
    """Those of design_curve that a name spells, still unchecked."""
    family, _, rest = name.strip().partition(":")
    category, *parts = rest.split(":")
    options: dict[str, str] = {}
    for part in parts:
        found = re.fullmatch(rf"({'|'.join(PARTS)})(.+)", part)
        if not found or PARTS[found[1]] in options:
            raise OptionError(
                "curve", f"{name!r} names no curve. Write it like en:71 or hfmi:80:fy355:ks0.9."
            )
        options[PARTS[found[1]]] = found[2]
    return {"family": family, "category": category, **options}


def curve_of_result(result: Result, title: str = "Evaluated curve") -> DesignCurve:
    """The characteristic line, carried on without a limit: the tests vouch for none."""
    if not METHODS[result.method].straight:
        raise EvaluationError(
            "not_a_line",
            f"The curve of the method {result.method} ends in a constant-amplitude limit, which "
            "does not hold under a spectrum. Use an evaluation that gives a straight line.",
        )
    line = result.characteristic_curve
    title += f": {strength_text(line.strength)} MPa, m = {line.slope:.3g}"
    title += f", {percent(result.extra.get('survival', SURVIVAL))} survival"
    name = f"line:{line.strength:.10g}:m{line.slope:.10g}"
    return DesignCurve(name, title, line, line, None, warnings=result.warnings)


def _category(kind: Family, given: Any) -> tuple[str, float]:
    if not kind.categories:
        strength = number("category", "The strength in MPa", given, *STRENGTH_RANGE)
        return f"{strength:.10g}", strength
    # A starred category is its plain number, unless the family that raises it is chosen.
    text = re.sub(r"^FAT ?|\*$|\.0+$", "", str("" if given is None else given).strip().upper())
    for label, strength in kind.categories.items():
        if text in (label, f"{strength:g}"):
            return label, strength
    known = listed(kind.categories, "or", len(kind.categories))
    fault = f"has no category {given!r}" if text else "needs a category"
    raise OptionError(
        "category", f"{kind.title} {fault}: choose {known}. The curve “line” takes any strength."
    )


def _slope(kind: Family, given: Any, usual: float) -> float:
    if given in (None, ""):
        return usual
    slope = number("slope", "The slope", given, *SLOPE_RANGE)
    if not kind.any_slope and slope not in kind.slopes:
        own = listed((f"{one:g}" for one in kind.slopes), "or")
        raise OptionError("slope", f"{kind.title} has the slope {own}, not {slope:g}.")
    return slope


def _yield_strength(kind: Family, given: Any) -> float | None:
    if kind.needs_yield_strength:
        words = "For HFMI-treated welds, the yield strength in MPa"
        return number("yield_strength", words, given, *HFMI_YIELD_RANGE)
    if given not in (None, ""):
        raise OptionError("yield_strength", f"{kind.title} does not depend on the yield strength.")
    return None
