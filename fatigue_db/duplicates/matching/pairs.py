"""From a pool to its suspected pairs: the agreement of the tests, the crowd and the authors."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from fatigue_db.duplicates.matching.authors import SharedAuthors, shared_authors
from fatigue_db.duplicates.matching.evidence import evidence_in_words
from fatigue_db.duplicates.matching.neighbours import COST_OF_AMPLITUDES, Index, Lead
from fatigue_db.duplicates.matching.pool import FACTORS, Pool
from fatigue_db.duplicates.matching.score import Agreement, Case, weigh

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
class Finding:
    """`first` is the lower key. `matches` holds the IDs of tests, the first series' first.

    `score` is log₁₀ of the odds of a copy against chance.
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
) -> list[Finding]:
    """The suspected pairs that hold one of `keys`. `known` pairs need not be shortlisted."""
    index = Index(pool)
    leads = set(index.leads(pool.positions(list(keys))))
    position = {key: place for place, key in enumerate(pool.keys.tolist())}
    for one, other in known:
        if one in position and other in position:
            leads |= {Lead(position[one], position[other], factor) for factor in FACTORS}
    involved = pool.keys[[side for lead in leads for side in (lead.first, lead.second)]]
    provenance = read_provenance(set(involved.tolist())) if leads else {}
    best: dict[tuple[int, int], Finding] = {}
    authors = {lead: _authors(pool, lead, provenance) for lead in sorted(leads)}
    cases = [
        Case(lead.first, lead.second, lead.factor, one_lab=shared is None or bool(shared.telling))
        for lead, shared in authors.items()
    ]
    for (lead, shared), agreement in zip(authors.items(), weigh(pool, cases), strict=True):
        if agreement and (finding := _finding(index, lead, shared, agreement)):
            pair = finding.first, finding.second
            best[pair] = max(best.get(pair, finding), finding, key=lambda found: found.score)
    return list(best.values())


def _authors(pool: Pool, lead: Lead, provenance: Mapping[int, Provenance]) -> SharedAuthors | None:
    one, other = (
        provenance.get(int(pool.keys[side]), Provenance()) for side in (lead.first, lead.second)
    )
    # The series of one paper always share their authors, so there the names say nothing.
    return None if one.sources & other.sources else shared_authors(one.authors, other.authors)


def _finding(
    index: Index, lead: Lead, authors: SharedAuthors | None, agreement: Agreement
) -> Finding | None:
    pool = index.pool
    first, second = int(pool.keys[lead.first]), int(pool.keys[lead.second])
    odds = agreement.log_ratio + math.log(SHARE_REPUBLISHED)
    odds += (authors.log_factor if authors else 0) - COST_OF_AMPLITUDES * (lead.factor != 1)
    if odds - math.log(MIN_RIVALS) < MIN_SCORE * math.log(10):
        return None

    # Midway between the two readings, the crowd is the same from whichever series one looks.
    a, b, shift = agreement.first, agreement.second, math.log(lead.factor)
    x, y = (pool.x[a] + pool.x[b] - shift) / 2, (pool.y[a] + pool.y[b]) / 2
    crowd = max(index.crowd(x + step, y) for step in {0.0, shift})
    rivals = MIN_RIVALS + RIVALS_FOR_EACH_NEIGHBOUR * max(crowd - 2, 0)
    score = (odds - math.log(rivals)) / math.log(10)
    if score < MIN_SCORE:
        return None
    matches = np.column_stack([pool.ids[a], pool.ids[b]]).tolist()
    evidence = evidence_in_words(pool, lead, agreement, authors, rivals, score)
    return Finding(first, second, lead.factor, matches, round(score, 1), evidence)
