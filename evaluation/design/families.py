"""The curves of the design codes. Each family turns a category into the two shapes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from evaluation.categories import CATEGORIES
from evaluation.curve import LEVEL, REFERENCE_CYCLES, Curve, Knee
from evaluation.result import Caution

Shapes = tuple[Curve, Curve]
DNV_NAMES = ("C", "C1", "C2", "D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3")
DNV_CLASSES = dict(zip(DNV_NAMES, map(float, CATEGORIES[2:]), strict=True))
STUD_SLOPE = 8
HFMI_RATIO = 0.15
HFMI_YIELD_RANGE = (235, 960)


class Given(NamedTuple):
    category: float
    slope: float
    yield_strength: float | None = None


@dataclass(frozen=True)
class Family:
    """`categories` maps each name to its number; without any, every strength is allowed.

    `slopes` are those of the code, the usual one first. Only with `any_slope` may it be another.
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


def _steps(*categories: int) -> dict[str, float]:
    return {str(category): float(category) for category in categories}


def _raised(category: float, steps: int) -> float:
    return CATEGORIES[CATEGORIES.index(int(category)) - steps]


def _both(curve: Curve) -> Shapes:
    return curve, curve


def _eurocode(category: float, slope: float, limit: float) -> Shapes:
    return (
        Curve.through(category, slope, Knee(limit, LEVEL)),
        Curve.through(category, slope, Knee(limit, max(slope, 5)), Knee(1e8, LEVEL)),
    )


def _eurocode_shear(given: Given) -> Shapes:
    # Headed studs follow EN 1994, whose line has no cut-off.
    cut_off = () if given.slope == STUD_SLOPE else (Knee(1e8, LEVEL),)
    return _both(Curve.through(given.category, given.slope, *cut_off))


def _iiw(given: Given, knee: float) -> Shapes:
    category, slope, _ = given
    return (
        Curve.through(category, slope, Knee(knee, 22)),
        Curve.through(category, slope, Knee(knee, 2 * slope - 1)),
    )


def _hfmi(given: Given) -> Shapes:
    steps = 4 if (given.yield_strength or 0) < 355 else 5
    return _both(Curve.through(_raised(given.category, steps), 5, Knee(1e7, 9)))


def _line(given: Given) -> Shapes:
    return _both(Curve.through(given.category, given.slope))


def _dnv_air(given: Given) -> Shapes:
    return _both(Curve.through(given.category, 3, Knee(1e7, 5)))


def _dnv_cathodic(given: Given) -> Shapes:
    on_flat_branch = _dnv_air(given)[0].stress_at(1e7) * (1e7 / REFERENCE_CYCLES) ** (1 / 5)
    return _both(Curve.through(on_flat_branch, 3, Knee(1e6, 5)))


def _dnv_free(given: Given) -> Shapes:
    return _both(Curve.through(given.category / 3 ** (1 / 3), 3))


IIW_SUM = Caution("iiw_damage_sum", "Under a spectrum, the IIW allows a damage sum of 0.5, not 1.")
TREATED_TOE = Caution(
    "treated_toe_only",
    "HFMI curves hold for cracks at a treated weld toe, in plates of 5 to 50 mm, and only while "
    "no peak stress relaxes the treatment's residual stress. The weld root keeps its own category.",
)


def _dnv(title: str, shape: str, shapes: Callable[[Given], Shapes]) -> Family:
    title = f"DNV-RP-C203, {title}"
    return Family(title, shape, shapes, DNV_CLASSES, (3,), takes_partial_factor=False)


FAMILIES = {
    "en": Family(
        "EN 1993-1-9",
        "m 3 (5 for lattice joints) to the constant-amplitude limit at 5·10⁶ cycles; under a "
        "spectrum, on with m 5 to the cut-off at 10⁸.",
        lambda given: _eurocode(given.category, given.slope, 5e6),
        _steps(*CATEGORIES),
        (3, 5),
        any_slope=True,
    ),
    "en-starred": Family(
        "EN 1993-1-9, starred",
        "One step above the starred category, with the constant-amplitude limit at 10⁷ cycles.",
        lambda given: _eurocode(_raised(given.category, 1), 3, 1e7),
        _steps(56, 45, 36),
        (3,),
    ),
    "en-shear": Family(
        "EN 1993-1-9, shear",
        "m 5 to the cut-off at 10⁸ cycles. Headed studs: m 8, with no cut-off.",
        _eurocode_shear,
        _steps(100, 90, 80),
        (5, STUD_SLOPE),
        stress_kind="shear",
    ),
    "iiw": Family(
        "IIW",
        "m 3 to 10⁷ cycles, then m 22 at constant amplitude and m 5 under a spectrum. Class 160, "
        "the parent metal, has m 5, then m 22 and m 9.",
        lambda given: _iiw(given, 1e7),
        _steps(*CATEGORIES),
        (3, 5),
        any_slope=True,
        warnings=(IIW_SUM,),
    ),
    "iiw-shear": Family(
        "IIW, shear",
        "m 5 to 10⁸ cycles, then m 22 at constant amplitude and m 9 under a spectrum.",
        lambda given: _iiw(given, 1e8),
        _steps(100, 80),
        (5,),
        stress_kind="shear",
        warnings=(IIW_SUM,),
    ),
    "hfmi": Family(
        "IIW, HFMI-treated",
        "Give the as-welded class. It rises 4 steps below a yield strength of 355 MPa, and 5 from "
        "there on. m 5 to 10⁷ cycles, then m 9. For R ≤ 0.15.",
        _hfmi,
        _steps(90, 80, 71, 63, 56, 50),
        (5,),
        highest_ratio=HFMI_RATIO,
        needs_yield_strength=True,
        warnings=(TREATED_TOE, IIW_SUM),
    ),
    "hfmi-corrosion": Family(
        "HFMI under corrosion (IGF 18457 N)",
        "m 5 throughout: 160 for butt welds, 125 for transverse stiffeners. For R ≤ 0.15.",
        _line,
        _steps(160, 125),
        (5,),
        highest_ratio=HFMI_RATIO,
        warnings=(TREATED_TOE,),
    ),
    "dnv-air": _dnv("in air", "m 3 to 10⁷ cycles, then m 5.", _dnv_air),
    "dnv-cathodic": _dnv(
        "cathodic protection", "m 3 to 10⁶ cycles, then the m 5 branch in air.", _dnv_cathodic
    ),
    "dnv-free": _dnv("free corrosion", "m 3 throughout, at a third of the life in air.", _dnv_free),
    "line": Family(
        "Straight line",
        "Any strength at 2·10⁶ cycles and any slope, with no knee and no limit.",
        _line,
        {},
        (3,),
        any_slope=True,
        stress_kind=None,
    ),
}
