"""A curve to design with: its two shapes, and where it holds."""

from dataclasses import dataclass, replace
from typing import Any, Self

from evaluation.curve import LEVEL, LOG_ALLOWANCE, Curve
from evaluation.result import Caution

# The codes draw their curves from here on. Shorter lives are low-cycle fatigue.
MIN_CYCLES = 1e4
# γ_Mf of EN 1993-1-9, by the method of assessment and the consequence of failure.
PARTIAL_FACTORS = {
    ("damage tolerant", "low"): 1.0,
    ("damage tolerant", "high"): 1.15,
    ("safe life", "low"): 1.15,
    ("safe life", "high"): 1.35,
}


@dataclass(frozen=True)
class DesignCurve:
    """`constant` holds at constant amplitude, and `variable` under a spectrum.

    They part at the first knee: cycles below it do little or no harm on their own, but grow a
    crack that larger ones have started. `name` gives the same curve again through curve_named.
    `stress_kind` is "direct" or "shear", or None if it may be either.
    """

    name: str
    title: str
    constant: Curve
    variable: Curve
    stress_kind: str | None = "direct"
    highest_ratio: float | None = None
    takes_partial_factor: bool = True
    warnings: tuple[Caution, ...] = ()

    @property
    def strength(self) -> float:
        return self.constant.strength

    @property
    def limit(self) -> float | None:
        """The constant-amplitude limit: a spectrum wholly below it does no damage."""
        return _level(self.constant)

    @property
    def cut_off(self) -> float | None:
        """Smaller stress ranges do no damage in any spectrum."""
        return _level(self.variable)

    def scaled(self, factor: float) -> Self:
        return replace(
            self, constant=self.constant.scaled(factor), variable=self.variable.scaled(factor)
        )

    def for_spectrum(self, largest_range: float) -> Curve:
        """The shape that holds for a spectrum with this largest stress range."""
        if not self.constant.knees:
            return self.variable
        knee = self.constant.stress_at(self.constant.knees[0].cycles)
        return self.constant if largest_range < knee * (1 - LOG_ALLOWANCE) else self.variable

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "title": self.title,
            "strength": self.strength,
            "slope": self.constant.slope,
            "limit": self.limit,
            "cut_off": self.cut_off,
            "stress_kind": self.stress_kind,
            "highest_stress_ratio": self.highest_ratio,
            "constant_amplitude": described(self.constant),
            "variable_amplitude": described(self.variable),
            "warnings": [dict(vars(caution)) for caution in self.warnings],
        }


def described(curve: Curve) -> list[dict[str, float | None]]:
    """Each straight part as plain JSON. A level part has neither a slope nor a log a."""
    starts = (MIN_CYCLES, *(knee.cycles for knee in curve.knees))
    return [
        {
            "from_cycles": start,
            "from_stress_range": curve.stress_at(start),
            "slope": None if part.slope == LEVEL else part.slope,
            "log_a": None
            if part.slope == LEVEL
            else part.log_cycles + part.slope * part.log_stress,
        }
        for start, part in zip(starts, curve.branches(), strict=True)
    ]


def _level(curve: Curve) -> float | None:
    is_level = curve.knees and curve.knees[-1].slope == LEVEL
    return curve.stress_at(curve.knees[-1].cycles) if is_level else None


# Earlier releases used this name.
FEWEST_CYCLES = MIN_CYCLES
