"""Damage and life under a load spectrum, by the rules of Miner, Corten-Dolan and Warkenthin."""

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

# The damage accumulation rules: each key of `Life.rules`, with its name for display.
RULES = {"miner": "Miner", "corten-dolan": "Corten-Dolan", "warkenthin": "Warkenthin"}
DEFAULT_RULE = "miner"
PARTIAL_FACTOR_RANGE = (1, 3)
# The cap on log N. It errs on the safe side and prevents overflow.
LONGEST_LOG_LIFE = 200


@dataclass(frozen=True)
class RuleLife:
    """The damage and life that one damage accumulation rule gives.

    With no damage, `damage` is 0 and the other numbers are None. With an error, all are None.

    Attributes
    ----------
    damage : float or None
        The damage of one pass through the spectrum; 1 means failure. Default None.
    life : float or None
        The life in cycles. Default None.
    repeats : float or None
        The life in passes through the spectrum. Default None.
    equivalent_range : float or None
        The constant stress range in MPa that does the same damage in 2 million cycles, along
        the curve's first slope. Default None.
    error_code : str
        "low_cycle" if the life is under 10,000 cycles. Default "": no error.
    error : str
        The error message. Default "".

    Examples
    --------
    A damage of 0.6 on category 71 equals that of 71 · 0.6^(1/3) = 59.9 MPa:

    >>> from evaluation import design
    >>> spectrum = design.Spectrum([142, 71], [1e5, 4e5])
    >>> miner = design.life_under(spectrum, design.design_curve("en", 71)).rules["miner"]
    >>> round(miner.damage, 3), round(miner.repeats, 2), round(miner.equivalent_range, 1)
    (0.6, 1.67, 59.9)
    """

    damage: float | None = None
    life: float | None = None
    repeats: float | None = None
    equivalent_range: float | None = None
    error_code: str = ""
    error: str = ""


@dataclass(frozen=True)
class Life:
    """The result of `life_under`: damage and life under a spectrum by each rule.

    Attributes
    ----------
    spectrum : Spectrum
        The load, as stress ranges in MPa and cycles.
    curve : DesignCurve
        The chosen curve, without the partial factor.
    gamma_mf : float
        The partial factor γ_Mf.
    design : DesignCurve
        `curve` with every stress range divided by γ_Mf.
    applied : Curve
        The shape of `design` (constant or variable amplitude) that Miner's rule used.
    block_damage : ndarray of float
        Miner's nᵢ / N(Sᵢ) for each block, the largest stress range first.
    rules : dict of str to RuleLife
        The result for each key of RULES.
    warnings : tuple of Caution
        Warnings about the spectrum and the curve.

    Examples
    --------
    Category 71 allows 250,000 cycles at 142 MPa and 2 million at 71 MPa:

    >>> from evaluation import design
    >>> spectrum = design.Spectrum([142, 71], [1e5, 4e5])
    >>> life = design.life_under(spectrum, design.design_curve("en", 71))
    >>> life.block_damage.round(3).tolist(), life.no_damage
    ([0.4, 0.2], False)
    """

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
        """Whether every block lies below the curve's limit or cut-off, and so does no damage."""
        return not self.block_damage.any()

    @property
    def line(self) -> Curve:
        """The straight line of Corten-Dolan's and Warkenthin's rules, and the equivalent range."""
        return self.applied.main_line

    def blocks(self) -> list[dict[str, float | None]]:
        """Return the terms of Miner's sum, one dictionary per block.

        The keys are `stress_range` (MPa), `cycles`, `endurance` (the cycles that the curve allows),
        `damage` and `share` (a fraction of the sum). The last three are None if Miner's rule has an
        error. `endurance` is also None if the block does no damage, and `share` if no block does.
        """
        total, has_error = float(self.block_damage.sum()), bool(self.rules["miner"].error)
        arrays = (self.spectrum.stress_range, self.spectrum.cycles, self.block_damage)
        return [
            {
                "stress_range": stress,
                "cycles": cycles,
                "endurance": cycles / damage if damage and not has_error else None,
                "damage": None if has_error else damage,
                "share": damage / total if total and not has_error else None,
            }
            for stress, cycles, damage in zip(*(array.tolist() for array in arrays), strict=True)
        ]

    def as_dict(self, rule: str = DEFAULT_RULE) -> dict[str, Any]:
        """Return the result as JSON-ready data, with stresses in MPa and lives in cycles.

        The figures of `rule`, a key of RULES, are repeated at the top level.
        """
        slope = self.line.slope
        return {
            "rule": rule,
            **asdict(self.rules[rule]),
            "no_damage": self.no_damage,
            "fullness": self.spectrum.fullness(slope),
            "fullness_corrected": self.spectrum.fullness_corrected(slope),
            "slope": slope,
            "gamma_mf": self.gamma_mf,
            "design_strength": self.line.strength,
            "largest_range": self.spectrum.largest,
            "cycles": self.spectrum.total,
            "rules": [{"rule": name, **asdict(life)} for name, life in self.rules.items()],
            "curve": self.curve.as_dict(),
            "blocks": self.blocks(),
            "warnings": [dict(vars(warning)) for warning in self.warnings],
        }


def life_under(
    spectrum: Spectrum, curve: DesignCurve, gamma_mf: Any = 1, stress_ratio: Any = None
) -> Life:
    """Compute damage and life under a spectrum by Miner, Corten-Dolan and Warkenthin.

    Miner's rule follows the curve's knees; the other two rules use only its first slope.

    Parameters
    ----------
    spectrum : Spectrum
        The load, as stress ranges in MPa and cycles.
    curve : DesignCurve
        The design curve.
    gamma_mf : float or str, optional
        The partial factor γ_Mf, from 1 to 3. It divides every stress range of the curve,
        including its limit and cut-off. Default 1.
    stress_ratio : float or str, optional
        The spectrum's highest stress ratio R. Only curves with a `highest_ratio` need it.
        Default None.

    Returns
    -------
    Life
        The result of each rule. A life under 10,000 cycles is reported as that rule's `error`.

    Raises
    ------
    OptionError
        If `gamma_mf` is invalid, or `stress_ratio` is needed and is missing or not a number.
    EvaluationError
        If `stress_ratio` is outside the curve's range ("stress_ratio_out_of_range").

    Examples
    --------
    Miner's sum is 1e5 / 2.5e5 + 4e5 / 2e6 = 0.6, so the life is 5e5 / 0.6 cycles. With m = 3,
    a partial factor of 1.35 multiplies the damage by 1.35³:

    >>> from evaluation import design
    >>> spectrum = design.Spectrum([142, 71], [1e5, 4e5])
    >>> curve = design.design_curve("en", 71)
    >>> round(design.life_under(spectrum, curve).rules["miner"].life)
    833333
    >>> round(design.life_under(spectrum, curve, gamma_mf=1.35).rules["miner"].damage, 3)
    1.476
    """
    factor = number("gamma_mf", "γ_Mf", gamma_mf, *PARTIAL_FACTOR_RANGE)
    _validate_stress_ratio(curve, stress_ratio)
    design = curve.scaled(1 / factor)
    applied = design.for_spectrum(spectrum.largest)
    damage, line = block_damage(spectrum, applied), applied.main_line
    if damage.any():
        log_life_at_largest = line.log_a - line.slope * math.log10(spectrum.largest)
        log_gain = -line.slope * math.log10(spectrum.fullness(line.slope))
        log_lives = {
            "miner": math.log10(spectrum.total / damage.sum()),
            "corten-dolan": log_life_at_largest + log_gain,
            "warkenthin": log_life_at_largest * (1 + log_gain / LOG_REFERENCE_CYCLES),
        }
        rules = {rule: _rule_life(log_life, spectrum, line) for rule, log_life in log_lives.items()}
    else:
        rules = dict.fromkeys(RULES, RuleLife(damage=0.0))
    warnings = (*_warnings(spectrum, design, factor, bool(damage.any())), *curve.warnings)
    return Life(spectrum, curve, factor, design, applied, damage, rules, warnings)


def block_damage(spectrum: Spectrum, curve: Curve) -> Floats:
    """Return Miner's nᵢ / N(Sᵢ) for each block; 0 below the curve's limit or cut-off."""
    log_lives = curve.log_cycles_at(np.log10(spectrum.stress_range))
    bounded = np.clip(log_lives, -LONGEST_LOG_LIFE, LONGEST_LOG_LIFE)
    return np.where(np.isinf(log_lives), 0, spectrum.cycles * 10**-bounded)


def _rule_life(log_life: float, spectrum: Spectrum, line: Curve) -> RuleLife:
    if log_life < math.log10(MIN_CYCLES) - 1e-9:
        return RuleLife(
            error_code="low_cycle",
            error=f"The life is under {MIN_CYCLES:,.0f} cycles, where S-N curves do not hold. "
            "Check the unit of the stresses, or use the low-cycle method.",
        )
    life = 10 ** min(log_life, LONGEST_LOG_LIFE)
    damage = spectrum.total / life
    return RuleLife(damage, life, 1 / damage, line.strength * damage ** (1 / line.slope))


def _validate_stress_ratio(curve: DesignCurve, stress_ratio: Any) -> None:
    """Raise an error if the curve limits R and the stress ratio is missing or beyond the limit."""
    if curve.highest_ratio is None:
        return
    valid_range = f"This curve holds for stress ratios up to R = {curve.highest_ratio:g}"
    if stress_ratio in (None, ""):
        raise OptionError("stress_ratio", f"{valid_range}. Give the highest R of the spectrum.")
    ratio = number("stress_ratio", "The stress ratio", stress_ratio, -math.inf, math.inf)
    if math.isinf(ratio) or ratio > curve.highest_ratio:
        raise EvaluationError(
            "stress_ratio_out_of_range",
            f"{valid_range}, not for {ratio:g}. Use the as-welded curve.",
        )


def _warnings(
    spectrum: Spectrum, design: DesignCurve, factor: float, has_damage: bool
) -> Iterator[Caution]:
    largest, line = spectrum.largest, design.constant.first_line
    if largest <= 1:
        yield Caution(
            "relative_spectrum",
            "No stress range exceeds 1 MPa. If these are ratios, give the largest stress range.",
        )
    if not has_damage and (latent_damage := block_damage(spectrum, design.variable).sum()):
        yield Caution(
            "only_below_limit",
            f"There is no damage only while no cycle at all reaches {design.limit:.4g} MPa. If one "
            f"does, these blocks count, with a Miner sum of {latent_damage:.3g}.",
        )
    if largest > line.stress_at(MIN_CYCLES):
        yield Caution(
            "peaks_beyond_curve",
            f"Stress ranges above {line.stress_at(MIN_CYCLES):.4g} MPa have lives under "
            f"{MIN_CYCLES:,.0f} cycles, where the curve is extrapolated. Check them against "
            "yielding, and by the low-cycle method.",
        )
    if has_damage and largest < design.constant.main_line.strength:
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
