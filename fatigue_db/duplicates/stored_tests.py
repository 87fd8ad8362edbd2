"""Reads from the database what the matching needs: all tests, or only those near a few series."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np
from django.db.models import IntegerField, Q, QuerySet
from django.db.models.functions import Cast

from evaluation.arrays import Floats
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates.matching.finding import Provenance
from fatigue_db.duplicates.matching.pool import (
    FACTORS,
    FEWEST_SHARED,
    LIFE_TOLERANCE,
    STRESS_TOLERANCE,
)
from fatigue_db.records.models import FatigueTest, SeriesSource
from fatigue_db.records.search.selection import LIFE

# A table has a row for each test, with the arguments of Pool as its columns.
SERIES, ID, STRESS, CYCLES, RUNOUT = range(5)
# For more tests than this, reading everything is quicker than asking for their surroundings.
MOST_TO_SURROUND = 60


def joined(tables: Sequence[Floats]) -> Floats:
    """Each test once, in the order of their IDs."""
    table = np.concatenate([np.empty((0, 5)), *tables])
    return table[np.unique(table[:, ID], return_index=True)[1]]


def tests_of(series: Collection[int]) -> Floats:
    own = _tests().filter(IdList(series).holds("series", by_index=True))
    return joined([_table(own)] if series else [])


def tests_around(table: Floats, read_already: Collection[int]) -> Floats:
    """At least the tests near those given, and all tests of a series that has several there.

    Those of the series that were read already may be missing.
    """
    if len(table) > MOST_TO_SURROUND:
        return joined([_table(_tests().exclude(IdList(read_already).holds("series")))])
    points = table[:, [STRESS, CYCLES]]
    points = np.unique(points[(np.isfinite(points) & (points > 0)).all(axis=1)], axis=0)
    if not len(points):
        return joined([])
    near = _table(_tests().filter(_surroundings(points)))
    series, counts = np.unique(near[:, SERIES].astype(int), return_counts=True)
    return joined([near, tests_of(series[counts >= FEWEST_SHARED].tolist())])


def read_provenance(series: Collection[int]) -> dict[int, Provenance]:
    cited: dict[int, dict[int, str]] = defaultdict(dict)
    links = SeriesSource.objects.filter(IdList(series).holds("series"))
    for pk, source, authors in links.values_list("series", "source", "source__authors"):
        cited[pk][source] = authors
    return {
        pk: Provenance("; ".join(filter(None, sources.values())), frozenset(sources))
        for pk, sources in cited.items()
    }


def _surroundings(points: Floats) -> Q:
    # A little wider than the tolerance, which the index then applies exactly.
    stress_span = np.exp(1.01 * np.array([-STRESS_TOLERANCE, STRESS_TOLERANCE]))
    life_span = np.exp(1.01 * np.array([-LIFE_TOLERANCE, LIFE_TOLERANCE]))
    boxes = []
    for stress, cycles in points:
        low, high = np.minimum(cycles * life_span, 1e18)
        levels = (
            Q(stress_range__range=(stress * factor * stress_span).tolist()) for factor in FACTORS
        )
        boxes.append(Q(*levels, _connector=Q.OR) & Q(life__range=(int(low), int(high) + 1)))
    return Q(*boxes, _connector=Q.OR)


def _tests() -> QuerySet:
    return FatigueTest.objects.annotate(life=LIFE).order_by()


def _table(tests: QuerySet) -> Floats:
    # As a number, the flag needs no converting row by row.
    rows = tests.values_list("series", "pk", "stress_range", "life", Cast("runout", IntegerField()))
    return np.fromiter(rows.iterator(chunk_size=20_000), dtype=np.dtype((float, 5)))
