"""Warnings that a series about to be saved seems to repeat the tests of another."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.arrays import Floats
from evaluation.wording import counted
from fatigue_db.common.id_lists import IdList
from fatigue_db.duplicates import scan
from fatigue_db.duplicates.matching.evidence import scale_note
from fatigue_db.duplicates.matching.pairs import Provenance, SuspectedPair, find_pairs
from fatigue_db.duplicates.matching.pool import FACTORS, Pool
from fatigue_db.duplicates.models import Pair, involving_series
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.plausibility import life_field

MAX_NAMED = 5


@dataclass(frozen=True)
class Candidate:
    """An unsaved series to compare. A test whose stress range or cycles is None is skipped.

    `authors` are those of its sources, separated by semicolons. `ignore` is the ID of the stored
    series that it will replace. `name` identifies it in the warnings of other candidates. `sources`
    are the IDs of stored sources that it cites, or any other keys for unsaved ones.
    """

    stresses: Sequence[float | None]
    cycles: Sequence[float | None]
    runouts: Sequence[bool]
    authors: str = ""
    ignore: int | None = None
    name: str = ""
    sources: Collection[Hashable] = ()


def warnings_for_candidates(
    candidates: Sequence[Candidate], at_any_scale: bool = True
) -> list[list[str]]:
    """Return each candidate's warnings about stored series or earlier candidates that it repeats.

    A pair that is already stored gets no warning, nor, without `at_any_scale`, one whose factor is
    fitted.
    """
    new_tests = _test_array(candidates)
    stored = scan.other_tests(new_tests, skip_series=())
    replaced = [c.ignore for c in candidates if c.ignore is not None]
    stored = stored[~np.isin(stored[:, scan.SERIES], replaced)]

    def read_provenance(keys: Collection[int]) -> dict[int, Provenance]:
        unsaved = {key: _provenance(candidates[~key]) for key in keys if key < 0}
        return unsaved | scan.read_provenance([key for key in keys if key > 0])

    # Candidate i has the negative key ~i. The lower key comes first in a pair, so a candidate comes
    # before a stored series, and before an earlier candidate.
    keys = [~index for index in range(len(candidates))]
    suspects = find_pairs(Pool(*np.concatenate([new_tests, stored]).T), keys, read_provenance)
    names = _stored_series_names({suspect.second for suspect in suspects if suspect.second > 0})
    names |= {
        ~index: f"“{c.name}”, which comes with it" if c.name else f"series {index + 1} of these"
        for index, c in enumerate(candidates)
    }
    stored_pairs = _stored_pairs(replaced)
    by_candidate = defaultdict(list)
    for suspect in sorted(suspects, key=lambda suspect: -suspect.score):
        # A stored series may have been deleted since its tests were read.
        if (
            suspect.second in names
            and (at_any_scale or suspect.factor in FACTORS)
            and (candidates[~suspect.first].ignore, suspect.second) not in stored_pairs
        ):
            by_candidate[suspect.first].append(suspect)
    return [_warnings(by_candidate[key], names) for key in keys]


def duplicate_warnings(
    series: Series,
    sources: Sequence[Source],
    tests: Sequence[FatigueTest],
    at_any_scale: bool,
    **_: object,
) -> list[str]:
    """Return the duplicate warnings for one series that is being entered."""
    candidate = Candidate(
        [test.stress_range for test in tests],
        [getattr(test, life_field(test)) for test in tests],
        [test.runout for test in tests],
        authors="; ".join(filter(None, (source.authors for source in sources))),
        ignore=series.pk,
        sources=[source.pk for source in sources],
    )
    return warnings_for_candidates([candidate], at_any_scale)[0]


def _test_array(candidates: Sequence[Candidate]) -> Floats:
    """Return the candidates' tests as an array with the columns defined in `scan`."""
    rows = [
        (~index, number, *test)
        for index, c in enumerate(candidates)
        for number, test in enumerate(zip(c.stresses, c.cycles, c.runouts, strict=True))
    ]
    return np.array(rows, dtype=float).reshape(-1, 5)


def _provenance(candidate: Candidate) -> Provenance:
    # Without keys, candidates with the very same authors are taken to come from one paper.
    sources = candidate.sources or filter(None, [candidate.authors])
    return Provenance(candidate.authors, frozenset(sources))


def _stored_series_names(ids: Collection[int]) -> dict[int, str]:
    if not ids:
        return {}
    stored = Series.objects.filter(IdList(ids).holds("pk", by_index=True)).only("name", "subseries")
    return {series.pk: f"the stored series “{series}” (ID {series.pk})" for series in stored}


def _stored_pairs(ids: list[int]) -> set[tuple[int | None, int]]:
    """Return the stored pairs that involve these series, each in both orders."""
    pairs = (
        Pair.objects.filter(involving_series(IdList(ids))).values_list("first", "second")
        if ids
        else ()
    )
    return {both for first, second in pairs for both in ((first, second), (second, first))}


def _warnings(suspects: list[SuspectedPair], names: dict[int, str]) -> list[str]:
    warnings = [
        f"These tests may repeat {names[suspect.second]}. {suspect.evidence[0]} "
        f"{scale_note(suspect.factor, 'this one', 'that series')}".rstrip()
        for suspect in suspects[:MAX_NAMED]
    ]
    if more := len(suspects[MAX_NAMED:]):
        warnings.append(f"They also resemble {counted(more, 'more series', 'more series')}.")
    return warnings
