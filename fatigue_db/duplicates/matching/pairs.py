"""Finds the suspected duplicate pairs in a pool of tests.

A pair's score combines how well its tests agree, how many other tests lie nearby, and whether its
sources share authors.
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fatigue_db.duplicates.matching.authors import SharedAuthors, shared_authors
from fatigue_db.duplicates.matching.evidence import evidence_in_words
from fatigue_db.duplicates.matching.neighbours import AMPLITUDE_PENALTY, CandidatePair, Index
from fatigue_db.duplicates.matching.pool import FACTORS, Pool
from fatigue_db.duplicates.matching.score import Agreement, Case, score_cases

# Of twelve series on one S-N line, about one has a test within half the tolerance of a point.
RIVALS_FOR_EACH_NEIGHBOUR, MIN_RIVALS = 12, 20
SHARE_REPUBLISHED = 0.1
MIN_SCORE = math.log10(2)


@dataclass(frozen=True)
class Provenance:
    """The authors of all sources of a series, and anything that identifies those sources."""

    authors: str = ""
    sources: frozenset[Hashable] = frozenset()


@dataclass(frozen=True)
class SuspectedPair:
    """A suspected pair of series. `first` is the lower key.

    `matches` contains pairs of test IDs, that of the first series first. `score` is log₁₀ of the
    odds of a copy against chance.
    """

    first: int
    second: int
    factor: float
    matches: list[list[int]]
    score: float
    evidence: list[str]


ProvenanceReader = Callable[[Collection[int]], Mapping[int, Provenance]]


def find_pairs(
    pool: Pool,
    keys: Collection[int],
    read_provenance: ProvenanceReader,
    known: Iterable[tuple[int, int]] = (),
) -> list[SuspectedPair]:
    """Return the suspected pairs that involve one of the series `keys`.

    The `known` pairs are scored even if the index does not shortlist them.
    """
    index = Index(pool)
    candidates = set(index.leads(pool.positions(list(keys))))
    position = {key: i for i, key in enumerate(pool.keys.tolist())}
    for first, second in known:
        if first in position and second in position:
            candidates |= {
                CandidatePair(position[first], position[second], factor) for factor in FACTORS
            }
    involved = pool.keys[[side for c in candidates for side in (c.first, c.second)]]
    provenance = read_provenance(set(involved.tolist())) if candidates else {}
    best: dict[tuple[int, int], SuspectedPair] = {}
    authors = {c: _authors(pool, c, provenance) for c in sorted(candidates)}
    cases = [
        Case(c.first, c.second, c.factor, one_lab=shared is None or bool(shared.telling))
        for c, shared in authors.items()
    ]
    for (c, shared), agreement in zip(authors.items(), score_cases(pool, cases), strict=True):
        if agreement and (suspect := _score_pair(index, c, shared, agreement)):
            pair = suspect.first, suspect.second
            best[pair] = max(best.get(pair, suspect), suspect, key=lambda scored: scored.score)
    return list(best.values())


def _authors(
    pool: Pool, candidate: CandidatePair, provenance: Mapping[int, Provenance]
) -> SharedAuthors | None:
    """Return the shared authors, or None if the two series cite the same source."""
    first, second = (
        provenance.get(int(pool.keys[side]), Provenance())
        for side in (candidate.first, candidate.second)
    )
    # The series of one paper always share their authors, so there the names say nothing.
    return None if first.sources & second.sources else shared_authors(first.authors, second.authors)


def _score_pair(
    index: Index, candidate: CandidatePair, authors: SharedAuthors | None, agreement: Agreement
) -> SuspectedPair | None:
    """Score a pair whose tests agree. Return None if the score is below MIN_SCORE."""
    pool = index.pool
    first, second = int(pool.keys[candidate.first]), int(pool.keys[candidate.second])
    odds = agreement.log_ratio + math.log(SHARE_REPUBLISHED)
    odds += (authors.log_factor if authors else 0) - AMPLITUDE_PENALTY * (candidate.factor != 1)
    if odds - math.log(MIN_RIVALS) < MIN_SCORE * math.log(10):
        return None

    # Count neighbours midway between the matched tests, so that the series' order does not matter.
    a, b, shift = agreement.first, agreement.second, math.log(candidate.factor)
    x, y = (pool.x[a] + pool.x[b] - shift) / 2, (pool.y[a] + pool.y[b]) / 2
    neighbours = max(index.crowd(x + step, y) for step in {0.0, shift})
    rivals = MIN_RIVALS + RIVALS_FOR_EACH_NEIGHBOUR * max(neighbours - 2, 0)
    score = (odds - math.log(rivals)) / math.log(10)
    if score < MIN_SCORE:
        return None
    matches = np.column_stack([pool.ids[a], pool.ids[b]]).tolist()
    evidence = evidence_in_words(pool, candidate, agreement, authors, rivals, score)
    return SuspectedPair(first, second, candidate.factor, matches, round(score, 1), evidence)
