"""The grid's columns, and the conversion of a stored test to a row."""

from dataclasses import dataclass, replace

from evaluation import CRITERIA
from evaluation.sample import FAILURE_CRITERIA
from fatigue_db.common.glossary import term_of
from fatigue_db.entry.forms.base import form_text
from fatigue_db.records.choices import FailureLocation, ReadFrom
from fatigue_db.records.models import CYCLE_FIELDS, FatigueTest
from fatigue_db.records.plausibility import life_field

Row = dict[str, str]
MAX_ROWS = 1000
CRITERION_OF = {name: criterion for criterion, name in CYCLE_FIELDS.items()}
FURTHER_COUNTS = [CYCLE_FIELDS[criterion] for criterion in FAILURE_CRITERIA]


@dataclass(frozen=True)
class Column:
    """A column of the grid. Those marked `further` are hidden while they are empty."""

    name: str
    label: str
    meaning: str
    suggestions: tuple[str, ...] = ()
    further: bool = False


def _column(name: str, suggestions: tuple[str, ...] = ()) -> Column:
    term = term_of(FatigueTest, name)
    return Column(name, term.label, term.meaning, suggestions)


_CRITERIA = "; ".join(f"{name} {CRITERIA[name]}" for name in FAILURE_CRITERIA)
COLUMNS = (
    _column("specimen"),
    _column("stress_range"),
    Column("cycles", "Cycles", "At failure, or at the stop. A leading > marks a run-out."),
    Column(
        "runout",
        "Run-out",
        "“run-out”, “yes” or “x” if the test was stopped without failure. Empty is a failure.",
        ("failure", "run-out"),
    ),
    Column("criterion", "Criterion", f"Of a failure: {_CRITERIA}. Empty is N0.", FAILURE_CRITERIA),
    _column("stress_ratio"),
    _column("failure_location", suggestions=tuple(FailureLocation.values)),
    _column("read_from", suggestions=tuple(ReadFrom.values)),
    _column("retested", suggestions=("yes", "no")),
    _column("remarks"),
    *(
        Column(name, f"Also {CRITERION_OF[name]}", term_of(FatigueTest, name).meaning, further=True)
        for name in FURTHER_COUNTS
    ),
    replace(_column("doubt"), further=True),
)
LABELS = {column.name: column.label for column in COLUMNS}
PLAIN_FIELDS = ("specimen", "stress_range", "stress_ratio", "failure_location", "read_from")


def row_of(test: FatigueTest) -> Row:
    """Return a stored test as a grid row, without its empty cells."""
    life = life_field(test)
    cells = {
        "id": test.pk,
        **{name: getattr(test, name) for name in (*PLAIN_FIELDS, "retested", "remarks", "doubt")},
        "cycles": getattr(test, life),
        "runout": "run-out" if test.runout else "",
        "criterion": "" if test.runout else CRITERION_OF[life],
        **{name: getattr(test, name) for name in FURTHER_COUNTS if name != life},
    }
    return {name: text for name, value in cells.items() if (text := form_text(value))}
