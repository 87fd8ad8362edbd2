"""Extrapolate stress and strain along the plate to the weld toe (Moser 2023)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Flags, Floats
from evaluation.errors import EvaluationError
from evaluation.inputs import columns
from evaluation.result import Caution
from evaluation.wording import counted

# The part of the path that is used, in plate thicknesses from the toe.
NEAREST, FARTHEST = 0.5, 1.5
# In plate thicknesses. It allows for the rounding of a finite-element model's coordinates.
DISTANCE_ALLOWANCE = 0.005
MIN_POINTS = 7
# Earlier releases used this name.
FEWEST_POINTS = MIN_POINTS
# Points that span fewer plate thicknesses than this give a warning.
LEAST_SPAN = 0.6
LARGEST_VALUE = 1e6


class Path:
    """Stress and strain at points on the plate's surface in front of a weld toe.

    Parameters
    ----------
    distance : array_like
        Each point's distance from the toe, in mm.
    stress_amplitude : array_like
        Stress amplitudes σa in MPa.
    strain_amplitude : array_like
        Total (elastic plus plastic) strain amplitudes εa, as fractions: 0.003 is 0.3 %.
    mean_stress : array_like, optional
        Mean stresses σm in MPa. Default None: zero, and `extrapolate` adds a warning.

    Raises
    ------
    EvaluationError
        If the arrays are not finite numbers of one length, a distance or amplitude is negative,
        or a value exceeds 1e6 in magnitude ("invalid_path").

    Examples
    --------
    In a 10 mm plate, the points from 5 to 15 mm are used:

    >>> from evaluation import design
    >>> path = design.Path([2, 5, 15, 20], [380, 350, 250, 200], [0.004, 0.003, 0.002, 0.001])
    >>> path.used(10).tolist()
    [False, True, True, False]
    """

    def __init__(
        self,
        distance: ArrayLike,
        stress_amplitude: ArrayLike,
        strain_amplitude: ArrayLike,
        mean_stress: ArrayLike | None = None,
    ) -> None:
        optional_columns = {} if mean_stress is None else {"mean_stresses": mean_stress}
        arrays = columns(
            "invalid_path",
            distances=distance,
            stress_amplitudes=stress_amplitude,
            strain_amplitudes=strain_amplitude,
            **optional_columns,
        )
        self.distance, self.stress_amplitude, self.strain_amplitude, *mean = arrays
        self.has_mean = bool(mean)
        self.mean_stress = mean[0] if mean else np.zeros_like(self.distance)
        invalid = (np.array(arrays[:3]) < 0).any(axis=0) | (np.abs(arrays) > LARGEST_VALUE).any(0)
        if invalid.any():
            raise EvaluationError(
                "invalid_path",
                f"Point {invalid.argmax() + 1} has a negative distance or amplitude, or a value "
                "that is far too large.",
            )

    def used(self, thickness: float) -> Flags:
        """Return a mask of the points from 0.5 t to 1.5 t, for the plate thickness t in mm."""
        from_middle = np.abs(self.distance / thickness - (NEAREST + FARTHEST) / 2)
        return from_middle <= (FARTHEST - NEAREST) / 2 + DISTANCE_ALLOWANCE


@dataclass(frozen=True)
class HotSpot:
    """Stress and strain at the weld toe, as `extrapolate` returns them or as entered directly.

    Parameters
    ----------
    stress_amplitude : float
        The stress amplitude σa in MPa.
    strain_amplitude : float
        The total strain amplitude εa, as a fraction.
    mean_stress : float, optional
        The mean stress σm in MPa. Default 0.
    gradients : tuple of float, optional
        The gradients of the lines fitted to σa (MPa/mm), εa (1/mm) and σm (MPa/mm). Default empty.
    points_used : int, optional
        The number of points that the lines were fitted to. Default 0.
    warnings : tuple of Caution, optional
        Warnings about the path. Default empty.

    Examples
    --------
    The damage parameter is √(400 · 0.003 · 186000) = 472 MPa:

    >>> from evaluation import design
    >>> spot = design.HotSpot(stress_amplitude=400, strain_amplitude=0.003)
    >>> material = design.Material(186_000, 1400, 0.26)
    >>> round(design.low_cycle_life(spot, material, design.Weld(10)).damage_parameter)
    472
    """

    stress_amplitude: float
    strain_amplitude: float
    mean_stress: float = 0.0
    gradients: tuple[float, ...] = ()
    points_used: int = 0
    warnings: tuple[Caution, ...] = ()


def extrapolate(path: Path, thickness: float) -> HotSpot:
    """Extrapolate stress and strain along a path to the weld toe.

    Each quantity gets a least-squares line through the points from 0.5 t to 1.5 t.

    Parameters
    ----------
    path : Path
        The points: distances in mm, stresses in MPa, strains as fractions.
    thickness : float
        The plate thickness t in mm.

    Returns
    -------
    HotSpot
        The values at the toe, with any warnings about the path.

    Raises
    ------
    EvaluationError
        If fewer than 7 different distances lie from 0.5 t to 1.5 t ("too_few_points"), or an
        amplitude extrapolates to less than zero ("invalid_path").

    Examples
    --------
    >>> from evaluation import design
    >>> distance = [5, 7, 9, 10, 11, 13, 15]
    >>> stress = [400 - 10 * x for x in distance]
    >>> strain = [0.003 - 0.0001 * x for x in distance]
    >>> spot = design.extrapolate(design.Path(distance, stress, strain), thickness=10)
    >>> round(spot.stress_amplitude, 1), round(spot.strain_amplitude, 5), spot.points_used
    (400.0, 0.003, 7)
    """
    used = path.used(thickness)
    distance = path.distance[used]
    if (n_distances := len(np.unique(distance))) < MIN_POINTS:
        raise EvaluationError(
            "too_few_points",
            f"The method needs {MIN_POINTS} points from 0.5 t to 1.5 t, that is "
            f"{NEAREST * thickness:g} to {FARTHEST * thickness:g} mm from the toe. There "
            f"{'is' if n_distances == 1 else 'are'} {n_distances}.",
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
    warnings = tuple(_warnings(path, distance / thickness, gradients))
    return HotSpot(stress, strain, mean, tuple(gradients.tolist()), len(distance), warnings)


def _warnings(path: Path, positions: Floats, gradients: Floats) -> Iterator[Caution]:
    """Yield warnings about the path. `positions` are the used distances in plate thicknesses."""
    if outside := len(path.distance) - len(positions):
        yield Caution(
            "points_left_out", f"Left out: {counted(outside, 'point')} outside 0.5 t to 1.5 t."
        )
    if np.ptp(positions) < LEAST_SPAN:
        yield Caution(
            "short_path",
            f"The points only cover {positions.min():.2f} t to {positions.max():.2f} t, so the "
            "lines are extrapolated far.",
        )
    if gradients[1] > 1e-9 * path.strain_amplitude.max():
        yield Caution(
            "falls_towards_toe",
            "The strain falls towards the toe. Check that the distances count from the toe.",
        )
    if not path.has_mean:
        yield Caution("no_mean_stress", "No mean stress is given, so it is taken as zero.")
