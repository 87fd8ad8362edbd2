"""Finds the duplicates among tests that are evaluated together, and warns about them."""

from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from evaluation import Caution
from evaluation.wording import counted, listed
from fatigue_db.duplicates.models import Pair, Status
from fatigue_db.duplicates.originals import repeats_in
from fatigue_db.records.models import Series
from fatigue_db.records.search import Selection

MAX_NAMED = 5


class Overlaps:
    """The duplicates among some tests, given by their IDs. A row is an index into those IDs."""

    def __init__(self, tests: Sequence[int]) -> None:
        self.rows = {pk: row for row, pk in enumerate(tests)}
        pairs = Pair.unrecorded.filter(current=True).exclude(status=Status.DISMISSED)
        # In one query, so that a pair that is being judged is seen as one or the other.
        fields = ("first", "second", "original", "matches", "factor")
        self.pairs = list(pairs.only(*fields)) if tests else []

    def among(self, tests: Sequence[int]) -> "Overlaps":
        """Return the duplicates among some of the tests, without asking the database again."""
        part = Overlaps([])
        part.rows, part.pairs = {pk: row for row, pk in enumerate(tests)}, self.pairs
        return part

    @cached_property
    def repeats(self) -> list[list[int]]:
        """Groups of rows that are confirmed to be one test, the original first."""
        originals = {pair: pair.original_id for pair in self.pairs if pair.original_id}
        return self.rows_of(repeats_in(originals))

    def rows_of(self, groups: Iterable[Iterable[int]]) -> list[list[int]]:
        """Turn groups of test IDs into groups of rows, where at least two of the tests are here."""
        present = ([self.rows[pk] for pk in group if pk in self.rows] for group in groups)
        return [rows for rows in present if len(rows) > 1]

    def cautions(self, left_out: Collection[int] = ()) -> list[Caution]:
        """Return a warning if suspected pairs would make tests count twice.

        `left_out` are rows that are not evaluated. A test that is left out still counts through a
        confirmed duplicate that is kept.
        """
        counts_as = {row: row for row in self.rows.values() if row not in left_out}
        for group in self.repeats:
            if (kept := next((row for row in group if row in counts_as), None)) is not None:
                counts_as |= dict.fromkeys(group, kept)

        def counts_twice(match: list[int]) -> bool:
            first, second = (counts_as.get(self.rows.get(pk, -1)) for pk in match)
            return None not in (first, second) and first != second

        doubled = {
            pair: count
            for pair in self.pairs
            if pair.original_id is None and (count := sum(map(counts_twice, pair.matches)))
        }
        return [Caution("suspected_duplicates", _double_count_message(doubled))] if doubled else []


def pooling_notes(selection: Selection) -> list[str]:
    """Return notes on duplicates for the form of a new evaluation, before options are chosen."""
    failures = selection.tests().filter(runout=False)
    overlaps = Overlaps(list(failures.values_list("pk", flat=True)))
    notes = [warning.message for warning in overlaps.cautions()]
    if copies := sum(len(rows) - 1 for rows in overlaps.repeats):
        notes.append(
            f"Confirmed duplicates count once in a pooled evaluation: up to "
            f"{counted(copies, 'failure')} will be left out, where the same test counts in "
            "another series."
        )
    return notes


def _double_count_message(doubled: dict[Pair, int]) -> str:
    """Word the warning. `doubled` maps each pair to the number of its tests that count twice."""
    named = sorted(doubled, key=lambda pair: -doubled[pair])[:MAX_NAMED]
    ids = [pk for pair in named for pk in (pair.first_id, pair.second_id)]
    series = Series.objects.only("name", "subseries").in_bulk(ids)
    phrases = [
        f"“{series.get(pair.first_id, pair.first_id)}” with "
        f"“{series.get(pair.second_id, pair.second_id)}” "
        f"(pair {pair.pk}, {counted(doubled[pair], 'test')}"
        + (")" if pair.factor == 1 else f", at {pair.factor:g} times the stress)")
        for pair in named
    ]
    if more := len(doubled) - len(named):
        phrases.append(counted(more, "more pair"))
    sentences = [
        "Tests may count twice when pooled, as these series are suspected duplicates: "
        f"{listed(phrases, most=MAX_NAMED)}. Once a curator confirms a pair, its tests count once."
    ]
    fitted = sum(pair.has_fitted_factor for pair in doubled)
    if fitted < len(doubled):
        sentences.append(
            "Until then, the search condition “Likely duplicate: no” leaves out the likelier "
            "copies."
        )
    if scaled := sum(pair.factor != 1 for pair in doubled):
        sentences.append(
            f"In {counted(scaled, 'pair')} the stresses differ by a factor, so at least one of the "
            "two series is not in nominal stress range, or was misread."
        )
    if fitted:
        sentences.append(
            "Unless that factor is 2 or 0.5, “Likely duplicate: no” keeps both series until a "
            "curator has said which is right."
        )
    return " ".join(sentences)
