"""Recognises our exports and template, and extracts their tests and series without a database."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from evaluation.options import DEFAULT_SLOPE
from evaluation.sample import AMPLITUDE_LABELS, label_parts
from evaluation.wording import counted, listed
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.choices import CRITERION_ROLES
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.result import NOT_DESCRIBED, SeriesDescription
from fatigue_db.exchange.reading.runout_words import read_yes_no
from fatigue_db.exchange.reading.sheet import Cell, Sheet, cell_text, letters
from fatigue_db.exchange.reading.sources import first_listed

FORMAT_VERSION = 1
# Version 2 added ROW_COLUMN. The other formats cannot be parsed without their end.
CSV_FORMAT_VERSION = 2
EXPORT, TEMPLATE, EVALUATION = "fatigue-db export", "fatigue-db template", "fatigue-db evaluation"
DERIVATION = "fatigue-db derivation"
IS_A_DERIVATION = (
    "This is an exported derivation. It holds no whole records, and lists the tests that its rules "
    "left out beside those it used. Export the series from the search, or open one of its subsets "
    "as an evaluation."
)
ABOUT, SOURCES, SERIES, TESTS = "About", "Sources", "Series", "Tests"
FORMAT_LABEL, VERSION_LABEL = "Format", "Format version"
VERSION_COLUMN, CHECK = "fatigue_db_format", "check"
ROW_COLUMN = "export_row"
# It ends in a word, so that no part of it is valid and no spreadsheet takes it for a date.
ROW_MARK = re.compile(r"([1-9]\d{0,11}) of ([1-9]\d{0,11}) rows")
DETAIL_SLOPE, SPECTRUM = "detail_slope", "spectrum"
# The columns that an evaluation uses. Remarks are left out, because the flag says which tests ran
# out. The stress comes first, because a label in the first column might look like a comment.
EVALUATED = (
    *("stress_range", "series", "specimen", "stress_ratio", "cycles", *CRITERION_ROLES),
    *("runout", "retested", "failure_location"),
)
PROPERTY_PREFIX = "property_"
CHOICE_PREFIX = "choice_"
# The columns that SeriesDescription is made from. An evaluation's workbook joins the numbered ones.
DESCRIBING = re.compile(
    r"(?:material_\d_|material_)(family)|(?:post_treatment_\d_)?(treatment)"
    r"|(detail|stress_concept|loading|(?:constant_)?amplitude|corrosive|temperature|spectrum"
    rf"|sources|source_ids|properties|choices|{PROPERTY_PREFIX}.+|{CHOICE_PREFIX}.+)"
)
# The values of the choices in the records app, each with its other names.
CHOICES: dict[str, dict[str, tuple[str, ...]]] = {
    "family": dict.fromkeys(("steel", "stainless steel", "aluminium", "other"), ()),
    "treatment": {
        "none": ("as welded", "none (as welded)"),
        "hammer peened": ("hammer or needle peened",),
        "shot peened": ("shot peened or blasted",),
        **dict.fromkeys(("ground", "TIG dressed", "HFMI", "stress relieved", "heat treated"), ()),
        **dict.fromkeys(("galvanised", "other"), ()),
    },
    "stress_concept": dict.fromkeys(("nominal", "modified nominal", "hot-spot", "notch"), ()),
    "loading": dict.fromkeys(("axial", "bending", "shear", "torsion", "combined"), ()),
    "amplitude": dict.fromkeys(filter(None, AMPLITUDE_LABELS.values()), ()),
}
DETAIL_CODE = re.compile(r"(\d+\.\d+-\d+[a-z]?)(?: .*)?")
# As the fields of the records app allow.
TEMPERATURE_RANGE, PROPERTY_RANGE = (-273.15, 3000), (-1e9, 1e9)


def require_known_version(version: object, newest: int | None = None) -> None:
    """Raise UnreadableFileError if the format version is invalid or newer than ours.

    Ours is `newest`, or else FORMAT_VERSION.
    """
    newest = newest or FORMAT_VERSION
    text = f"{version:g}" if isinstance(version, float) else str(version).strip()
    if not re.fullmatch(r"[1-9]\d{0,8}", text):
        raise UnreadableFileError(f"The file's format version, {text[:40]!r}, is no version.")
    if int(text) > newest:
        raise UnreadableFileError(
            f"The file has format version {text}, and this Fatigue DB reads up to version "
            f"{newest}. Update Fatigue DB to read it."
        )


def row_mark(number: int, total: int) -> str:
    """Return a row's cell in ROW_COLUMN."""
    return f"{number} of {total} rows"


def missing_rows(sheet: Sheet, only_if_cut: bool = False) -> str:
    """Return a sentence on the rows that an exported CSV file has lost, or "" if none is known.

    Rows may be in any order. Added and copied rows do not make up for lost ones. A file that has
    its last row was not cut, so with `only_if_cut` it gives "".
    """
    if not sheet.separator or ROW_COLUMN not in sheet.rows[0]:
        return ""
    # By total, as the rows of several exports may have been put into one file.
    numbers: dict[int, set[int]] = defaultdict(set)
    for _, row in _named_cells(sheet, [ROW_COLUMN]):
        if mark := ROW_MARK.fullmatch(cell_text(row[ROW_COLUMN])):
            numbers[int(mark[2])].add(int(mark[1]))
    for total, present in numbers.items():
        if len(present) < total and not (only_if_cut and total in present):
            first = next(number for number in range(1, total + 1) if number not in present)
            return (
                f"This export is incomplete: it holds {len(present):,} of its {total:,} rows, and "
                f"the first that it lacks is number {first:,}."
            )
    return "" if numbers else "This export is incomplete: it holds none of its rows in full."


def sheet_named(sheets: list[Sheet], name: str) -> Sheet | None:
    """Return the non-empty sheet with this name, ignoring case and punctuation, or None."""
    return next((s for s in sheets if letters(s.name) == letters(name) and s.rows), None)


def kind_of(sheets: list[Sheet]) -> str | None:
    """Return EXPORT, TEMPLATE or EVALUATION for one of our files, and None for any other.

    Raises UnreadableFileError if the About sheet gives an invalid or newer format version, or is
    that of a derivation, which must be neither imported nor evaluated.
    """
    if any(map(_lists_left_out_tests, sheets)):
        raise UnreadableFileError(IS_A_DERIVATION)
    if len(sheets) == 1 and sheets[0].separator and sheets[0].rows:
        return EXPORT if VERSION_COLUMN in sheets[0].rows[0] else None
    if about := sheet_named(sheets, ABOUT):
        facts = {row[0]: row[1] for row in about.rows[:20] if len(row) > 1}
        if facts.get(FORMAT_LABEL) == DERIVATION:
            raise UnreadableFileError(IS_A_DERIVATION)
        if (kind := facts.get(FORMAT_LABEL)) in (EXPORT, TEMPLATE, EVALUATION):
            require_known_version(facts.get(VERSION_LABEL, ""))
            return str(kind)
    # Recognise a template even if its About sheet was deleted.
    data_sheets = [sheet_named(sheets, name) for name in (SOURCES, SERIES, TESTS)]
    keys = zip(data_sheets, ("source", "series", "series"), strict=True)
    return TEMPLATE if all(sheet and key in sheet.rows[0] for sheet, key in keys) else None


def _lists_left_out_tests(sheet: Sheet) -> bool:
    """Recognise a derivation's sheet of tests on its own, unless only used tests remain in it."""
    if not sheet.rows or not {"evidence", "used", "in_subset_1"} <= set(sheet.rows[0]):
        return False
    return any(row["used"] == "no" for _, row in _named_cells(sheet, ["used"]))


def only_tests(sheets: list[Sheet]) -> list[Sheet]:
    """Reduce one of our files to the rows and columns that an evaluation uses.

    The sheets of any other file are returned unchanged.
    """
    if (kind := kind_of(sheets)) is None:
        return sheets
    sheet = _table_named(sheets, TESTS)
    if sheet is None or "stress_range" not in (places := _column_indexes(sheet)):
        return sheets
    names = [name for name in EVALUATED if name in places]
    tests, lines = [], []
    renamed = _namesakes(sheet) if kind == EVALUATION else {}
    for line, test in _named_cells(sheet, names):
        if line in renamed:
            test["series"] = renamed[line]
        counts = [test[name] for name in CRITERION_ROLES if test.get(name, "") != ""]
        if counts and test.get("cycles", "") != "":
            if test["cycles"] not in counts:
                raise UnreadableFileError(
                    f"Line {line}, column cycles: {cell_text(test['cycles'])!r} is none of the "
                    "counts under cycles_n0 to cycles_n6. Correct it, or empty it."
                )
            test["cycles"] = ""
        if any(cell != "" for name, cell in test.items() if name != "series"):
            tests.append(list(test.values()))
            lines.append(line)
    headings = [sheet.rows[0][places[name]] for name in names]
    if "cycles" in names and len({*names} & {*CRITERION_ROLES}) > 0:
        empty = [n for n in ("cycles", *CRITERION_ROLES) if n in names]
        empty = [n for n in empty if all(test[names.index(n)] == "" for test in tests)]
        for name in empty[:1] if "cycles" in empty else empty:
            headings[names.index(name)] = ""
    rows, lines = [headings, *tests], [sheet.lines[0], *lines]
    return [replace(sheet, rows=rows, lines=lines, separator=None)]


def _namesakes(tests: Sheet) -> dict[int, str]:
    """Return a name with the series' ID, by line, for the tests of series that share a name."""
    columns = ["series", "series_id"]
    if not set(columns) <= _column_indexes(tests).keys():
        return {}
    keys = {line: tuple(map(cell_text, row.values())) for line, row in _named_cells(tests, columns)}
    uses = Counter(name for name, pk in set(keys.values()) if pk)
    return {line: f"{name} (ID {pk})" for line, (name, pk) in keys.items() if pk and uses[name] > 1}


def _evaluation_warnings(sheets: list[Sheet]) -> Iterator[str]:
    """Yield what an evaluation's workbook says of its tests that a new evaluation would lose."""
    about, tests = sheet_named(sheets, ABOUT), _table_named(sheets, TESTS)
    if about and any(list(row[:2]) == ["Evidence", "indicative"] for row in about.rows):
        yield "The evidence is only indicative: it neither supports nor refutes a category."
    if tests and "reason_code" in _column_indexes(tests):
        codes = Counter(row["reason_code"] for _, row in _named_cells(tests, ["reason_code"]))
        if count := codes["by_user"] + codes["duplicate"]:
            yield (
                f"The exported evaluation left out {counted(count, 'test')} on request, by a "
                "derivation’s rule or as a duplicate, but every row is read here. For the same "
                "result, delete the rows with by_user or duplicate under reason_code."
            )


def series_warnings(sheets: list[Sheet]) -> Iterator[str]:
    """Yield warnings about the missing rows, exclusions, slopes and spectra in one of our files.

    The site uses the last three for a stored series, but `only_tests` drops them.
    """
    if (kind := kind_of(sheets)) is None:
        return
    if kind == EVALUATION:
        yield from _evaluation_warnings(sheets)
    if missing := missing_rows(sheets[0]):
        yield missing
    sheet = _table_named(sheets, SERIES)
    slopes = {
        name: read_number(cell, "point")
        for name, cell in _cells_by_series(sheet, DETAIL_SLOPE).items()
    }
    for slope in sorted({slope for slope in slopes.values() if slope} - {DEFAULT_SLOPE}):
        yield (
            f"The detail of {listed(name for name in slopes if slopes[name] == slope)} has the "
            f"slope {slope:g}, which the site uses by default. Choose that slope for the same "
            "result."
        )
    if spectra := _cells_by_series(sheet, SPECTRUM):
        yield (
            f"The spectrum of {listed(spectra)} is not read, so its largest range counts as a "
            "constant one, which overrates the strength. Evaluate it as a stored series."
        )


def described_series(
    sheets: list[Sheet], lines: Sequence[int], names: Sequence[str]
) -> tuple[list[SeriesDescription], list[str]]:
    """Return what one of our files says of each test's series, and warnings on unreadable cells.

    `lines` are those of the tests, and `names` their series as read, if a column gives them.
    """
    tests, series = _table_named(sheets, TESTS), _table_named(sheets, SERIES)
    if tests is None or series is None:
        return [], []
    shared = _column_indexes(tests).keys() & _column_indexes(series).keys()
    # In an evaluation's workbook, two series may have one name.
    if not (key := next((name for name in ("series_id", "series") if name in shared), None)):
        return [], []
    columns = [name for name in _column_indexes(series) if DESCRIBING.fullmatch(name)]
    cells: dict[str, dict[str, tuple[int, Cell]]] = defaultdict(dict)
    for line, row in _named_cells(series, [key, *columns]):
        own = cells[cell_text(row.pop(key))]
        for name, cell in row.items():
            if cell != "":
                own.setdefault(name, (line, cell))
    warnings: list[str] = []
    by_key = {name: _description(own, warnings) for name, own in cells.items()}
    by_folded_key = {name.casefold(): described for name, described in by_key.items()}
    keys = {line: cell_text(row[key]) for line, row in _named_cells(tests, [key])}
    descriptions = []
    undescribed: dict[str, None] = {}
    for line, name in zip(lines, names or [""] * len(lines), strict=True):
        own_key = keys.get(line) or name
        if not (found := by_key.get(own_key) or by_folded_key.get(own_key.casefold())):
            undescribed[repr(own_key)] = None
        descriptions.append(found or NOT_DESCRIBED)
    if undescribed and any(cells.values()):
        warnings.append(
            f"The sheet {SERIES} has no row for the series {listed(undescribed)}, so their "
            "material, treatment and environment count as unknown."
        )
    return descriptions, warnings


def _description(cells: Mapping[str, tuple[int, Cell]], warnings: list[str]) -> SeriesDescription:
    """Return a series' description from its cells, which are (line, cell) by column."""
    values: dict[str, list[Any]] = defaultdict(list)
    for column, (line, cell) in cells.items():
        match = DESCRIBING.fullmatch(column)
        name = next(filter(None, match.groups())) if match else column
        is_joined = column in ("material_family", "treatment")
        for part in label_parts(cell_text(cell)) if is_joined else [cell]:
            value = _value(name, part)
            if value is None and not is_unknown(part):
                # A metal or a treatment that we do not know must not pass for plain steel.
                value = "other" if name in ("family", "treatment") else None
                warnings.append(
                    f"Line {line}, column {column}: {cell_text(part)[:60]!r} cannot be read, and "
                    f"counts as {value or 'unknown'}."
                )
            if value is not None:
                values[name].append(value)
    first = {name: found[0] for name, found in values.items()}
    is_constant = first["amplitude"] == "constant" if "amplitude" in first else None
    return SeriesDescription(
        **{name: first.get(name) for name in ("detail", "stress_concept", "loading")},
        materials=tuple(values["family"]),
        treatments=tuple(values["treatment"]),
        constant_amplitude=False
        if SPECTRUM in first
        else first.get("constant_amplitude", is_constant),
        corrosive=first.get("corrosive"),
        temperature=first.get("temperature"),
        properties=first.get("properties", {}) | _prefixed(first, PROPERTY_PREFIX),
        choices=first.get("choices", {}) | _prefixed(first, CHOICE_PREFIX),
        source=first.get("source_ids") or first.get("sources") or None,
    )


def _prefixed(values: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """Return the values whose names have the prefix, by the rest of their names."""
    return {name.removeprefix(prefix): v for name, v in values.items() if name.startswith(prefix)}


def _value(name: str, cell: Cell) -> Any:
    """Return the value of a cell that describes a series, or None if it has none."""
    text = cell_text(cell)
    if name in CHOICES:
        word, choices = letters(text), CHOICES[name].items()
        return next((v for v, others in choices if word in map(letters, (v, *others))), None)
    if name in ("corrosive", "constant_amplitude"):
        return read_yes_no(cell)
    if name == "sources":
        # The keys of a template are case-insensitive.
        return None if is_unknown(cell) else first_listed(text).casefold()
    if name == "source_ids":
        # In an evaluation's workbook, two sources may have one name.
        first = re.match(r"\[(\d+)", text)
        return first and f"source {first[1]}"
    if name == "detail":
        code = DETAIL_CODE.fullmatch(text.replace("–", "-").replace(",", ".").casefold())
        return code and code[1]
    if name == SPECTRUM or name.startswith(CHOICE_PREFIX):
        return None if is_unknown(cell) else text
    if name in ("properties", "choices"):
        try:
            values = {
                key: v.strip() if name == "choices" else _number(v, *PROPERTY_RANGE)
                for key, v in json.loads(text).items()
            }
        except (ValueError, TypeError, AttributeError, RecursionError):
            return None
        return None if None in values.values() else values
    return _number(cell, *(TEMPERATURE_RANGE if name == "temperature" else PROPERTY_RANGE))


def _number(cell: Cell, low: float, high: float) -> float | None:
    """Return the cell's number, if it is within the range and both decimal marks agree on it."""
    readings = {read_number(cell, mark) for mark in DECIMAL_MARKS} - {None}
    number = readings.pop() if len(readings) == 1 else None
    return number if number is not None and low <= number <= high else None


def _table_named(sheets: list[Sheet], name: str) -> Sheet | None:
    """Return the sheet that holds a table. A CSV file holds all of them side by side."""
    return sheets[0] if sheets[0].separator else sheet_named(sheets, name)


def _cells_by_series(sheet: Sheet | None, name: str) -> dict[str, Cell]:
    """Return the non-empty cells of the column `name`, keyed by series."""
    if sheet is None or not {"series", name} <= _column_indexes(sheet).keys():
        return {}
    rows = (row for _, row in _named_cells(sheet, ["series", name]))
    return {cell_text(row["series"]): row[name] for row in rows if row[name] != ""}


def _column_indexes(sheet: Sheet) -> dict[str, int]:
    """Return each column's index, keyed by its heading without the unit."""
    return {cell_text(cell).split(" [")[0]: place for place, cell in enumerate(sheet.rows[0])}


def _named_cells(sheet: Sheet, names: list[str]) -> Iterator[tuple[int, dict[str, Cell]]]:
    """Yield each row's line number, and its cells in the columns `names`."""
    places = _column_indexes(sheet)
    wanted = [(name, places[name]) for name in names]
    for line, row in zip(sheet.lines[1:], sheet.rows[1:], strict=True):
        yield line, {name: row[place] if place < len(row) else "" for name, place in wanted}
