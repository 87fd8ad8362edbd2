"""Warnings about values that were read as written, but are probably not meant so."""

from collections import Counter
from collections.abc import Iterator
from statistics import median
from typing import Any

from evaluation.wording import counted, listed
from fatigue_db.common.text import number_text
from fatigue_db.exchange.reading.choices import CYCLE_ROLES

HIGHEST_USUAL_STRESS = 2000
LOWEST_USUAL_STRESS = 5
SHORTEST_USUAL_LIFE = 100
SHORTEST_USUAL_SERIES = 10_000
SHORTEST_USUAL_STOP = 1e6


def doubts(columns: dict[str, list[Any]], lines: list[int]) -> Iterator[str]:
    given = [columns[role] for role in CYCLE_ROLES if role in columns]
    lives = given[0]
    if len(given) > 1:
        lives = [max(filter(None, counts), default=None) for counts in zip(*given, strict=True)]
    tests = zip(lives, columns["runout"], strict=True)
    failures: list[float] = []
    runouts: list[float] = []
    for life, is_runout in tests:
        if life and is_runout is not None:
            (runouts if is_runout else failures).append(life)

    yield from _unflagged_runouts(failures, bool(runouts))
    if failures and runouts and median(runouts) < median(failures):
        yield (
            "Most run-outs have fewer cycles than most failures. Check that the flag is not the "
            "other way round, and that their cycles have the same unit."
        )
    if failures and max(failures + runouts) < SHORTEST_USUAL_SERIES:
        yield (
            f"No test reaches {SHORTEST_USUAL_SERIES:,} cycles. Check whether the file counts in "
            "thousands or millions."
        )
    elif short := [
        n for n, life in zip(lines, lives, strict=True) if life and life < SHORTEST_USUAL_LIFE
    ]:
        yield f"Line {listed(short)}: fewer than {SHORTEST_USUAL_LIFE} cycles. Check the value."
    stresses = zip(lines, columns["stress_range"], strict=True)
    if odd := [
        n for n, s in stresses if s and not LOWEST_USUAL_STRESS <= s <= HIGHEST_USUAL_STRESS
    ]:
        yield (
            f"Line {listed(odd)}: a stress range outside {LOWEST_USUAL_STRESS} to "
            f"{HIGHEST_USUAL_STRESS:,} MPa. Check the value and its unit."
        )


def _unflagged_runouts(failures: list[float], some_are_marked: bool) -> Iterator[str]:
    """Tests are stopped at counts such as 2, 5 or 10 million, and hardly ever fail just there."""
    counts = Counter(life for life in failures if life >= SHORTEST_USUAL_STOP)
    longest = max(counts, default=0)
    enough_at_the_end = 2 if some_are_marked or longest == SHORTEST_USUAL_STOP else 1
    suspects = [
        f"{counted(count, 'failure')} at exactly {number_text(life)} cycles"
        for life, count in counts.most_common()
        if count >= (enough_at_the_end if life == longest else 3)
        and (
            life == float(f"{life:.0e}")
            or (count > 1 and life == longest and life == float(f"{life:.1e}"))
        )
    ]
    if suspects:
        yield (
            f"The file has {listed(suspects, most=3)}. So round a count suggests a run-out that "
            "is not marked; nothing was changed."
        )
