"""The families of design curves that the codes define.

Each family turns a category into two shapes: for constant amplitude and for a spectrum.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from evaluation.categories import CATEGORIES
from evaluation.curve import LEVEL, REFERENCE_CYCLES, Curve, Knee
from evaluation.design.validity import HFMI, Validity
from evaluation.result import Caution

# (at constant amplitude, under a spectrum)
Shapes = tuple[Curve, Curve]
DNV_NAMES = ("C", "C1", "C2", "D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3")
DNV_CLASSES = dict(zip(DNV_NAMES, map(float, CATEGORIES[2:]), strict=True))
STUD_SLOPE = 8
# The category and the slope that cap the proposed curve of flame-cut edges.
CAP_CATEGORY, CAP_SLOPE = 160, 5
# Lattice joints have this slope, and categories in this range, which t0/ti interpolates.
LATTICE_SLOPE, LATTICE_RANGE = 5, (36, 90)
IN_AIR, UNDER_CORROSION = Validity(), Validity(corrosive=True)
# HFMI (high-frequency mechanical impact) curves: highest R, and yield strengths in MPa.
HFMI_RATIO = 0.15
HFMI_YIELD_RANGE = (235, 960)
IIW_SUM = Caution("iiw_damage_sum", "Under a spectrum, the IIW allows a damage sum of 0.5, not 1.")
TREATED_TOE = Caution(
    "treated_toe_only",
    "HFMI curves hold for cracks at a treated weld toe, in plates of 5 to 50 mm, and only while "
    "no peak stress relaxes the treatment's residual stress. The weld root keeps its own category.",
)


class Given(NamedTuple):
    """The validated inputs for a family's shapes; category and yield strength are in MPa."""

    category: float
    slope: float
    yield_strength: float | None = None


@dataclass(frozen=True)
class Family:
    """A code's set of design curves, which share one shape.

    `shape` describes that shape in words, and `shapes` builds the curves. `categories` maps each
    category's name to its strength in MPa; if it is empty, any strength is allowed. `slopes` are
    those of the code, the default first. Other slopes are allowed only with `any_slope`.

    `category_slopes` gives the one slope of each category that does not have the default.
    `between_steps` gives, by slope, the range in which any strength is a category. `validity` says
    what the curves hold for; None claims nothing.
    """

    title: str
    shape: str
    shapes: Callable[[Given], Shapes]
    categories: Mapping[str, float]
    slopes: tuple[float, ...]
    any_slope: bool = False
    stress_kind: str | None = "direct"
    highest_ratio: float | None = None
    needs_yield_strength: bool = False
    takes_partial_factor: bool = True
    warnings: tuple[Caution, ...] = ()
    validity: Validity | None = IN_AIR
    category_slopes: Mapping[str, float] = field(default_factory=dict)
    between_steps: Mapping[float, tuple[float, float]] = field(default_factory=dict)

    def slope_of(self, label: str) -> float:
        """Return the slope that the code gives to the category with this name."""
        return self.category_slopes.get(label, self.slopes[0])

    def is_between_steps(self, strength: float, slope: float) -> bool:
        """Return whether the code has this slope for any strength around this one, in MPa."""
        span = self.between_steps.get(slope)
        return span is not None and span[0] <= strength <= span[1]


def _categories_by_name(*categories: int) -> dict[str, float]:
    return {str(category): float(category) for category in categories}


def _raised_category(category: float, steps: int) -> float:
    """Return the category that lies `steps` above this one."""
    return CATEGORIES[CATEGORIES.index(int(category)) - steps]


def _same_shape_twice(curve: Curve) -> Shapes:
    return curve, curve


def _eurocode(category: float, slope: float, limit_cycles: float) -> Shapes:
    return (
        Curve.through(category, slope, Knee(limit_cycles, LEVEL)),
        Curve.through(category, slope, Knee(limit_cycles, max(slope, 5)), Knee(1e8, LEVEL)),
    )


def _eurocode_capped(inputs: Given) -> Shapes:
    category, slope, _ = inputs
    crossing = REFERENCE_CYCLES * (category / CAP_CATEGORY) ** (1 / (1 / slope - 1 / CAP_SLOPE))
    constant, variable = (
        Curve.through(category, CAP_SLOPE, Knee(crossing, slope), *shape.knees)
        for shape in _eurocode(category, slope, 5e6)
    )
    return constant, variable


def _eurocode_shear(inputs: Given) -> Shapes:
    # Headed studs follow EN 1994, whose line has no cut-off.
    cut_off = () if inputs.slope == STUD_SLOPE else (Knee(1e8, LEVEL),)
    return _same_shape_twice(Curve.through(inputs.category, inputs.slope, *cut_off))


def _iiw(inputs: Given, knee_cycles: float) -> Shapes:
    category, slope, _ = inputs
    return (
        Curve.through(category, slope, Knee(knee_cycles, 22)),
        Curve.through(category, slope, Knee(knee_cycles, 2 * slope - 1)),
    )


def _hfmi(inputs: Given) -> Shapes:
    steps = 4 if (inputs.yield_strength or 0) < 355 else 5
    return _same_shape_twice(
        Curve.through(_raised_category(inputs.category, steps), 5, Knee(1e7, 9))
    )


def _line(inputs: Given) -> Shapes:
    return _same_shape_twice(Curve.through(inputs.category, inputs.slope))


def _dnv_air(inputs: Given) -> Shapes:
    return _same_shape_twice(Curve.through(inputs.category, 3, Knee(1e7, 5)))


def _dnv_cathodic(inputs: Given) -> Shapes:
    on_flat_branch = _dnv_air(inputs)[0].stress_at(1e7) * (1e7 / REFERENCE_CYCLES) ** (1 / 5)
    return _same_shape_twice(Curve.through(on_flat_branch, 3, Knee(1e6, 5)))


def _dnv_free(inputs: Given) -> Shapes:
    return _same_shape_twice(Curve.through(inputs.category / 3 ** (1 / 3), 3))


def _dnv_family(
    title: str, shape: str, shapes: Callable[[Given], Shapes], validity: Validity = UNDER_CORROSION
) -> Family:
    title = f"DNV-RP-C203, {title}"
    return Family(
        title, shape, shapes, DNV_CLASSES, (3,), takes_partial_factor=False, validity=validity
    )


# The curve families, by the key that `design_curve` takes and that starts a curve's name.
FAMILIES = {
    "en": Family(
        "EN 1993-1-9",
        "m 3 (5 for lattice joints) to the constant-amplitude limit at 5·10⁶ cycles; under a "
        "spectrum, on with m 5 to the cut-off at 10⁸.",
        lambda inputs: _eurocode(inputs.category, inputs.slope, 5e6),
        _categories_by_name(*CATEGORIES),
        (3, 5),
        any_slope=True,
        between_steps={LATTICE_SLOPE: LATTICE_RANGE},
    ),
    "en-starred": Family(
        "EN 1993-1-9, starred",
        "One step above the starred category, with the constant-amplitude limit at 10⁷ cycles.",
        lambda inputs: _eurocode(_raised_category(inputs.category, 1), 3, 1e7),
        _categories_by_name(56, 45, 36),
        (3,),
    ),
    "en-capped": Family(
        "DASt/FOSTA report, capped",
        "The proposal for flame-cut edges: 140 as in EN 1993-1-9, but nowhere above 160 with m 5.",
        _eurocode_capped,
        _categories_by_name(140),
        (3,),
    ),
    "en-shear": Family(
        "EN 1993-1-9, shear",
        "100 and 80: m 5 to the cut-off at 10⁸ cycles. 90, for headed studs: m 8, with no cut-off.",
        _eurocode_shear,
        _categories_by_name(100, 90, 80),
        (5, STUD_SLOPE),
        stress_kind="shear",
        category_slopes={"90": STUD_SLOPE},
    ),
    "iiw": Family(
        "IIW",
        "m 3 to 10⁷ cycles, then m 22 at constant amplitude and m 5 under a spectrum. Class 160, "
        "the parent metal, has m 5, then m 22 and m 9.",
        lambda inputs: _iiw(inputs, 1e7),
        _categories_by_name(*CATEGORIES),
        (3, 5),
        any_slope=True,
        warnings=(IIW_SUM,),
        category_slopes={"160": 5},
    ),
    "iiw-shear": Family(
        "IIW, shear",
        "m 5 to 10⁸ cycles, then m 22 at constant amplitude and m 9 under a spectrum.",
        lambda inputs: _iiw(inputs, 1e8),
        _categories_by_name(100, 80),
        (5,),
        stress_kind="shear",
        warnings=(IIW_SUM,),
    ),
    "hfmi": Family(
        "IIW, HFMI-treated",
        "Give the as-welded class. It rises 4 steps below a yield strength of 355 MPa, and 5 from "
        "there on. m 5 to 10⁷ cycles, then m 9. For R ≤ 0.15.",
        _hfmi,
        _categories_by_name(90, 80, 71, 63, 56, 50),
        (5,),
        highest_ratio=HFMI_RATIO,
        needs_yield_strength=True,
        warnings=(TREATED_TOE, IIW_SUM),
        validity=Validity(treatment=HFMI),
    ),
    "hfmi-corrosion": Family(
        "HFMI under corrosion (IGF 18457 N)",
        "m 5 throughout: 160 for butt welds, 125 for transverse stiffeners. For R ≤ 0.15.",
        _line,
        _categories_by_name(160, 125),
        (5,),
        highest_ratio=HFMI_RATIO,
        warnings=(TREATED_TOE,),
        validity=Validity(treatment=HFMI, corrosive=True),
    ),
    "dnv-air": _dnv_family("in air", "m 3 to 10⁷ cycles, then m 5.", _dnv_air, IN_AIR),
    "dnv-cathodic": _dnv_family(
        "cathodic protection", "m 3 to 10⁶ cycles, then the m 5 branch in air.", _dnv_cathodic
    ),
    "dnv-free": _dnv_family(
        "free corrosion", "m 3 throughout, at a third of the life in air.", _dnv_free
    ),
    "line": Family(
        "Straight line",
        "Any strength at 2·10⁶ cycles and any slope, with no knee and no limit.",
        _line,
        {},
        (3,),
        any_slope=True,
        stress_kind=None,
        validity=None,
    ),
}
