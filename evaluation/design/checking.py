"""Compare failures and an evaluated strength with a design curve. γ_Mf is not applied."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.arrays import Flags, Floats, Labels
from evaluation.categories import ROUNDING_ALLOWANCE
from evaluation.design.damage import block_damage
from evaluation.design.design_curve import MIN_CYCLES, DesignCurve
from evaluation.spectrum import Spectrum

# Why a failure cannot be compared with a curve. Each text completes "Not judged: 3 failures ...".
NOT_JUDGED = {
    "other_stress": "under the other kind of stress (direct or shear)",
    "stress_ratio": "at a stress ratio that is unknown or beyond the curve's range",
    "no_spectrum": "at variable amplitude, with no spectrum given",
    "low_cycle": f"in under {MIN_CYCLES:,.0f} cycles, where the curve does not hold",
}


@dataclass(frozen=True)
class Failures:
    """Failed tests to compare with a design curve, as arrays with one entry per failure.

    The arrays are not validated. Inside the optional ones, None and NaN mean unknown.

    Parameters
    ----------
    stress_range : ndarray of float
        Stress ranges in MPa. For a test under a spectrum, the largest range.
    cycles : ndarray of float
        Cycles to failure.
    stress_ratio : ndarray of float, optional
        Stress ratios R. Default None: all unknown.
    stress_kind : ndarray of object, optional
        "direct" or "shear". Default None: all unknown.
    variable : ndarray of bool, optional
        True for a test at variable amplitude, which is judged only if it has an entry in
        `spectra`. Default None: no test is marked.
    spectra : sequence of Spectrum or None, optional
        Each test's spectrum, which is scaled to its `stress_range`. Default None: no spectra.

    Examples
    --------
    >>> import numpy as np
    >>> from evaluation import design
    >>> failures = design.Failures(np.array([142.0, 142.0]), np.array([2e5, 3e5]))
    >>> design.standing(design.design_curve("en", 71), failures).judged
    2
    """

    stress_range: Floats
    cycles: Floats
    stress_ratio: Floats | None = None
    stress_kind: Labels | None = None
    variable: Flags | None = None
    spectra: Sequence[Spectrum | None] | None = None


@dataclass(frozen=True)
class Standing:
    """The result of `standing`: which failures lie below a design curve.

    Attributes
    ----------
    below : ndarray of bool
        True for each judged failure that came sooner than the curve allows.
    judged : int
        The number of failures within the curve's range.
    not_judged : dict of str to int
        The number of the other failures, by reason: "other_stress", "stress_ratio",
        "no_spectrum" or "low_cycle". Each failure counts under the first reason that applies.

    Examples
    --------
    A life under 10,000 cycles is outside the curve's range:

    >>> import numpy as np
    >>> from evaluation import design
    >>> failures = design.Failures(np.array([142.0, 500.0]), np.array([2e5, 5e3]))
    >>> result = design.standing(design.design_curve("en", 71), failures)
    >>> result.judged, result.n_below, result.not_judged
    (1, 1, {'low_cycle': 1})
    """

    below: Flags
    judged: int
    not_judged: dict[str, int]

    @property
    def n_below(self) -> int:
        """The number of failures below the curve."""
        return int(self.below.sum())


def standing(curve: DesignCurve, failures: Failures) -> Standing:
    """Find the failures that lie below a design curve.

    A failure under a spectrum lies below the curve if its Miner sum had not reached 1. Failures
    outside the curve's range raise no error: they are counted in `not_judged`.

    Parameters
    ----------
    curve : DesignCurve
        The curve to compare with. No partial factor is applied.
    failures : Failures
        Stress ranges in MPa and cycles to failure. Leave run-outs out.

    Returns
    -------
    Standing
        Which failures lie below the curve, and how many were judged.

    Examples
    --------
    At 142 MPa, category 71 allows 2e6 · (71 / 142)³ = 250,000 cycles:

    >>> import numpy as np
    >>> from evaluation import design
    >>> failures = design.Failures(np.array([142.0, 142.0]), np.array([2e5, 3e5]))
    >>> design.standing(design.design_curve("en", 71), failures).below.tolist()
    [True, False]
    """
    count = len(failures.cycles)
    spectra, has_spectrum = failures.spectra or [None] * count, _has_spectrum(failures)
    judged, not_judged = np.ones(count, dtype=bool), {}
    for reason, outside in outside_curve_range(curve, failures).items():
        if (outside := outside & judged).any():
            not_judged[reason] = int(outside.sum())
            judged &= ~outside

    allowed = curve.constant.log_cycles_at(np.log10(failures.stress_range))
    below = np.log10(failures.cycles) < allowed - ROUNDING_ALLOWANCE
    for index in np.flatnonzero(has_spectrum & judged).tolist():
        shape, largest = spectra[index], float(failures.stress_range[index])
        assert shape is not None
        in_shape_units = curve.for_spectrum(largest).scaled(shape.largest / largest)
        damage = block_damage(shape, in_shape_units).sum() * failures.cycles[index] / shape.total
        below[index] = damage < 1 - ROUNDING_ALLOWANCE
    return Standing(below & judged, int(judged.sum()), not_judged)


def confirms(strength: float, curve: DesignCurve) -> bool:
    """Return whether an evaluated strength Δσc reaches a design curve at 2 million cycles.

    Parameters
    ----------
    strength : float
        The characteristic strength Δσc in MPa.
    curve : DesignCurve
        The curve to compare with, including its size factor.

    Returns
    -------
    bool
        True if `strength` is at least the curve's, allowing for floating-point error.

    Examples
    --------
    >>> from evaluation import design
    >>> design.confirms(72.4, design.design_curve("en", 71))
    True
    >>> design.confirms(72.4, design.design_curve("en", 80))
    False
    """
    return strength + ROUNDING_ALLOWANCE >= curve.strength


def _has_spectrum(failures: Failures) -> Flags:
    spectra = failures.spectra or [None] * len(failures.cycles)
    return np.array([spectrum is not None for spectrum in spectra], dtype=bool)


def outside_curve_range(curve: DesignCurve, failures: Failures) -> dict[str, Flags]:
    """Return a mask of the failures outside the curve's range, for keys of NOT_JUDGED."""
    outside = {}
    if curve.stress_kind and failures.stress_kind is not None:
        other_kind = "shear" if curve.stress_kind == "direct" else "direct"
        outside["other_stress"] = np.asarray(failures.stress_kind == other_kind, dtype=bool)
    if curve.highest_ratio is not None:
        ratio = failures.stress_ratio
        ratio = np.full(len(failures.cycles), np.nan) if ratio is None else ratio
        outside["stress_ratio"] = ~(np.isfinite(ratio) & (ratio <= curve.highest_ratio))
    if failures.variable is not None:
        outside["no_spectrum"] = failures.variable & ~_has_spectrum(failures)
    return outside | {"low_cycle": failures.cycles < MIN_CYCLES}
