"""The tests of a file, and how they were read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from evaluation import Sample
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.choices import CRITERION_ROLES
from fatigue_db.exchange.reading.messages import MappedColumn, Problem

SAME_TEST = ("series", "specimen", "stress_range")


@dataclass(frozen=True)
class ReadTests:
    """`columns` holds one value for each of `lines`, in MPa and single cycles.

    It always has stress_range and runout, and cycles or some of cycles_n0 to cycles_n6. A value
    that cannot be read is None, and so is a number that is not given; text not given is "".
    """

    columns: dict[str, list[Any]]
    lines: list[int]
    reading: str
    warnings: list[str]
    mapping: list[MappedColumn]
    problems: list[Problem]
    questions: list[Question]

    def require_certain(self) -> None:
        if self.problems or self.questions:
            messages = (problem.message for problem in self.problems)
            raise UnreadableFileError(*messages, questions=self.questions)

    def require_one_row_for_each_specimen(self) -> None:
        """A specimen with a row for each of several criteria would count several times."""
        if not {"criterion", "specimen"} <= self.columns.keys():
            return
        first_rows: dict[tuple[Any, ...], int] = {}
        criteria = self.columns["criterion"]
        for row, specimen in enumerate(self.columns["specimen"]):
            key = tuple(self.columns[n][row] for n in SAME_TEST if n in self.columns)
            first = first_rows.setdefault(key, row)
            if specimen and criteria[first] != criteria[row]:
                raise UnreadableFileError(
                    f"Lines {self.lines[first]} and {self.lines[row]} give specimen {specimen!r} "
                    f"twice, for {criteria[first]} and {criteria[row]}. Choose a criterion."
                )

    def cycles_by_criterion(self, rows: Sequence[int] | None = None) -> dict[str, list[Any]]:
        """The counts under "N0" to "N6", whether the file has one column for them or several."""
        rows = range(len(self.lines)) if rows is None else rows
        cycles = {
            name: [self.columns[role][row] for row in rows]
            for role, name in CRITERION_ROLES.items()
            if role in self.columns
        }
        criteria = self.columns.get("criterion")
        for place, row in enumerate(rows if "cycles" in self.columns else ()):
            name = criteria[row] if criteria else "N0"
            if name and (count := self.columns["cycles"][row]):
                if name not in cycles:
                    cycles[name] = [None] * len(rows)
                cycles[name][place] = cycles[name][place] or count
        return cycles

    def sample(self, rows: Sequence[int] | None = None) -> Sample:
        """All tests, or those of these rows. Raises while there are problems or questions."""
        self.require_certain()
        rows = range(len(self.lines)) if rows is None else rows
        picked = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        specimens = picked.get("specimen", [""] * len(rows))
        locations = picked.get("failure_location")
        return Sample(
            picked["stress_range"],
            self.cycles_by_criterion(rows),
            picked["runout"],
            retested=picked.get("retested"),
            failure_location=locations and [location.lower() for location in locations],
            specimen=[
                s or f"line {self.lines[row]}" for s, row in zip(specimens, rows, strict=True)
            ],
            series=picked.get("series"),
        )
