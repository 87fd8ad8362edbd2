"""The design curve type, with one shape for constant amplitude and one for a spectrum."""

from dataclasses import dataclass, replace
from typing import Any, Self

from evaluation.curve import LEVEL, LOG_ALLOWANCE, Curve
from evaluation.design.validity import Validity
from evaluation.result import Caution

# The codes' curves start at this many cycles. Shorter lives are low-cycle fatigue.
MIN_CYCLES = 1e4
# Earlier releases used this name.
FEWEST_CYCLES = MIN_CYCLES
# The partial factors γ_Mf of EN 1993-1-9, by (assessment method, consequence of failure).
PARTIAL_FACTORS = {
    ("damage tolerant", "low"): 1.0,
    ("damage tolerant", "high"): 1.15,
    ("safe life", "low"): 1.15,
    ("safe life", "high"): 1.35,
}


@dataclass(frozen=True)
class DesignCurve:
    """An S-N curve for design, with one shape for constant amplitude and one for a spectrum.

    The shapes can differ beyond the first knee: cycles below it do little or no damage on their
    own, but grow a crack that larger ones have started. Use `design_curve`, `curve_named` or
    `curve_of_result` to get one.

    Parameters
    ----------
    name : str
        A short name, such as "en:71", from which `curve_named` builds the same curve.
    title : str
        The name for display.
    constant : Curve
        The shape at constant amplitude, in MPa and cycles.
    variable : Curve
        The shape under a spectrum, in MPa and cycles.
    stress_kind : str or None, optional
        "direct" (the default), "shear", or None for either.
    highest_ratio : float or None, optional
        The highest stress ratio R for which the curve is valid. Default None: any.
    takes_partial_factor : bool, optional
        Whether the curve's code uses the partial factor γ_Mf. Default True.
    warnings : tuple of Caution, optional
        Warnings to show with any result that uses the curve. Default empty.
    validity : Validity or None, optional
        The material, state of the weld, environment and stress concept that it holds for.
        Default None: it claims none.

    Examples
    --------
    EN 1993-1-9 puts the limit at 0.737 Δσc, and the cut-off at 0.549 of the limit:

    >>> from evaluation import design
    >>> curve = design.design_curve("en", 71)
    >>> round(curve.strength, 1), round(curve.limit, 1), round(curve.cut_off, 1)
    (71.0, 52.3, 28.7)
    """

    name: str
    title: str
    constant: Curve
    variable: Curve
    stress_kind: str | None = "direct"
    highest_ratio: float | None = None
    takes_partial_factor: bool = True
    warnings: tuple[Caution, ...] = ()
    validity: Validity | None = None

    @property
    def strength(self) -> float:
        """The stress range at 2 million cycles, in MPa."""
        return self.constant.strength

    @property
    def limit(self) -> float | None:
        """The constant-amplitude limit in MPa, or None if the curve has none.

        A spectrum that lies wholly below it does no damage.
        """
        return _horizontal_stress(self.constant)

    @property
    def cut_off(self) -> float | None:
        """The cut-off limit in MPa, or None if the curve has none.

        Smaller stress ranges do no damage in any spectrum.
        """
        return _horizontal_stress(self.variable)

    def scaled(self, factor: float) -> Self:
        """Return a copy with every stress range multiplied by `factor`; name and title stay."""
        return replace(
            self, constant=self.constant.scaled(factor), variable=self.variable.scaled(factor)
        )

    def for_spectrum(self, largest_range: float) -> Curve:
        """Return the shape that applies to a spectrum with this largest stress range in MPa.

        That is `constant` if the whole spectrum lies below its last knee, else `variable`.
        """
        if not self.constant.knees:
            return self.variable
        knee = self.constant.stress_at(self.constant.knees[-1].cycles)
        return self.constant if largest_range < knee * (1 - LOG_ALLOWANCE) else self.variable

    def as_dict(self) -> dict[str, Any]:
        """Return the curve as JSON-ready data, with stresses in MPa and lives in cycles."""
        return {
            "name": self.name,
            "title": self.title,
            "strength": self.strength,
            "slope": self.constant.main_line.slope,
            "limit": self.limit,
            "cut_off": self.cut_off,
            "stress_kind": self.stress_kind,
            "highest_stress_ratio": self.highest_ratio,
            "validity": self.validity.as_dict() if self.validity else None,
            "constant_amplitude": described(self.constant),
            "variable_amplitude": described(self.variable),
            "warnings": [dict(vars(warning)) for warning in self.warnings],
        }


def described(curve: Curve) -> list[dict[str, float | None]]:
    """Return each straight part of the curve as JSON-ready data.

    A horizontal part has None for its slope and log a.
    """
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


def _horizontal_stress(curve: Curve) -> float | None:
    """Return the stress range of the curve's horizontal end, or None if it has none."""
    is_level = curve.knees and curve.knees[-1].slope == LEVEL
    return curve.stress_at(curve.knees[-1].cycles) if is_level else None
