"""Low-cycle life of a weld from hot-spot stress and strain (Moser 2023), at 97.5 % survival."""

import math
from dataclasses import dataclass
from typing import Any

from scipy.optimize import brentq

from evaluation.curve import LOG_REFERENCE_CYCLES, Curve
from evaluation.design.hot_spot import HotSpot
from evaluation.errors import EvaluationError, OptionError
from evaluation.inputs import number, one_of

# The method's largest plate thickness, in mm.
THICKEST = 40
# The strain, as a fraction, that sets the life curve at one cycle.
STATIC_STRAIN = 0.05
MEAN_STRESS_SENSITIVITY = 0.3
FAT_CLASSES = (90, 100, 112, 125)
RESIDUAL_STRESS_FACTORS = {"low": 1.0, "moderate": 0.79, "high": 0.65}
# Each joint's exponent in the thickness factor above 25 mm, and its description.
JOINTS = {
    "fillet": (0.3, "T-joint, cruciform or stiffener, as welded"),
    "fillet-ground": (0.2, "T-joint, cruciform or stiffener, toe ground"),
    "butt": (0.2, "butt weld, as welded"),
    "butt-flush": (0.1, "butt weld, ground flush"),
}
# The lowest plausible E ε / σ. Even a plate that cannot contract sideways has 0.91 or more.
LEAST_ELASTIC_SHARE = 0.75


@dataclass(frozen=True)
class Material:
    """A material's cyclic stress-strain curve, ε = σ/E + (σ/K′)^(1/n′).

    Numbers may be given as text.

    Parameters
    ----------
    modulus : float
        Young's modulus E in MPa, from 10,000 to 500,000.
    hardening_coefficient : float
        The cyclic hardening coefficient K′ in MPa, from 50 to 10,000.
    hardening_exponent : float
        The cyclic hardening exponent n′, from 0.01 to 1.

    Raises
    ------
    OptionError
        If a value is not a number within its range. `code` is the parameter's name.

    Examples
    --------
    At 631 MPa, the strain is 631 / 186000 + (631 / 1400)^(1 / 0.26) = 0.05:

    >>> from evaluation import design
    >>> round(design.Material(186_000, 1400, 0.26).stress_at(0.05))
    631
    """

    modulus: float
    hardening_coefficient: float
    hardening_exponent: float

    def __post_init__(self) -> None:
        _validate_number_field(self, "modulus", "E in MPa", 10_000, 500_000)
        _validate_number_field(self, "hardening_coefficient", "K′ in MPa", 50, 10_000)
        _validate_number_field(self, "hardening_exponent", "n′", 0.01, 1)

    def stress_at(self, strain: float) -> float:
        """Return the stress in MPa at a total strain, given as a fraction from 0 to 1."""

        def excess(stress: float) -> float:
            plastic = (stress / self.hardening_coefficient) ** (1 / self.hardening_exponent)
            return float(stress / self.modulus + plastic - strain)

        return float(brentq(excess, 0, self.hardening_coefficient))


@dataclass(frozen=True)
class Weld:
    """A welded joint for the low-cycle method.

    Numbers may be given as text.

    Parameters
    ----------
    thickness : float
        The plate thickness t in mm, from 0.1 to 40.
    fat : float, optional
        The FAT class for hot-spot stress in MPa: 90 or 100, or 112 or 125 for a treated weld.
        Default 100.
    residual_stress : {"low", "moderate", "high"}, optional
        Sets the factor K to 1, 0.79 or 0.65. Default "high".
    joint : {"fillet", "fillet-ground", "butt", "butt-flush"}, optional
        Sets the exponent of the thickness factor above 25 mm to 0.3, 0.2, 0.2 or 0.1.
        Default "fillet".
    weld_factor : float, optional
        α_w, from 0.1 to 1, which scales the life curve at one cycle. Default 1.
    uniaxial : bool, optional
        Whether the load is uniaxial and across the weld, as the method requires. Default True.

    Raises
    ------
    OptionError
        If a value is invalid. `code` is the parameter's name.
    EvaluationError
        If the plate is thicker than 40 mm ("too_thick") or `uniaxial` is false ("not_uniaxial").

    Examples
    --------
    The thickness factor is 1.1 up to 10 mm, and (25 / 40)^0.3 for a fillet weld at 40 mm:

    >>> from evaluation import design
    >>> design.Weld(10).thickness_factor, round(design.Weld(40).thickness_factor, 3)
    (1.1, 0.868)
    """

    thickness: float
    fat: float = 100
    residual_stress: str = "high"
    joint: str = "fillet"
    weld_factor: float = 1.0
    uniaxial: bool = True

    def __post_init__(self) -> None:
        _validate_number_field(self, "thickness", "The plate thickness in mm", 0.1, 1000)
        _validate_number_field(self, "weld_factor", "α_w", 0.1, 1)
        _validate_number_field(self, "fat", "FAT", min(FAT_CLASSES), max(FAT_CLASSES))
        if self.fat not in FAT_CLASSES:
            raise OptionError("fat", "FAT must be 90 or 100, or 112 or 125 for a treated weld.")
        one_of("residual_stress", "residual stress", self.residual_stress, RESIDUAL_STRESS_FACTORS)
        one_of("joint", "joint", self.joint, JOINTS)
        if self.thickness > THICKEST:
            raise EvaluationError(
                "too_thick",
                f"The method holds for plates up to {THICKEST} mm, not {self.thickness:g} mm.",
            )
        if not self.uniaxial:
            raise EvaluationError(
                "not_uniaxial", "The method holds only for a uniaxial load across the weld."
            )

    @property
    def thickness_factor(self) -> float:
        """The dimensionless factor f_t, which scales the life curve at 2 million cycles."""
        if self.thickness <= 10:
            return 1.1
        return math.pow(25 / self.thickness, 0.1 if self.thickness <= 25 else JOINTS[self.joint][0])


@dataclass(frozen=True)
class LowCycleLife:
    """The result of `low_cycle_life`: a weld's damage parameter and life.

    Attributes
    ----------
    hot_spot : HotSpot
        The stress and strain at the toe.
    weld : Weld
        The joint.
    material : Material
        The material.
    curve : Curve
        The life curve, with the damage parameter in MPa in place of the stress range.
    damage_parameter : float
        P in MPa.
    life : float or None
        The life in cycles at 97.5 % survival. None if P is 0 or there is an error.
    error_code : str
        "above_life_curve" or "below_life_curve" if the life would be under one cycle or over
        2 million. Default "": no error.
    error : str
        The error message. Default "".

    Examples
    --------
    P = √(40 · 0.00025 · 186000) = 43 MPa lies below the curve's end at 55 MPa:

    >>> from evaluation import design
    >>> material = design.Material(186_000, 1400, 0.26)
    >>> result = design.low_cycle_life(design.HotSpot(40, 0.00025), material, design.Weld(10))
    >>> round(result.damage_parameter), result.life, result.error_code
    (43, None, 'below_life_curve')
    """

    hot_spot: HotSpot
    weld: Weld
    material: Material
    curve: Curve
    damage_parameter: float
    life: float | None
    error_code: str = ""
    error: str = ""

    def as_dict(self) -> dict[str, Any]:
        """Return JSON-ready data: stresses in MPa, strain as a fraction, life in cycles."""
        return {
            "life": self.life,
            "no_damage": self.damage_parameter == 0,
            "error_code": self.error_code,
            "error": self.error,
            "damage_parameter": self.damage_parameter,
            "stress_amplitude": self.hot_spot.stress_amplitude,
            "strain_amplitude": self.hot_spot.strain_amplitude,
            "mean_stress": self.hot_spot.mean_stress,
            "points_used": self.hot_spot.points_used,
            "mean_stress_factor": mean_stress_factor(self.hot_spot.mean_stress),
            "stress_at_5_percent": self.material.stress_at(STATIC_STRAIN),
            "residual_stress_factor": RESIDUAL_STRESS_FACTORS[self.weld.residual_stress],
            "thickness_factor": self.weld.thickness_factor,
            "parameter_at_1": self.curve.stress_at(1),
            "parameter_at_2e6": self.curve.strength,
            "slope": self.curve.slope,
            "warnings": [dict(vars(warning)) for warning in self.hot_spot.warnings],
        }


def mean_stress_factor(mean_stress: float) -> float:
    """Return k = M (M + 2), where M is 0.3, or 0.1 for a negative mean stress."""
    sensitivity = MEAN_STRESS_SENSITIVITY / (1 if mean_stress >= 0 else 3)
    return sensitivity * (sensitivity + 2)


def damage_parameter(spot: HotSpot, modulus: float) -> float:
    """Return P = √((σa + k σm) εa E) in MPa, or 0 if the bracket is negative."""
    stress = spot.stress_amplitude + mean_stress_factor(spot.mean_stress) * spot.mean_stress
    return math.sqrt(max(stress, 0) * spot.strain_amplitude * modulus)


def life_curve(material: Material, weld: Weld) -> Curve:
    """Build a weld's low-cycle life curve at 97.5 % survival (Moser 2023).

    It is a straight line on log axes, from α_w √(σ₅ · 0.05 · E) at one cycle to
    0.77 · FAT · K · f_t at 2 million cycles. σ₅ is the stress at 5 % strain.

    Parameters
    ----------
    material : Material
        Gives E and σ₅, in MPa.
    weld : Weld
        Gives α_w, FAT in MPa, K and f_t.

    Returns
    -------
    Curve
        The line, with the damage parameter P in MPa in place of the stress range.

    Raises
    ------
    EvaluationError
        If the line would not fall from one cycle to 2 million ("no_life_curve").

    Examples
    --------
    Moser's example has the slope 3.83, and 26 cycles at P = 1033 MPa:

    >>> from evaluation import design
    >>> curve = design.life_curve(design.Material(186_000, 1400, 0.26), design.Weld(10))
    >>> round(curve.slope, 2), round(curve.cycles_at(1033))
    (3.83, 26)
    """
    stress = material.stress_at(STATIC_STRAIN)
    at_one_cycle = weld.weld_factor * math.sqrt(stress * STATIC_STRAIN * material.modulus)
    residual = RESIDUAL_STRESS_FACTORS[weld.residual_stress]
    at_reference = 0.77 * weld.fat * residual * weld.thickness_factor
    if at_one_cycle <= at_reference:
        raise EvaluationError(
            "no_life_curve",
            "The life curve would rise from one cycle to 2 million. Check E, K′ and α_w.",
        )
    return Curve.through(
        at_reference, LOG_REFERENCE_CYCLES / math.log10(at_one_cycle / at_reference)
    )


def low_cycle_life(spot: HotSpot, material: Material, weld: Weld) -> LowCycleLife:
    """Compute a weld's low-cycle life from the stress and strain at its toe (Moser 2023).

    The life is read from `life_curve` at the damage parameter P = √((σa + k σm) εa E), where k
    is 0.69 for a tensile mean stress and 0.21 for a compressive one.

    Parameters
    ----------
    spot : HotSpot
        The values at the toe: stresses in MPa, and the total strain as a fraction.
    material : Material
        The cyclic stress-strain curve.
    weld : Weld
        The joint.

    Returns
    -------
    LowCycleLife
        P in MPa and the life in cycles. A P beyond the curve's ends is reported in `error`.

    Raises
    ------
    EvaluationError
        If E εa is less than 0.75 σa ("strain_below_elastic"), or the life curve would not fall
        ("no_life_curve").

    Examples
    --------
    Moser's example gives 106 cycles at P = 717 MPa, here √(500 · 0.005528 · 186000):

    >>> from evaluation import design
    >>> material = design.Material(186_000, 1400, 0.26)
    >>> result = design.low_cycle_life(design.HotSpot(500, 0.005528), material, design.Weld(10))
    >>> round(result.damage_parameter), round(result.life)
    (717, 106)
    """
    curve, parameter = life_curve(material, weld), damage_parameter(spot, material.modulus)
    if spot.strain_amplitude * material.modulus < LEAST_ELASTIC_SHARE * spot.stress_amplitude:
        raise EvaluationError(
            "strain_below_elastic",
            f"The strain at the toe, {spot.strain_amplitude:.3g}, is less than the stress of "
            f"{spot.stress_amplitude:.4g} MPa causes elastically. Give the total strain, not its "
            "plastic part, and check its unit.",
        )
    code = error = ""
    if parameter > curve.stress_at(1):
        code = "above_life_curve"
        error = (
            "The damage parameter lies above the curve's start at one cycle: the weld does not "
            "bear this load once. Check the unit of the strains."
        )
    elif 0 < parameter < curve.strength:
        code = "below_life_curve"
        error = (
            "The damage parameter lies below the curve's end at 2 million cycles. Use a design "
            "curve for so long a life."
        )
    life = curve.cycles_at(parameter) if parameter and not error else None
    return LowCycleLife(spot, weld, material, curve, parameter, life, code, error)


def _validate_number_field(
    instance: object, name: str, label: str, low: float, high: float
) -> None:
    """Validate a field of a frozen dataclass, and store it as a float."""
    object.__setattr__(instance, name, number(name, label, getattr(instance, name), low, high))
