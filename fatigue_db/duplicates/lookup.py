"""Warnings for series that are about to be saved: which others they seem to repeat."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.arrays import Floats
from evaluation.wording import counted
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates import scan
from fatigue_db.duplicates.matching.pairs import Finding, Provenance, find_pairs
from fatigue_db.duplicates.matching.pool import Pool
from fatigue_db.duplicates.models import Pair, holding
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.plausibility import life_field

MAX_NAMED = 5


@dataclass(frozen=True)
class Candidate:
    """An unsaved series. A test without a stress range or cycles (None) is passed over.

    `authors` are those of its sources, parted by semicolons. `ignore` is the ID of the stored
    series that it will replace. `name` stands for it in the sentences of other candidates.
    `sources` are the IDs of stored sources that it cites, or any other keys for unsaved ones.
    """

    stresses: Sequence[float | None]
    cycles: Sequence[float | None]
    runouts: Sequence[bool]
    authors: str = ""
    ignore: int | None = None
    name: str = ""
    sources: Collection[Hashable] = ()


def resembling(candidates: Sequence[Candidate]) -> list[list[str]]:
    """For each candidate, a sentence on each stored series or earlier candidate that it repeats.

    A pair that is on record already is not brought up again.
    """
    own = _table(candidates)
    stored = scan.tests_around(own, read_already=())
    replaced = [c.ignore for c in candidates if c.ignore is not None]
    stored = stored[~np.isin(stored[:, scan.SERIES], replaced)]

    def read_provenance(keys: Collection[int]) -> dict[int, Provenance]:
        unsaved = {key: _provenance(candidates[~key]) for key in keys if key < 0}
        return unsaved | scan.read_provenance([key for key in keys if key > 0])

    # Candidate i has the key ~i, which is negative: so it is the first of any pair it is in.
    keys = [~place for place in range(len(candidates))]
    findings = find_pairs(Pool(*np.concatenate([own, stored]).T), keys, read_provenance)
    names = _names({found.second for found in findings if found.second > 0})
    names |= {
        ~place: f"“{c.name}”, which comes with it" if c.name else f"series {place + 1} of these"
        for place, c in enumerate(candidates)
    }
    known = _known_pairs(replaced)
    by_candidate = defaultdict(list)
    for found in sorted(findings, key=lambda found: -found.score):
        # A stored series may have been deleted since its tests were read.
        if found.second in names and (candidates[~found.first].ignore, found.second) not in known:
            by_candidate[found.first].append(found)
    return [_sentences(by_candidate[key], names) for key in keys]


def repeated_series(
    series: Series, sources: Sequence[Source], tests: Sequence[FatigueTest], **_: object
) -> list[str]:
    """The sentences for one series that is being entered."""
    candidate = Candidate(
        [test.stress_range for test in tests],
        [getattr(test, life_field(test)) for test in tests],
        [test.runout for test in tests],
        authors="; ".join(filter(None, (source.authors for source in sources))),
        ignore=series.pk,
        sources=[source.pk for source in sources],
    )
    return resembling([candidate])[0]


def _table(candidates: Sequence[Candidate]) -> Floats:
    rows = [
        (~place, number, *test)
        for place, c in enumerate(candidates)
        for number, test in enumerate(zip(c.stresses, c.cycles, c.runouts, strict=True))
    ]
    return np.array(rows, dtype=float).reshape(-1, 5)


def _provenance(candidate: Candidate) -> Provenance:
    # Without keys, candidates with the very same authors are taken to come from one paper.
    sources = candidate.sources or filter(None, [candidate.authors])
    return Provenance(candidate.authors, frozenset(sources))


def _names(ids: Collection[int]) -> dict[int, str]:
    if not ids:
        return {}
    stored = Series.objects.filter(IdList(ids).holds("pk", by_index=True)).only("name", "subseries")
    return {series.pk: f"the stored series “{series}” (ID {series.pk})" for series in stored}


def _known_pairs(ids: list[int]) -> set[tuple[int | None, int]]:
    pairs = Pair.objects.filter(holding(IdList(ids))).values_list("first", "second") if ids else ()
    return {both for one, other in pairs for both in ((one, other), (other, one))}


def _sentences(findings: list[Finding], names: dict[int, str]) -> list[str]:
    sentences = [
        f"These tests may repeat {names[found.second]}. {found.evidence[0]}"
        for found in findings[:MAX_NAMED]
    ]
    if more := len(findings[MAX_NAMED:]):
        sentences.append(f"They also resemble {counted(more, 'more series', 'more series')}.")
    return sentences
