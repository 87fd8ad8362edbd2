"""Build design curves from options, from a short name or from an evaluation's result.

Short names appear in URLs. A name is the family and the category, then any of slope, yield
strength and size factor, separated by colons: en:71, en:90:m5, hfmi:80:fy355, dnv-air:D:ks0.91.
"""

import re
from typing import Any

from evaluation.categories import strength_text
from evaluation.design.design_curve import DesignCurve
from evaluation.design.families import FAMILIES, HFMI_YIELD_RANGE, STUD_SLOPE, Family, Given
from evaluation.errors import EvaluationError, OptionError
from evaluation.inputs import as_number, number, one_of
from evaluation.methods import METHODS
from evaluation.polylines import SURVIVAL
from evaluation.result import Caution, Result
from evaluation.wording import listed, percent

DEFAULT_FAMILY = "en"
SLOPE_RANGE = (1, 30)
SIZE_FACTOR_RANGE = (0.1, 1)
STRENGTH_RANGE = (1, 2000)
# The prefix of each optional part of a name, and the argument of `design_curve` that it sets.
PARTS = {"m": "slope", "fy": "yield_strength", "ks": "size_factor"}
# Earlier releases used this name. `Family.category_slopes` holds the slope of this class.
IIW_PARENT_METAL = ("iiw", "160")


def design_curve(
    family: str,
    category: Any,
    *,
    slope: Any = None,
    size_factor: Any = None,
    yield_strength: Any = None,
) -> DesignCurve:
    """Build the design curve of a code for a detail category.

    Numbers may be given as text.

    Parameters
    ----------
    family : str
        A key of FAMILIES, such as "en", "iiw", "hfmi" or "dnv-air".
    category : float or str
        One of the family's categories, as the strength in MPa at 2 million cycles (71) or a DNV
        class ("D"). For "hfmi", the as-welded class. For "line", any strength from 1 to 2000 MPa.
        For "en" with the slope 5 of lattice joints, also any strength from 36 to 90 MPa.
    slope : float, optional
        The first slope m, from 1 to 30. Only "en", "iiw" and "line" accept a slope that is not
        their code's. Default None: the category's own, such as 8 for "en-shear" 90. A slope
        that the code does not give to the category draws a warning.
    size_factor : float, optional
        Multiplies every stress range of the curve; from 0.1 to 1. Default None, which means 1.
    yield_strength : float, optional
        In MPa, from 235 to 960. Required for "hfmi", and not allowed otherwise. Default None.

    Returns
    -------
    DesignCurve
        The curve, with the size factor applied.

    Raises
    ------
    OptionError
        If an argument is invalid. `code` is its name, or "curve" for `family`.

    Examples
    --------
    HFMI treatment raises class 80 to 140 for S355:

    >>> from evaluation import design
    >>> curve = design.design_curve("hfmi", 80, yield_strength=355)
    >>> curve.name, round(curve.strength, 1)
    ('hfmi:80:fy355', 140.0)
    """
    definition = FAMILIES[one_of("curve", "design curve", family, FAMILIES)]
    label, strength = _parse_category(definition, category, as_number(slope))
    default_slope = definition.slope_of(label)
    inputs = Given(
        strength,
        _parse_slope(definition, slope, default_slope),
        _parse_yield_strength(definition, yield_strength),
    )
    factor = 1.0
    if size_factor not in (None, ""):
        factor = number("size_factor", "The size factor", size_factor, *SIZE_FACTOR_RANGE)
    constant, variable = definition.shapes(inputs)

    name, title, warnings = f"{family}:{label}", f"{definition.title}: {label}", definition.warnings
    if definition.categories and label not in definition.categories:
        title = f"{definition.title}: {round(strength, 2):g}"
    if inputs.yield_strength:
        name += f":fy{inputs.yield_strength:.10g}"
    if definition.needs_yield_strength or family == "en-starred":
        title += f" raised to {constant.strength:.0f}"
    # The studs' curve names its slope, as a category 90 with m = 5 is proposed beside it.
    if inputs.slope != default_slope or default_slope == STUD_SLOPE:
        name, title = f"{name}:m{inputs.slope:.10g}", f"{title}, m = {inputs.slope:g}"
    if factor != 1:
        name, title = f"{name}:ks{factor:.10g}", f"{title} × {factor:.3f}"
    is_in_code = inputs.slope == default_slope or definition.is_between_steps(
        strength, inputs.slope
    )
    if definition.categories and not is_in_code:
        message = (
            f"{definition.title} has no category {label} with m = {inputs.slope:g}; "
            f"its {label} has m = {default_slope:g}."
        )
        warnings += (Caution("slope_not_in_code", message),)
    return DesignCurve(
        name,
        title,
        constant,
        variable,
        definition.stress_kind,
        definition.highest_ratio,
        definition.takes_partial_factor,
        warnings,
        definition.validity,
    ).scaled(factor)


def curve_named(name: str) -> DesignCurve:
    """Build the design curve that a short name describes.

    Parameters
    ----------
    name : str
        The family and the category, then any of "m" (slope), "fy" (yield strength in MPa) and
        "ks" (size factor), separated by colons: "en:71", "hfmi:80:fy355", "dnv-air:D:ks0.91".

    Returns
    -------
    DesignCurve
        The curve that `design_curve` builds from those arguments.

    Raises
    ------
    OptionError
        If the name is malformed, or `design_curve` rejects one of its parts.

    Examples
    --------
    >>> from evaluation import design
    >>> curve = design.curve_named("en:90:m5:ks0.9")
    >>> round(curve.strength, 1), curve.constant.slope
    (81.0, 5.0)
    """
    return design_curve(**arguments_in(name))


def arguments_in(name: str) -> dict[str, str]:
    """Parse a curve's name into the arguments of `design_curve`, without validating their values.

    Raises OptionError for an unknown or repeated part.
    """
    family, _, after_family = name.strip().partition(":")
    category, *parts = after_family.split(":")
    options: dict[str, str] = {}
    for part in parts:
        match = re.fullmatch(rf"({'|'.join(PARTS)})(.+)", part)
        if not match or PARTS[match[1]] in options:
            raise OptionError(
                "curve", f"{name!r} names no curve. Write it like en:71 or hfmi:80:fy355:ks0.9."
            )
        options[PARTS[match[1]]] = match[2]
    return {"family": family, "category": category, **options}


def curve_of_result(result: Result, title: str = "Evaluated curve") -> DesignCurve:
    """Turn the characteristic line of an evaluation into a design curve.

    The curve has no knee, limit or cut-off, because the tests give no evidence for one.

    Parameters
    ----------
    result : Result
        The result of a method that fits a straight line.
    title : str, optional
        The start of the curve's title; the strength in MPa, the slope and the survival
        probability are appended. Default "Evaluated curve".

    Returns
    -------
    DesignCurve
        The line for either kind of stress, with the result's warnings.

    Raises
    ------
    EvaluationError
        If the result's method does not fit a straight line ("not_a_line").

    Examples
    --------
    By EN 1990 annex D, these ten tests have Δσc = 72.47 MPa:

    >>> from evaluation import design, evaluate
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> curve = design.curve_of_result(evaluate(stress, cycles))
    >>> round(curve.strength, 2), curve.limit
    (72.47, None)
    """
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


def _parse_category(family: Family, category: Any, slope: float | None) -> tuple[str, float]:
    """Validate a category, and return its label and its strength in MPa."""
    if not family.categories:
        strength = number("category", "The strength in MPa", category, *STRENGTH_RANGE)
        return f"{strength:.10g}", strength
    # The star of a category such as 36* is dropped. Only the family "en-starred" raises it a step.
    text = re.sub(
        r"^FAT ?|\*$|\.0+$", "", str("" if category is None else category).strip().upper()
    )
    for label, strength in family.categories.items():
        if text in (label, f"{strength:g}"):
            return label, strength
    between = as_number(text)
    if between is not None and slope is not None and family.is_between_steps(between, slope):
        return f"{between:.10g}", between
    choices = listed(family.categories, "or", len(family.categories))
    error = f"has no category {category!r}" if text else "needs a category"
    raise OptionError(
        "category",
        f"{family.title} {error}: choose {choices}. The curve “line” takes any strength.",
    )


def _parse_slope(family: Family, value: Any, default: float) -> float:
    if value in (None, ""):
        return default
    slope = number("slope", "The slope", value, *SLOPE_RANGE)
    if not family.any_slope and slope not in family.slopes:
        choices = listed((f"{allowed:g}" for allowed in family.slopes), "or")
        raise OptionError("slope", f"{family.title} has the slope {choices}, not {slope:g}.")
    return slope


def _parse_yield_strength(family: Family, value: Any) -> float | None:
    if family.needs_yield_strength:
        label = "For HFMI-treated welds, the yield strength in MPa"
        return number("yield_strength", label, value, *HFMI_YIELD_RANGE)
    if value not in (None, ""):
        raise OptionError(
            "yield_strength", f"{family.title} does not depend on the yield strength."
        )
    return None
