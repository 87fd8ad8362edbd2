"""Finds implausible tests in the workbook. A doubt flags a test and changes no value."""

import math
from collections.abc import Iterator
from enum import Enum
from statistics import covariance

from fatigue_db.common.plausibility import (
    MAX_USUAL_STRESS,
    MIN_USUAL_LIFE,
    MIN_USUAL_RUNOUT,
    MIN_USUAL_STRESS,
    USUAL_STOPS,
    OddLife,
    exceeds_tensile_strength,
    is_usual_stress,
    odd_life,
)
from fatigue_db.common.text import number_text
from fatigue_db.exchange.datasets.wfd.layout import Point

# 1e6 is left out: lives are mostly rounded to three digits, and it is no commoner than 1.01e6.
STOPS = USUAL_STOPS - {1e6}
MIN_TESTS_FOR_TREND = 3
MIN_RUNOUTS_ALONE = 4


class Reason(Enum):
    """Why a test is doubted. Each value is the wording in the import's warning."""

    HIGH_STRESS = f"a stress range above {MAX_USUAL_STRESS:,} MPa"
    LOW_STRESS = f"a stress range below {MIN_USUAL_STRESS} MPa"
    ABOVE_STRENGTH = "a stress range far above the tensile strength"
    ROUND_LIFE = "a failure at exactly a usual stop"
    SHORT_LIFE = f"a life below {MIN_USUAL_LIFE} cycles"
    EARLY_RUNOUT = f"a run-out below {MIN_USUAL_RUNOUT:,} cycles"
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
    """Yield the doubts of each test in a series, as one sentence for each reason.

    `tensile` is the tensile strength in MPa. `constant` says whether the amplitude is constant.
    """
    shared = dict(_series_doubts(points, ratio, constant))
    first_lines: dict[tuple[float, float, bool], int] = {}
    for point in points:
        doubts = dict((*_stress_doubts(point, ratio, tensile), *_life_doubts(point)))
        first = first_lines.setdefault((point.life, point.stress, point.runout), point.line)
        if first != point.line:
            doubts[Reason.REPEATED] = f"It repeats line {first} of the workbook's sheet."
        yield doubts | shared


def _stress_doubts(
    point: Point, ratio: float | None, tensile: float | None
) -> Iterator[tuple[Reason, str]]:
    # R = 1 is stored as unknown. An unknown R may be −1, and no user is there to look it up.
    ratio = None if ratio == 1 else ratio
    if point.stress > MAX_USUAL_STRESS:
        yield Reason.HIGH_STRESS, f"The stress range is above {MAX_USUAL_STRESS:,} MPa."
    elif not is_usual_stress(point.stress):
        yield Reason.LOW_STRESS, f"The stress range is below {MIN_USUAL_STRESS} MPa."
    elif tensile and exceeds_tensile_strength(point.stress, ratio, tensile, assumed_ratio=-1):
        strength = f"{number_text(tensile)} MPa"
        yield Reason.ABOVE_STRENGTH, f"The stress is far above the tensile strength, {strength}."


def _life_doubts(point: Point) -> Iterator[tuple[Reason, str]]:
    cycles, oddity = round(point.life), odd_life(point.life, point.runout, STOPS)
    if oddity is OddLife.EARLY_RUNOUT:
        yield Reason.EARLY_RUNOUT, f"A run-out at only {cycles:,} cycles may be a failure."
    elif oddity is OddLife.FAILURE_AT_A_STOP:
        yield Reason.ROUND_LIFE, f"A failure at exactly {cycles:,} cycles may be a run-out."
    elif oddity is OddLife.SHORT:
        yield Reason.SHORT_LIFE, f"The life is only {cycles} cycles."


def _series_doubts(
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
    """Return a number with the sign of the slope of log life against log stress.

    It is 0 if all stresses or all lives are equal.
    """
    stresses = [math.log(point.stress) for point in points]
    lives = [math.log(point.life) for point in points]
    return covariance(stresses, lives) if len(set(stresses)) > 1 < len(set(lives)) else 0
