"""Finds the suspected duplicate pairs in a pool of tests.

A pair's score combines how well its tests agree, how many other tests lie nearby, and whether its
sources share authors.
"""

import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from fatigue_db.duplicates.matching.authors import SharedAuthors, shared_authors
from fatigue_db.duplicates.matching.evidence import evidence_in_words
from fatigue_db.duplicates.matching.neighbours import AMPLITUDE_PENALTY, CandidatePair, Index
from fatigue_db.duplicates.matching.pool import FACTORS, Pool, is_distinct_scale, stated_factor
from fatigue_db.duplicates.matching.scales import ScaleIndex
from fatigue_db.duplicates.matching.score import Agreement, Case, fitted_factor, score_cases

# Of twelve series on one S-N line, about one has a test within half the tolerance of a point.
RIVALS_FOR_EACH_NEIGHBOUR, MIN_RIVALS = 12, 20
# Of three series that span a life, about one has a test that near it, at whatever stress.
RIVALS_AT_ANY_STRESS = 3
SHARE_REPUBLISHED = 0.1
# Added to the log odds at a fitted factor if the sources share a distinctive author. It is mostly
# their own authors who report tests again in another stress, and few rivals are theirs.
OWN_CONVERSION_CREDIT = math.log(10)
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
    known: Mapping[tuple[int, int], float] | None = None,
) -> list[SuspectedPair]:
    """Return the suspected pairs that involve one of the series `keys`.

    The `known` pairs are scored even if no index shortlists them: at the usual factors, and near
    the factor that is given for each. A pair that agrees at a usual factor gets no other.
    """
    index, wanted = Index(pool), pool.positions(list(keys))
    scales = ScaleIndex(pool, index.all.rows)
    usual, guesses = set(index.leads(wanted)), scales.leads(wanted)
    position = {key: i for i, key in enumerate(pool.keys.tolist())}
    for (first, second), guess in (known or {}).items():
        if first in position and second in position:
            usual |= {CandidatePair(position[first], position[second], f) for f in FACTORS}
            guesses.append(CandidatePair(position[first], position[second], guess))
    candidates = sorted(usual | set(_with_fitted_factors(pool, guesses)))
    involved = pool.keys[[side for c in candidates for side in (c.first, c.second)]]
    provenance = read_provenance(set(involved.tolist())) if candidates else {}
    best: dict[tuple[int, int], SuspectedPair] = {}
    authors = {c: _authors(pool, c, provenance) for c in candidates}
    cases = [
        Case(c.first, c.second, c.factor, one_lab=shared is None or bool(shared.telling))
        for c, shared in authors.items()
    ]
    for (c, shared), agreement in zip(authors.items(), score_cases(pool, cases), strict=True):
        if agreement and (suspect := _score_pair(index, scales, c, shared, agreement)):
            pair = suspect.first, suspect.second
            best[pair] = max(
                best.get(pair, suspect), suspect, key=lambda s: (s.factor in FACTORS, s.score)
            )
    return list(best.values())


def _with_fitted_factors(pool: Pool, guesses: list[CandidatePair]) -> Iterator[CandidatePair]:
    for guess in guesses:
        factor = fitted_factor(pool, guess.first, guess.second, guess.factor)
        if factor and is_distinct_scale(math.log(factor)):
            yield replace(guess, factor=factor)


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
    index: Index,
    scales: ScaleIndex,
    candidate: CandidatePair,
    authors: SharedAuthors | None,
    agreement: Agreement,
) -> SuspectedPair | None:
    """Score a pair whose tests agree. Return None if the score is below MIN_SCORE."""
    pool = index.pool
    first, second = int(pool.keys[candidate.first]), int(pool.keys[candidate.second])
    odds = agreement.log_ratio + math.log(SHARE_REPUBLISHED)
    is_usual = candidate.factor in FACTORS
    odds += authors.log_factor if authors else 0
    if is_usual:
        odds -= AMPLITUDE_PENALTY * (candidate.factor != 1)
    elif authors and authors.telling:
        odds += OWN_CONVERSION_CREDIT
    if odds - math.log(MIN_RIVALS) < MIN_SCORE * math.log(10):
        return None

    # Count neighbours midway between the matched tests, so that the series' order does not matter.
    a, b, shift = agreement.first, agreement.second, math.log(candidate.factor)
    x, y = (pool.x[a] + pool.x[b] - shift) / 2, (pool.y[a] + pool.y[b]) / 2
    if is_usual:
        neighbours = max(index.crowd(x + step, y) for step in {0.0, shift})
        rivals = MIN_RIVALS + RIVALS_FOR_EACH_NEIGHBOUR * max(neighbours - 2, 0)
    else:
        # With a free factor, a series at any stress could have agreed.
        rivals = MIN_RIVALS + RIVALS_AT_ANY_STRESS * max(scales.crowd(y) - 2, 0)
        candidate = replace(candidate, factor=stated_factor(pool.x[b] - pool.x[a]))
        if candidate.factor in FACTORS:
            return None
    score = (odds - math.log(rivals)) / math.log(10)
    if score < MIN_SCORE:
        return None
    matches = np.column_stack([pool.ids[a], pool.ids[b]]).tolist()
    evidence = evidence_in_words(pool, candidate, agreement, authors, rivals, score)
    return SuspectedPair(first, second, candidate.factor, matches, round(score, 1), evidence)
