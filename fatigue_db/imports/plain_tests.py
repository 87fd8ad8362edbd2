"""The rows of a plain file as tests. What no field holds goes into a test's remarks."""

from collections.abc import Iterator, Mapping, Sequence

from evaluation.wording import listed
from fatigue_db.exchange.reading import ReadTests
from fatigue_db.formats.bundle import SeriesDraft, Values
from fatigue_db.formats.cycle_counts import STOP
from fatigue_db.records.choices import FailureLocation
from fatigue_db.records.models import CYCLE_FIELDS

COPIED = (
    *("specimen", "stress_range", "stress_ratio", "runout", "retested", "read_from"),
    *("failure_location", "remarks"),
)
LOCATIONS = frozenset(FailureLocation.values)
COUNTS = frozenset(CYCLE_FIELDS.values())
# Less than this is left by converting thousands of cycles, and was never in the file.
ROUNDING_NOISE = 1e-3


class PlainTests:
    """Turns rows into tests, and keeps the lines at which it had to change something."""

    def __init__(self, read: ReadTests) -> None:
        self.read = read
        self.copied = {name: read.columns[name] for name in COPIED if name in read.columns}
        self.counts = {CYCLE_FIELDS[name]: own for name, own in read.cycles_by_criterion().items()}
        self.odd_locations: dict[str, None] = {}
        self.rounded: list[int] = []
        self.joined: list[int] = []

    def fill(
        self, draft: SeriesDraft, rows: Sequence[int], unused: Mapping[str, Sequence[str]]
    ) -> None:
        """`unused` holds the cells, by heading, that belong in the remarks."""
        by_specimen: dict[tuple[str, float], Values] = {}
        for row in rows:
            test = self._test(row)
            for heading, cells in unused.items():
                if cells[row]:
                    _remark(test, f"{heading}: {cells[row]}")
            if "criterion" in self.read.columns and "specimen" in test:
                key = test["specimen"], test["stress_range"]
                if key in by_specimen and _join(by_specimen[key], test):
                    self.joined.append(self.read.lines[row])
                    continue
                by_specimen[key] = test
            draft.tests.append(test)
            draft.test_lines.append(self.read.lines[row])

    def _test(self, row: int) -> Values:
        test = {n: cells[row] for n, cells in self.copied.items() if cells[row] not in (None, "")}
        counts = {name: cells[row] for name, cells in self.counts.items() if cells[row]}
        if any(abs(count - round(count)) > ROUNDING_NOISE for count in counts.values()):
            self.rounded.append(self.read.lines[row])
        if test["runout"] and counts:
            # Whatever its column, the last count of a run-out is where it was stopped.
            last = max(counts.values())
            if STOP not in counts:
                counts = {name: n for name, n in counts.items() if n < last} | {STOP: last}
            for name in ("cycles_n0", "cycles_n4"):
                if counts.get(name) == counts[STOP]:
                    del counts[name]
        test |= {name: round(count) for name, count in counts.items()}
        if (location := test.get("failure_location")) and location not in LOCATIONS:
            self.odd_locations[test.pop("failure_location")] = None
            _remark(test, f"Failure location: {location}")
        return test

    def warnings(self) -> Iterator[str]:
        if self.odd_locations:
            names = listed(map(repr, self.odd_locations), "or")
            yield (
                f"The database has no failure location {names}. The text is kept in the tests' "
                "remarks, and their location counts as unknown."
            )
        if self.rounded:
            yield (
                f"Line {listed(self.rounded)}: the cycles are rounded to a whole number. Check "
                "whether the file counts in thousands or millions."
            )
        if self.joined:
            yield (
                f"Line {listed(self.joined)}: a further criterion of a specimen in an earlier "
                "line. Each specimen becomes one test, with the cycles for each criterion."
            )


def _remark(test: Values, text: str) -> None:
    test["remarks"] = f"{test['remarks']}; {text}" if "remarks" in test else text


def _join(test: Values, further: Values) -> bool:
    """Adds another criterion of the same specimen. False where it must be another test."""
    if COUNTS & test.keys() & further.keys():
        return False
    if (
        test.get("stress_ratio", ratio := further.get("stress_ratio")) != ratio
        and ratio is not None
    ):
        return False
    for name, value in further.items():
        if name in ("runout", "retested"):
            test[name] = test.get(name) or value
        elif test.setdefault(name, value) != value:
            label = name.replace("_", " ").capitalize()
            _remark(test, value if name == "remarks" else f"{label}: {value}")
    return True
