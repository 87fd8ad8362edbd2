"""The form behind the grid. It receives all rows as JSON in one field."""

import json
from collections import defaultdict
from typing import Any

from django import forms
from django.core.exceptions import BadRequest

from evaluation.wording import counted
from fatigue_db.entry.conflicts import OtherEdit, Values, merge
from fatigue_db.entry.forms.base import RecordForm, normalise_line_ends
from fatigue_db.entry.grid.columns import LABELS, MAX_ROWS, Row, row_of
from fatigue_db.entry.grid.rows import cell_of, parse_row
from fatigue_db.exchange.reading import read_runout_flag
from fatigue_db.plots.axes import stress_symbol
from fatigue_db.plots.sn_diagram import sn_diagram
from fatigue_db.records import plausibility
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.samples import columns_of, sample_of
from fatigue_db.records.services import save_tests


def _normalised_rows(rows: Any) -> list[Row]:
    """Return the rows with their text normalised and their empty cells removed.

    Raises BadRequest unless they are rows of text. Only a broken page can cause that, not typing.
    """
    if not isinstance(rows, list) or not all(
        isinstance(row, dict)
        and row.keys() <= {"id", *LABELS}
        and all(isinstance(text, str) for text in row.values())
        for row in rows
    ):
        raise BadRequest("The rows of the grid cannot be read. Reload the page.")
    return [
        {
            name: normalise_line_ends(text).strip().encode(errors="replace").decode()
            for name, text in row.items()
            if text.strip()
        }
        for row in rows
    ]


def is_empty(row: Row) -> bool:
    return not row.keys() - {"id"}


class GridForm(RecordForm):
    """Validates and saves the tests of a series.

    A stored test whose row is removed or emptied is deleted.
    """

    def build(self) -> None:
        self.rows: list[Row] = (self.data if self.is_bound else self.initial)["rows"]
        self.tests: dict[int, FatigueTest] = {}
        self.changed: list[FatigueTest] = []
        self.removed: set[int] = set()
        self.cell_errors: dict[int, dict[str, str]] = {}
        self.cell_warnings: dict[int, dict[str, str]] = defaultdict(dict)
        self.series_warnings: list[str] = []

    @classmethod
    def stored(cls, record: Series) -> Values:
        return {"rows": [row_of(test) for test in record.tests.all()]}

    @classmethod
    def sent(cls, post: Any) -> Values:
        try:
            rows = json.loads(post.get("rows", ""))
        except (ValueError, RecursionError):
            rows = None
        return {"rows": _normalised_rows(rows), "confirm": post.get("confirm", "")}

    def clean(self) -> None:
        filled = {index: row for index, row in enumerate(self.rows) if not is_empty(row)}
        if len(filled) > MAX_ROWS:
            raise forms.ValidationError(f"The grid takes {MAX_ROWS:,} tests, not {len(filled):,}.")
        stored = {str(test.pk): test for test in self.record.tests.all()}
        unseen = dict(stored)
        for index, row in filled.items():
            stored_test = unseen.pop(row.get("id", ""), None)
            if stored_test and row == row_of(stored_test):
                self.tests[index] = stored_test
                continue
            test, errors = parse_row(row)
            test.pk = stored_test and stored_test.pk
            if errors:
                self.cell_errors[index] = errors
            else:
                self.tests[index] = test
                self.changed.append(test)
        self.removed = {test.pk for test in unseen.values()}
        self._find_warnings([test for test in stored.values() if test.pk not in self.removed])
        if error_count := sum(map(len, self.cell_errors.values())):
            raise forms.ValidationError(f"Correct {counted(error_count, 'marked cell')}.")

    def save(self) -> Series:
        series: Series = self.record
        save_tests(series, self.changed, self.removed)
        return series

    def counts(self) -> str:
        """Return the numbers of failures and run-outs in words."""
        runouts = sum(test.runout for test in self.tests.values())
        return f"{counted(len(self.tests) - runouts, 'failure')} and {counted(runouts, 'run-out')}"

    def report(self) -> Values:
        """Return the errors, warnings, counts and diagram that the page shows after validation."""
        notes = [f"{counted(len(self.cell_errors), 'row')} with errors"] * bool(self.cell_errors)
        notes += [f"{counted(len(self.removed), 'stored test')} to be deleted"] * bool(self.removed)
        return {
            "problems": self.cell_errors,
            "doubts": self.cell_warnings,
            "series_doubts": self.series_warnings,
            "doubts_key": self.warnings_key if self.warnings else "",
            "counts": "; ".join([self.counts(), *notes]) + ".",
            "figure": self._figure(),
        }

    def merged(self, opened: Values, theirs: Values) -> tuple[Values, list[OtherEdit]]:
        """Merge the submitted rows with those that someone else has saved, test by test."""
        opened_rows, their_rows, my_rows = (
            {row["id"]: row for row in rows if "id" in row and not is_empty(row)}
            for rows in (_normalised_rows(opened.get("rows")), theirs["rows"], self.rows)
        )
        rows, edits = [], []
        for pk, row in their_rows.items():
            what = f"Test {row.get('specimen', pk)}"
            if pk in opened_rows and pk in my_rows:
                labels = {name: f"{what}, {label}" for name, label in LABELS.items()}
                merged_row, row_edits = merge(opened_rows[pk], my_rows[pk], row, labels)
                rows.append(merged_row)
                edits += row_edits
            elif opened_rows.get(pk) != row:
                rows.append(row)
                edits.append(
                    OtherEdit(what, "changed, so it is back" if pk in opened_rows else "added")
                )
        for pk in (pk for pk in opened_rows if pk not in their_rows):
            kept = pk in my_rows and my_rows[pk] != opened_rows[pk]
            rows += (
                [{name: text for name, text in my_rows[pk].items() if name != "id"}] if kept else []
            )
            what = f"Test {opened_rows[pk].get('specimen', pk)}"
            edits.append(OtherEdit(what, "deleted", "a change, as a new row" if kept else None))
        added = [row for row in self.rows if "id" not in row and row]
        return {"rows": _normalised_rows(rows + added)}, edits

    def _find_warnings(self, stored: list[FatigueTest]) -> None:
        indices, tests = list(self.tests), list(self.tests.values())
        tensile = plausibility.tensile_strength(self.record.materials.all())
        for warning in plausibility.fatigue_test_warnings(tests, tensile, stored):
            row = warning.row or 0
            cell = cell_of(warning.field, plausibility.life_field(tests[row]))
            self._warn_cell(indices[row], cell, warning.message)
        for index, test in self.tests.items():
            is_unmarked = not test.runout and "runout" not in self.rows[index]
            says_runout = is_unmarked and read_runout_flag(test.remarks, yes_means=None)
            if says_runout and test in self.changed:
                self._warn_cell(index, "runout", "Empty is a failure, but the remark says run-out.")
        sources = self.record.cited_sources
        self.series_warnings = plausibility.whole_series_warnings(
            self.record, sources, self.changed, stored, at_any_scale=True
        )
        for message in self.series_warnings:
            self.add_warning("rows", message)

    def _warn_cell(self, index: int, cell: str, message: str) -> None:
        self.cell_warnings[index].setdefault(cell, message)
        self.add_warning(f"{index}-{cell}", message)

    def _figure(self) -> Values | None:
        if not self.tests:
            return None
        columns = columns_of(self.tests.values())
        columns["series"] = list(self.tests)
        sample = sample_of(columns, {index: f"Row {index + 1}" for index in self.tests})
        symbol = stress_symbol([self.record.detail and self.record.detail.stress_kind])
        return sn_diagram(sample, sample.lives(), groups=[""] * len(sample), symbol=symbol)
