"""Low-cycle life of a weld from hot-spot stress and strain (Moser 2023), at 97.5 % survival."""

import math
from dataclasses import dataclass
from typing import Any

from scipy.optimize import brentq

from evaluation.curve import LOG_REFERENCE_CYCLES, Curve
from evaluation.design.hot_spot import HotSpot
from evaluation.errors import EvaluationError, OptionError
from evaluation.inputs import number, one_of

THICKEST = 40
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
# Even where the plate cannot contract sideways, E ε is 0.91 σ or more.
LEAST_ELASTIC_SHARE = 0.75


@dataclass(frozen=True)
class Material:
    """The cyclic curve ε = σ/E + (σ/K′)^(1/n′), with E and K′ in MPa."""

    modulus: float
    hardening_coefficient: float
    hardening_exponent: float

    def __post_init__(self) -> None:
        _read(self, "modulus", "E in MPa", 10_000, 500_000)
        _read(self, "hardening_coefficient", "K′ in MPa", 50, 10_000)
        _read(self, "hardening_exponent", "n′", 0.01, 1)

    def stress_at(self, strain: float) -> float:
        def excess(stress: float) -> float:
            plastic = (stress / self.hardening_coefficient) ** (1 / self.hardening_exponent)
            return float(stress / self.modulus + plastic - strain)

        return float(brentq(excess, 0, self.hardening_coefficient))


@dataclass(frozen=True)
class Weld:
    """`weld_factor` is α_w, which scales the curve at one cycle. The thickness is in mm."""

    thickness: float
    fat: float = 100
    residual_stress: str = "high"
    joint: str = "fillet"
    weld_factor: float = 1.0
    uniaxial: bool = True

    def __post_init__(self) -> None:
        _read(self, "thickness", "The plate thickness in mm", 0.1, 1000)
        _read(self, "weld_factor", "α_w", 0.1, 1)
        _read(self, "fat", "FAT", min(FAT_CLASSES), max(FAT_CLASSES))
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
        if self.thickness <= 10:
            return 1.1
        return math.pow(25 / self.thickness, 0.1 if self.thickness <= 25 else JOINTS[self.joint][0])


@dataclass(frozen=True)
class LowCycleLife:
    """On `curve`, the damage parameter stands in place of a stress range.

    There is no `life` where the parameter is 0, or where `error` says that it is off the curve.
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
            "warnings": [dict(vars(caution)) for caution in self.hot_spot.warnings],
        }


def mean_stress_factor(mean_stress: float) -> float:
    sensitivity = MEAN_STRESS_SENSITIVITY / (1 if mean_stress >= 0 else 3)
    return sensitivity * (sensitivity + 2)


def damage_parameter(spot: HotSpot, modulus: float) -> float:
    stress = spot.stress_amplitude + mean_stress_factor(spot.mean_stress) * spot.mean_stress
    return math.sqrt(max(stress, 0) * spot.strain_amplitude * modulus)


def life_curve(material: Material, weld: Weld) -> Curve:
    stress = material.stress_at(STATIC_STRAIN)
    at_one = weld.weld_factor * math.sqrt(stress * STATIC_STRAIN * material.modulus)
    residual = RESIDUAL_STRESS_FACTORS[weld.residual_stress]
    at_reference = 0.77 * weld.fat * residual * weld.thickness_factor
    if at_one <= at_reference:
        raise EvaluationError(
            "no_life_curve",
            "The life curve would rise from one cycle to 2 million. Check E, K′ and α_w.",
        )
    return Curve.through(at_reference, LOG_REFERENCE_CYCLES / math.log10(at_one / at_reference))


def low_cycle_life(spot: HotSpot, material: Material, weld: Weld) -> LowCycleLife:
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


def _read(holder: object, name: str, words: str, low: float, high: float) -> None:
    object.__setattr__(holder, name, number(name, words, getattr(holder, name), low, high))
