"""How tests and their evaluation stand against a design curve. No γ_Mf enters here."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.arrays import Flags, Floats, Labels
from evaluation.categories import ROUNDING_ALLOWANCE
from evaluation.design.damage import block_damage
from evaluation.design.design_curve import MIN_CYCLES, DesignCurve
from evaluation.spectrum import Spectrum

NOT_JUDGED = {
    "other_stress": "under the other kind of stress (direct or shear)",
    "stress_ratio": "at a stress ratio that is unknown or beyond the curve's range",
    "no_spectrum": "at variable amplitude, with no spectrum given",
    "low_cycle": f"in under {MIN_CYCLES:,.0f} cycles, where the curve does not hold",
}


@dataclass(frozen=True)
class Failures:
    """One entry for each failure in every array. None and NaN mean unknown.

    A test at `variable` amplitude needs its entry in `spectra`; its stress range is the largest.
    """

    stress_range: Floats
    cycles: Floats
    stress_ratio: Floats | None = None
    stress_kind: Labels | None = None
    variable: Flags | None = None
    spectra: Sequence[Spectrum | None] | None = None


@dataclass(frozen=True)
class Standing:
    """`below` marks the failures that came sooner than the curve allows.

    `not_judged` counts those outside the curve's range, by the keys of NOT_JUDGED.
    """

    below: Flags
    judged: int
    not_judged: dict[str, int]

    @property
    def n_below(self) -> int:
        return int(self.below.sum())


def standing(curve: DesignCurve, failures: Failures) -> Standing:
    """Under a spectrum, a failure lies below the curve if its Miner sum had not reached 1."""
    count = len(failures.cycles)
    spectra = failures.spectra or [None] * count
    has_spectrum = np.array([spectrum is not None for spectrum in spectra], dtype=bool)
    judged, not_judged = np.ones(count, dtype=bool), {}
    for cause, outside in _outside(curve, failures, has_spectrum).items():
        if (outside := outside & judged).any():
            not_judged[cause] = int(outside.sum())
            judged &= ~outside

    allowed = curve.constant.log_cycles_at(np.log10(failures.stress_range))
    below = np.log10(failures.cycles) < allowed - ROUNDING_ALLOWANCE
    for place in np.flatnonzero(has_spectrum & judged).tolist():
        shape, largest = spectra[place], float(failures.stress_range[place])
        assert shape is not None
        in_shape_units = curve.for_spectrum(largest).scaled(shape.largest / largest)
        damage = block_damage(shape, in_shape_units).sum() * failures.cycles[place] / shape.total
        below[place] = damage < 1 - ROUNDING_ALLOWANCE
    return Standing(below & judged, int(judged.sum()), not_judged)


def confirms(strength: float, curve: DesignCurve) -> bool:
    """Whether an evaluated Δσc reaches the curve at 2 million cycles, size factor included."""
    return strength + ROUNDING_ALLOWANCE >= curve.strength


def _outside(curve: DesignCurve, failures: Failures, has_spectrum: Flags) -> dict[str, Flags]:
    outside = {}
    if curve.stress_kind and failures.stress_kind is not None:
        other = "shear" if curve.stress_kind == "direct" else "direct"
        outside["other_stress"] = np.asarray(failures.stress_kind == other, dtype=bool)
    if curve.highest_ratio is not None:
        ratio = failures.stress_ratio
        ratio = np.full(len(failures.cycles), np.nan) if ratio is None else ratio
        outside["stress_ratio"] = ~(np.isfinite(ratio) & (ratio <= curve.highest_ratio))
    if failures.variable is not None:
        outside["no_spectrum"] = failures.variable & ~has_spectrum
    return outside | {"low_cycle": failures.cycles < MIN_CYCLES}
