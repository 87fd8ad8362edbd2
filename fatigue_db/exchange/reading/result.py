"""The result of reading a file of tests."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from evaluation import Sample
from evaluation.sample import AMPLITUDE_LABELS, condition_labels, joined_label, trait_columns
from fatigue_db.exchange.errors import Question, UnreadableFileError
from fatigue_db.exchange.reading.choices import CRITERION_ROLES
from fatigue_db.exchange.reading.messages import MappedColumn, Problem

SAME_TEST = ("series", "specimen", "stress_range")


@dataclass(frozen=True, eq=False)
class SeriesDescription:
    """What one of our exports, or our template, says of a series. None or empty means unknown.

    The tests of one series share one instance.

    Attributes
    ----------
    detail : str or None
        Its code in the catalogue, such as "8.5-1".
    stress_concept, loading : str or None
        Such as "nominal" and "axial".
    materials, treatments : tuple of str
        The families of its metals, and what was done after welding.
    constant_amplitude, corrosive : bool or None
        Whether it ran at constant amplitude, and whether its specimens corroded.
    temperature : float or None
        During the tests, in °C.
    properties : mapping of str to float
        Its dimensions, by their keys in the catalogue.
    choices : mapping of str to str
        Its properties that are choices, such as {"thread": "rolled"}.
    source : str or None
        Its first source, by a name that no other source in the file has.
    """

    detail: str | None = None
    stress_concept: str | None = None
    loading: str | None = None
    materials: tuple[str, ...] = ()
    treatments: tuple[str, ...] = ()
    constant_amplitude: bool | None = None
    corrosive: bool | None = None
    temperature: float | None = None
    properties: Mapping[str, float] = field(default_factory=dict)
    choices: Mapping[str, str] = field(default_factory=dict)
    source: str | None = None

    def labels(self) -> dict[str, str | None]:
        """Return its label for each trait of an `evaluation.Sample` that a file can give."""
        return {
            "detail": self.detail,
            "stress_concept": self.stress_concept,
            "material_family": joined_label(self.materials),
            "treatment": joined_label(self.treatments),
            "amplitude": AMPLITUDE_LABELS[self.constant_amplitude],
            **condition_labels(self.corrosive, self.temperature, self.loading),
        }


NOT_DESCRIBED = SeriesDescription()


@dataclass(frozen=True)
class ReadTests:
    """The tests in a file and how they were read, from `read_tests` or `inspect_tests`.

    Attributes
    ----------
    columns : dict of str to list
        One value for each test, by role, with stresses in MPa and lives in cycles. It always has
        "stress_range", "runout", and "cycles" or some of "cycles_n0" to "cycles_n6". A value
        that cannot be read is None. So is a missing number, and missing text is "".
    lines : list of int
        Each test's line in the file or sheet, from 1.
    reading : str
        A sentence for the user on what was read, and how.
    warnings : list of str
        Warnings, which do not prevent the use of the tests.
    mapping : list of MappedColumn
        How each column of the file was read.
    problems : list of Problem
        The errors, in order of line.
    questions : list of Question
        What the user must still decide.
    descriptions : list of SeriesDescription
        For each test, what the file says of its series. Empty unless the file is one of ours.
    """

    columns: dict[str, list[Any]]
    lines: list[int]
    reading: str
    warnings: list[str]
    mapping: list[MappedColumn]
    problems: list[Problem]
    questions: list[Question]
    descriptions: list[SeriesDescription] = field(default_factory=list)

    def descriptions_of(self, rows: Sequence[int]) -> list[SeriesDescription]:
        """Return the description of each test at the indexes `rows`, which may say nothing."""
        return [self.descriptions[row] if self.descriptions else NOT_DESCRIBED for row in rows]

    def require_certain(self) -> None:
        """Raise UnreadableFileError if there is any error or open question."""
        if self.problems or self.questions:
            messages = (problem.message for problem in self.problems)
            raise UnreadableFileError(*messages, questions=self.questions)

    def require_one_row_for_each_specimen(self) -> None:
        """Raise UnreadableFileError if a specimen has rows for several criteria.

        An evaluation without a chosen criterion would count that specimen several times.
        """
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
        """Return the cycles of all tests, or of those at the indexes `rows`, by criterion.

        The keys are those of "N0" to "N6" that the file has, whether in one column or in several. A
        test without cycles for a criterion has None.
        """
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
        """Return all tests, or those at the indexes `rows`, as an `evaluation.Sample`.

        Raises UnreadableFileError if there is any error or open question.
        """
        self.require_certain()
        rows = range(len(self.lines)) if rows is None else rows
        picked = {name: [column[row] for row in rows] for name, column in self.columns.items()}
        specimens = picked.get("specimen", [""] * len(rows))
        locations = picked.get("failure_location")
        described = self.descriptions_of(rows) if self.descriptions else []
        labels = {series: series.labels() for series in set(described)}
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
            sources=picked.get("source"),
            traits=trait_columns([labels[series] for series in described]),
        )
