"""Stress and strain along the plate, extrapolated to the weld toe (Moser 2023)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Flags, Floats
from evaluation.errors import EvaluationError
from evaluation.inputs import columns
from evaluation.result import Caution
from evaluation.wording import counted

# In plate thicknesses from the toe.
NEAREST, FARTHEST = 0.5, 1.5
# A model's coordinates are printed rounded.
DISTANCE_ALLOWANCE = 0.005
MIN_POINTS = 7
LEAST_SPAN = 0.6
LARGEST_VALUE = 1e6


class Path:
    """Points on the plate's surface: mm from the toe, stresses in MPa, strain as a ratio."""

    def __init__(
        self,
        distance: ArrayLike,
        stress_amplitude: ArrayLike,
        strain_amplitude: ArrayLike,
        mean_stress: ArrayLike | None = None,
    ) -> None:
        given = {} if mean_stress is None else {"mean_stresses": mean_stress}
        arrays = columns(
            "invalid_path",
            distances=distance,
            stress_amplitudes=stress_amplitude,
            strain_amplitudes=strain_amplitude,
            **given,
        )
        self.distance, self.stress_amplitude, self.strain_amplitude, *mean = arrays
        self.has_mean = bool(mean)
        self.mean_stress = mean[0] if mean else np.zeros_like(self.distance)
        faulty = (np.array(arrays[:3]) < 0).any(axis=0) | (np.abs(arrays) > LARGEST_VALUE).any(0)
        if faulty.any():
            raise EvaluationError(
                "invalid_path",
                f"Point {faulty.argmax() + 1} has a negative distance or amplitude, or a value "
                "that is far too large.",
            )

    def used(self, thickness: float) -> Flags:
        away = np.abs(self.distance / thickness - (NEAREST + FARTHEST) / 2)
        return away <= (FARTHEST - NEAREST) / 2 + DISTANCE_ALLOWANCE


@dataclass(frozen=True)
class HotSpot:
    """The values at the toe. `gradients` are those of the three lines, for each mm."""

    stress_amplitude: float
    strain_amplitude: float
    mean_stress: float = 0.0
    gradients: tuple[float, ...] = ()
    points_used: int = 0
    warnings: tuple[Caution, ...] = ()


def extrapolate(path: Path, thickness: float) -> HotSpot:
    """A least-squares line for each quantity, through the points from 0.5 t to 1.5 t."""
    used = path.used(thickness)
    distance = path.distance[used]
    if (places := len(np.unique(distance))) < MIN_POINTS:
        raise EvaluationError(
            "too_few_points",
            f"The method needs {MIN_POINTS} points from 0.5 t to 1.5 t, that is "
            f"{NEAREST * thickness:g} to {FARTHEST * thickness:g} mm from the toe. There "
            f"{'is' if places == 1 else 'are'} {places}.",
        )
    values = np.array([path.stress_amplitude, path.strain_amplitude, path.mean_stress])[:, used]
    centred = distance - distance.mean()
    gradients = values @ centred / (centred @ centred)
    stress, strain, mean = (values.mean(axis=1) - gradients * distance.mean()).tolist()
    if stress < 0 or strain < 0:
        raise EvaluationError(
            "invalid_path",
            "An amplitude extrapolates to less than zero at the toe. Check that the distances "
            "count from the toe.",
        )
    warnings = tuple(_cautions(path, distance / thickness, gradients))
    return HotSpot(stress, strain, mean, tuple(gradients.tolist()), len(distance), warnings)


def _cautions(path: Path, used: Floats, gradients: Floats) -> Iterator[Caution]:
    if outside := len(path.distance) - len(used):
        yield Caution(
            "points_left_out", f"Left out: {counted(outside, 'point')} outside 0.5 t to 1.5 t."
        )
    if np.ptp(used) < LEAST_SPAN:
        yield Caution(
            "short_path",
            f"The points only cover {used.min():.2f} t to {used.max():.2f} t, so the lines are "
            "extrapolated far.",
        )
    if gradients[1] > 1e-9 * path.strain_amplitude.max():
        yield Caution(
            "falls_towards_toe",
            "The strain falls towards the toe. Check that the distances count from the toe.",
        )
    if not path.has_mean:
        yield Caution("no_mean_stress", "No mean stress is given, so it is taken as zero.")


# Earlier releases used this name.
FEWEST_POINTS = MIN_POINTS
