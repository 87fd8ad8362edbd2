"""Why a test of the workbook may be wrong. A doubt flags the test, and changes no value."""

import math
from collections.abc import Iterator
from enum import Enum
from statistics import covariance

from fatigue_db.common.text import number_text
from fatigue_db.exchange.datasets.wfd.layout import Point
from fatigue_db.records import plausibility as entry

# Lives are mostly rounded to three digits, and 1e6 is no more frequent than 1.01e6.
STOPS = entry.USUAL_STOPS - {1e6}
MIN_TESTS_FOR_TREND = 3
MIN_RUNOUTS_ALONE = 4


class Reason(Enum):
    """Each as the import's warning names it."""

    HIGH_STRESS = f"a stress range above {entry.USUAL_STRESS[1]:,} MPa"
    LOW_STRESS = f"a stress range below {entry.USUAL_STRESS[0]} MPa"
    ABOVE_STRENGTH = "a stress range far above the tensile strength"
    ROUND_LIFE = "a failure at exactly a usual stop"
    SHORT_LIFE = f"a life below {entry.SHORTEST_LIFE} cycles"
    EARLY_RUNOUT = f"a run-out below {entry.EARLIEST_STOP:,} cycles"
    REPEATED = "a repeated row"
    RISING = "a series whose life rises with stress"
    ONE_LIFE = "a series with one life at several stresses"
    ONLY_RUNOUTS = "a series of run-outs that lie like failures"
    STATIC_RATIO = "a stress ratio of 1"
    SPECTRUM = "variable amplitude"


Doubts = dict[Reason, str]


def doubts_of(
    points: list[Point], ratio: float | None, tensile: float | None, constant: bool | None
) -> Iterator[Doubts]:
    """For each test of a series, a sentence for each reason."""
    shared = dict(_about_series(points, ratio, constant))
    first_lines: dict[tuple[float, float, bool], int] = {}
    for point in points:
        doubts = dict((*_about_stress(point, ratio, tensile), *_about_life(point)))
        first = first_lines.setdefault((point.life, point.stress, point.runout), point.line)
        if first != point.line:
            doubts[Reason.REPEATED] = f"It repeats line {first} of the workbook's sheet."
        yield doubts | shared


def _about_stress(
    point: Point, ratio: float | None, tensile: float | None
) -> Iterator[tuple[Reason, str]]:
    low, high = entry.USUAL_STRESS
    if point.stress > high:
        yield Reason.HIGH_STRESS, f"The stress range is above {high:,} MPa."
    elif point.stress < low:
        yield Reason.LOW_STRESS, f"The stress range is below {low} MPa."
    elif tensile and point.stress > entry.TENSILE_MARGIN * tensile * _range_to_peak(ratio):
        strength = f"{number_text(tensile)} MPa"
        yield Reason.ABOVE_STRENGTH, f"The stress is far above the tensile strength, {strength}."


def _range_to_peak(ratio: float | None) -> float:
    """An unknown R may be −1, where the range is twice the peak stress."""
    if ratio is None or ratio == 1:
        return 2
    return 1 + min(-ratio, -1 / ratio) if ratio < 0 else 1


def _about_life(point: Point) -> Iterator[tuple[Reason, str]]:
    cycles = round(point.life)
    if point.runout and point.life < entry.EARLIEST_STOP:
        yield Reason.EARLY_RUNOUT, f"A run-out at only {cycles:,} cycles may be a failure."
    elif not point.runout and point.life in STOPS:
        yield Reason.ROUND_LIFE, f"A failure at exactly {cycles:,} cycles may be a run-out."
    elif point.life < entry.SHORTEST_LIFE:
        yield Reason.SHORT_LIFE, f"The life is only {cycles} cycles."


def _about_series(
    points: list[Point], ratio: float | None, constant: bool | None
) -> Iterator[tuple[Reason, str]]:
    failures = [point for point in points if not point.runout]
    if len(failures) >= MIN_TESTS_FOR_TREND and _trend(failures) > 0:
        yield Reason.RISING, "In this series, life rises with stress."
    levels = {point.stress for point in failures}
    if len(levels) >= MIN_TESTS_FOR_TREND and len({point.life for point in failures}) == 1:
        yield Reason.ONE_LIFE, "All failures of this series have one life: are these strengths?"
    lives = {point.life for point in points}
    scattered = len(lives) >= MIN_RUNOUTS_ALONE and max(lives) > 2 * min(lives)
    if not failures and scattered and _trend(points) < 0:
        yield Reason.ONLY_RUNOUTS, "The series has only run-outs, but they lie like failures."
    if ratio == 1:
        yield Reason.STATIC_RATIO, "The workbook gives R = 1, a static load; R is left unknown."
    if constant is False:
        yield Reason.SPECTRUM, "The stress may be a spectrum's largest or its equivalent range."


def _trend(points: list[Point]) -> float:
    """Has the sign of the slope of log life on log stress; 0 on a single level."""
    stresses = [math.log(point.stress) for point in points]
    lives = [math.log(point.life) for point in points]
    return covariance(stresses, lives) if len(set(stresses)) > 1 < len(set(lives)) else 0
