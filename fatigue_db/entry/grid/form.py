"""The grid as a form: one field, which holds its rows as JSON."""

import json
from collections import defaultdict
from typing import Any

from django import forms
from django.core.exceptions import BadRequest

from evaluation.wording import counted
from fatigue_db.entry.conflicts import OtherEdit, Values, merge
from fatigue_db.entry.forms.base import RecordForm, same_line_ends
from fatigue_db.entry.grid.columns import LABELS, MAX_ROWS, Row, row_of
from fatigue_db.entry.grid.rows import cell_of, checked_row
from fatigue_db.exchange.reading import read_runout_flag
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.plots.sn_diagram import sn_diagram
from fatigue_db.records import plausibility
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.samples import columns_of, sample_of
from fatigue_db.records.services import save_tests


def _tidied_rows(rows: Any) -> list[Row]:
    """Without empty cells. Only a broken page, and no typing, sends other than rows of texts."""
    if not isinstance(rows, list) or not all(
        isinstance(row, dict)
        and row.keys() <= {"id", *LABELS}
        and all(isinstance(text, str) for text in row.values())
        for row in rows
    ):
        raise BadRequest("The rows of the grid cannot be read. Reload the page.")
    return [
        {
            name: same_line_ends(text).strip().encode(errors="replace").decode()
            for name, text in row.items()
            if text.strip()
        }
        for row in rows
    ]


def is_empty(row: Row) -> bool:
    return not row.keys() - {"id"}


class GridForm(RecordForm):
    """A stored test whose row is gone or emptied is deleted."""

    def build(self) -> None:
        self.rows: list[Row] = (self.data if self.is_bound else self.initial)["rows"]
        self.tests: dict[int, FatigueTest] = {}
        self.changed: list[FatigueTest] = []
        self.removed: set[int] = set()
        self.cell_problems: dict[int, dict[str, str]] = {}
        self.cell_doubts: dict[int, dict[str, str]] = defaultdict(dict)
        self.series_doubts: list[str] = []

    @classmethod
    def stored(cls, record: Series) -> Values:
        return {"rows": [row_of(test) for test in record.tests.all()]}

    @classmethod
    def sent(cls, post: Any) -> Values:
        try:
            rows = json.loads(post.get("rows", ""))
        except (ValueError, RecursionError):
            rows = None
        return {"rows": _tidied_rows(rows), "confirm": post.get("confirm", "")}

    def clean(self) -> None:
        filled = {place: row for place, row in enumerate(self.rows) if not is_empty(row)}
        if len(filled) > MAX_ROWS:
            raise forms.ValidationError(f"The grid takes {MAX_ROWS:,} tests, not {len(filled):,}.")
        stored = {str(test.pk): test for test in self.record.tests.all()}
        unseen = dict(stored)
        for place, row in filled.items():
            earlier = unseen.pop(row.get("id", ""), None)
            if earlier and row == row_of(earlier):
                self.tests[place] = earlier
                continue
            test, problems = checked_row(row)
            test.pk = earlier and earlier.pk
            if problems:
                self.cell_problems[place] = problems
            else:
                self.tests[place] = test
                self.changed.append(test)
        self.removed = {test.pk for test in unseen.values()}
        self._find_doubts([test for test in stored.values() if test.pk not in self.removed])
        if size := sum(map(len, self.cell_problems.values())):
            raise forms.ValidationError(f"Correct {counted(size, 'marked cell')}.")

    def save(self) -> Series:
        series: Series = self.record
        save_tests(series, self.changed, self.removed)
        return series

    def counts(self) -> str:
        runouts = sum(test.runout for test in self.tests.values())
        return f"{counted(len(self.tests) - runouts, 'failure')} and {counted(runouts, 'run-out')}"

    def report(self) -> Values:
        """What the page shows of a checked grid."""
        notes = [f"{counted(len(self.cell_problems), 'row')} with errors"] * bool(
            self.cell_problems
        )
        notes += [f"{counted(len(self.removed), 'stored test')} to be deleted"] * bool(self.removed)
        return {
            "problems": self.cell_problems,
            "doubts": self.cell_doubts,
            "series_doubts": self.series_doubts,
            "doubts_key": self.doubts_key if self.doubts else "",
            "counts": "; ".join([self.counts(), *notes]) + ".",
            "figure": self._figure(),
        }

    def merged(self, opened: Values, theirs: Values) -> tuple[Values, list[OtherEdit]]:
        first, other, mine = (
            {row["id"]: row for row in rows if "id" in row and not is_empty(row)}
            for rows in (_tidied_rows(opened.get("rows")), theirs["rows"], self.rows)
        )
        rows, edits = [], []
        for pk, row in other.items():
            what = f"Test {row.get('specimen', pk)}"
            if pk in first and pk in mine:
                labels = {name: f"{what}, {label}" for name, label in LABELS.items()}
                own, found = merge(first[pk], mine[pk], row, labels)
                rows.append(own)
                edits += found
            elif first.get(pk) != row:
                rows.append(row)
                edits.append(OtherEdit(what, "changed, so it is back" if pk in first else "added"))
        for pk in (pk for pk in first if pk not in other):
            kept = pk in mine and mine[pk] != first[pk]
            rows += (
                [{name: text for name, text in mine[pk].items() if name != "id"}] if kept else []
            )
            what = f"Test {first[pk].get('specimen', pk)}"
            edits.append(OtherEdit(what, "deleted", "a change, as a new row" if kept else None))
        added = [row for row in self.rows if "id" not in row and row]
        return {"rows": _tidied_rows(rows + added)}, edits

    def _find_doubts(self, stored: list[FatigueTest]) -> None:
        places, tests = list(self.tests), list(self.tests.values())
        tensile = plausibility.tensile_strength(self.record.materials.all())
        for doubt in plausibility.fatigue_test_doubts(tests, tensile, stored):
            row = doubt.row or 0
            cell = cell_of(doubt.field, plausibility.life_field(tests[row]))
            self._doubt_cell(places[row], cell, doubt.message)
        for place, test in self.tests.items():
            is_unmarked = not test.runout and "runout" not in self.rows[place]
            says_runout = is_unmarked and read_runout_flag(test.remarks, yes_means=None)
            if says_runout and test in self.changed:
                self._doubt_cell(
                    place, "runout", "Empty is a failure, but the remark says run-out."
                )
        sources = self.record.cited_sources
        self.series_doubts = plausibility.whole_series_doubts(
            self.record, sources, self.changed, stored
        )
        for message in self.series_doubts:
            self.doubt("rows", message)

    def _doubt_cell(self, place: int, cell: str, message: str) -> None:
        self.cell_doubts[place].setdefault(cell, message)
        self.doubt(f"{place}-{cell}", message)

    def _figure(self) -> Values | None:
        if not self.tests:
            return None
        columns = columns_of(self.tests.values())
        columns["series"] = list(self.tests)
        sample = sample_of(columns, {place: f"Row {place + 1}" for place in self.tests})
        symbol = stress_symbol([self.record.detail and self.record.detail.stress_kind])
        return sn_diagram(sample, sample.lives(), groups=[""] * len(sample), symbol=symbol)
