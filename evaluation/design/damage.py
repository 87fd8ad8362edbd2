"""Damage and life under a spectrum, by three rules."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from evaluation.arrays import Floats
from evaluation.curve import LOG_REFERENCE_CYCLES, Curve
from evaluation.design.design_curve import MIN_CYCLES, DesignCurve
from evaluation.errors import EvaluationError, OptionError
from evaluation.inputs import number
from evaluation.result import Caution
from evaluation.spectrum import Spectrum

RULES = {"miner": "Miner", "corten-dolan": "Corten-Dolan", "warkenthin": "Warkenthin"}
DEFAULT_RULE = "miner"
PARTIAL_FACTOR_RANGE = (1, 3)
# Lives are capped here, which errs on the safe side and keeps them numbers.
LONGEST_LOG_LIFE = 200


@dataclass(frozen=True)
class RuleLife:
    """`damage` is that of one pass through the spectrum; `life` is in cycles, `repeats` in passes.

    `equivalent_range` does the same damage in 2 million cycles, along the curve's first slope.
    With no damage there is no life. Outside the rule's range there is only `error`.
    """

    damage: float | None = None
    life: float | None = None
    repeats: float | None = None
    equivalent_range: float | None = None
    error_code: str = ""
    error: str = ""


@dataclass(frozen=True)
class Life:
    """`design` is the chosen curve over γ_Mf, and `applied` the shape of it that Miner used."""

    spectrum: Spectrum
    curve: DesignCurve
    gamma_mf: float
    design: DesignCurve
    applied: Curve
    block_damage: Floats
    rules: dict[str, RuleLife]
    warnings: tuple[Caution, ...]

    @property
    def no_damage(self) -> bool:
        return not self.block_damage.any()

    def blocks(self) -> list[dict[str, float | None]]:
        """Miner's sum, term by term. Where Miner gives no number, neither do its terms."""
        total, refused = float(self.block_damage.sum()), bool(self.rules["miner"].error)
        arrays = (self.spectrum.stress_range, self.spectrum.cycles, self.block_damage)
        return [
            {
                "stress_range": stress,
                "cycles": cycles,
                "endurance": cycles / damage if damage and not refused else None,
                "damage": None if refused else damage,
                "share": damage / total if total and not refused else None,
            }
            for stress, cycles, damage in zip(*(array.tolist() for array in arrays), strict=True)
        ]

    def as_dict(self, rule: str = DEFAULT_RULE) -> dict[str, Any]:
        """Plain JSON. The figures of `rule` also stand at the top."""
        slope = self.applied.slope
        return {
            "rule": rule,
            **asdict(self.rules[rule]),
            "no_damage": self.no_damage,
            "fullness": self.spectrum.fullness(slope),
            "fullness_corrected": self.spectrum.fullness_corrected(slope),
            "slope": slope,
            "gamma_mf": self.gamma_mf,
            "design_strength": self.applied.first_line.strength,
            "largest_range": self.spectrum.largest,
            "cycles": self.spectrum.total,
            "rules": [{"rule": name, **asdict(life)} for name, life in self.rules.items()],
            "curve": self.curve.as_dict(),
            "blocks": self.blocks(),
            "warnings": [dict(vars(caution)) for caution in self.warnings],
        }


def life_under(
    spectrum: Spectrum, curve: DesignCurve, gamma_mf: Any = 1, stress_ratio: Any = None
) -> Life:
    """γ_Mf divides every stress range of the curve, its limit and cut-off among them.

    `stress_ratio` is the spectrum's highest R. Only curves with a limit on it need it.
    """
    factor = number("gamma_mf", "γ_Mf", gamma_mf, *PARTIAL_FACTOR_RANGE)
    _require_ratio(curve, stress_ratio)
    design = curve.scaled(1 / factor)
    applied = design.for_spectrum(spectrum.largest)
    damage, line = block_damage(spectrum, applied), applied.first_line
    if damage.any():
        log_largest = line.log_a - line.slope * math.log10(spectrum.largest)
        log_gain = -line.slope * math.log10(spectrum.fullness(line.slope))
        log_lives = {
            "miner": math.log10(spectrum.total / damage.sum()),
            "corten-dolan": log_largest + log_gain,
            "warkenthin": log_largest * (1 + log_gain / LOG_REFERENCE_CYCLES),
        }
        rules = {rule: _from_life(log_life, spectrum, line) for rule, log_life in log_lives.items()}
    else:
        rules = dict.fromkeys(RULES, RuleLife(damage=0.0))
    warnings = (*_cautions(spectrum, design, factor, bool(damage.any())), *curve.warnings)
    return Life(spectrum, curve, factor, design, applied, damage, rules, warnings)


def block_damage(spectrum: Spectrum, curve: Curve) -> Floats:
    log_lives = curve.log_cycles_at(np.log10(spectrum.stress_range))
    bounded = np.clip(log_lives, -LONGEST_LOG_LIFE, LONGEST_LOG_LIFE)
    return np.where(np.isinf(log_lives), 0, spectrum.cycles * 10**-bounded)


def _from_life(log_life: float, spectrum: Spectrum, line: Curve) -> RuleLife:
    if log_life < math.log10(MIN_CYCLES) - 1e-9:
        return RuleLife(
            error_code="low_cycle",
            error=f"The life is under {MIN_CYCLES:,.0f} cycles, where S-N curves do not hold. "
            "Check the unit of the stresses, or use the low-cycle method.",
        )
    life = 10 ** min(log_life, LONGEST_LOG_LIFE)
    damage = spectrum.total / life
    return RuleLife(damage, life, 1 / damage, line.strength * damage ** (1 / line.slope))


def _require_ratio(curve: DesignCurve, given: Any) -> None:
    if curve.highest_ratio is None:
        return
    holds = f"This curve holds for stress ratios up to R = {curve.highest_ratio:g}"
    if given in (None, ""):
        raise OptionError("stress_ratio", f"{holds}. Give the highest R of the spectrum.")
    ratio = number("stress_ratio", "The stress ratio", given, -math.inf, math.inf)
    if math.isinf(ratio) or ratio > curve.highest_ratio:
        raise EvaluationError(
            "stress_ratio_out_of_range", f"{holds}, not for {ratio:g}. Use the as-welded curve."
        )


def _cautions(
    spectrum: Spectrum, design: DesignCurve, factor: float, damages: bool
) -> Iterator[Caution]:
    largest, line = spectrum.largest, design.constant.first_line
    if largest <= 1:
        yield Caution(
            "relative_spectrum",
            "No stress range exceeds 1 MPa. If these are ratios, give the largest stress range.",
        )
    if not damages and (latent := block_damage(spectrum, design.variable).sum()):
        yield Caution(
            "only_below_limit",
            f"There is no damage only while no cycle at all reaches {design.limit:.4g} MPa. If one "
            f"does, these blocks count, with a Miner sum of {latent:.3g}.",
        )
    if largest > line.stress_at(MIN_CYCLES):
        yield Caution(
            "peaks_beyond_curve",
            f"Stress ranges above {line.stress_at(MIN_CYCLES):.4g} MPa have lives under "
            f"{MIN_CYCLES:,.0f} cycles, where the curve is extrapolated. Check them against "
            "yielding, and by the low-cycle method.",
        )
    if damages and largest < line.strength:
        yield Caution(
            "warkenthin_extrapolated",
            "The largest stress range is below the strength at 2 million cycles. There, "
            "Warkenthin's rule gives a longer life than Corten-Dolan's, not a safer one.",
        )
    if factor != 1 and not design.takes_partial_factor:
        yield Caution(
            "factor_not_in_code",
            "This code puts its safety on the life, as a design fatigue factor, and has no γ_Mf.",
        )
