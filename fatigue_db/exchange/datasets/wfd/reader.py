"""Reads the workbook or the JSON files into a bundle, with warnings and a note on the reading."""

from collections import Counter
from collections.abc import Iterator, Sequence

from evaluation.wording import counted, listed
from fatigue_db.exchange.datasets.wfd import drafts, layout
from fatigue_db.exchange.datasets.wfd.files import PARAMETER_FILE, TEST_FILE, File
from fatigue_db.exchange.datasets.wfd.json_files import has_data_sets, read_table
from fatigue_db.exchange.datasets.wfd.layout import Column, Parameters, Point, Table
from fatigue_db.exchange.datasets.wfd.plausibility import Reason
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading.sheet import Sheet

NAME = "The open weld fatigue collection"
# Without them, a series would not be recognised when it comes again in the workbook.
IDENTIFYING_COLUMNS = (Column.TITLE, Column.DOI)
OTHER_RANGES = {"Load Range (KN)": "load ranges", "Strain Range (mm/mm)": "strain ranges"}
SECONDARY_DATA_WARNING = (
    "These are secondary data, mined from papers and their figures, with no detail, stress concept "
    "or failure criterion. Joint, material, treatment and the like were mapped from free text by "
    "model-labelled patterns. Check a series against its paper before you rely on it."
)


def read_wfd(sheets: list[Sheet]) -> Bundle | None:
    """Return the workbook's records, or None if the sheets are not that workbook.

    An edition with an unknown layout gives a bundle with `errors`.
    """
    tables = {table.sheet.name: table for table in map(layout.table_of, sheets) if table}
    parameter_table = next(filter(_is_parameter_table, tables.values()), None)
    if parameter_table is None or len(sheets) == 1:
        return None
    test_table = tables.get(layout.TEST_SHEET)
    if test_table is None:
        return _refused(f"The workbook needs a sheet {layout.TEST_SHEET!r} with {layout.ID!r}.")
    others = [
        tables.get(sheet.name) or Table(sheet, 0)
        for sheet in sheets
        if sheet.rows and sheet not in (parameter_table.sheet, test_table.sheet)
    ]
    return _read_tables(parameter_table, list(Column), test_table, others)


def read_json_files(files: Sequence[File]) -> Bundle | None:
    """Return the records of the JSON files, or None if none of them is the collection's.

    Each file is known by its keys, whatever its name.
    """
    tables = [read_table(name, content) for name, content in files if has_data_sets(content)]
    if not tables:
        return None
    parameter_tables = [table for table in tables if sum(map(table.has, Column)) > 1]
    others = [table for table in tables if table not in parameter_tables]
    # Tests with other keys are taken too, so that the error can name the key that they lack.
    test_tables = [table for table in others if table.has(layout.STRESS)] or [
        table for table in others if table.has(layout.LIFE) and not _other_ranges(table)
    ]
    if errors := [
        *_count_errors(test_tables, TEST_FILE, "the tests"),
        *_count_errors(parameter_tables, PARAMETER_FILE, "the papers and joints"),
    ]:
        return _refused(*errors)
    (parameter_table,), (test_table,) = parameter_tables, test_tables
    others.remove(test_table)
    bundle = _read_tables(parameter_table, IDENTIFYING_COLUMNS, test_table, others)
    for series in bundle.series:
        series.test_sheet, series.test_lines = "", []
    bundle.warnings += [*parameter_table.warnings, *test_table.warnings]
    if absent := [parameter_table.label(name) for name in Column if not parameter_table.has(name)]:
        bundle.warnings.append(
            f"{parameter_table.title} lacks {listed(absent, most=len(Column))}. What follows from "
            "that stays unknown."
        )
    return bundle


def _count_errors(tables: Sequence[Table], usual_name: str, contents: str) -> Iterator[str]:
    if not tables:
        yield (
            f"{NAME} also needs {usual_name}, with {contents}. Import {TEST_FILE} and "
            f"{PARAMETER_FILE} together."
        )
    elif len(tables) > 1:
        names = listed(repr(table.sheet.name) for table in tables)
        yield f"{names} each hold {contents}, as {usual_name} does. Import only one of them."


def _refused(*errors: str) -> Bundle:
    return Bundle(f"{NAME}, in a form that cannot be read.", errors=list(errors))


def _read_tables(
    parameter_table: Table, needed: Sequence[str], test_table: Table, others: Sequence[Table]
) -> Bundle:
    """Return the records of the two tables. `needed` are the headings that parameters must have."""
    if errors := [
        *layout.heading_errors(parameter_table, needed, others_allowed=True),
        *layout.heading_errors(test_table, layout.TEST_COLUMNS, others_allowed=False),
    ]:
        return _refused(*errors)
    bundle = Bundle("", tests_are_judged=True)
    rows = layout.read_parameters(parameter_table, bundle.errors)
    points = layout.read_points(test_table, bundle.errors)
    if not points and not bundle.errors:
        bundle.errors.append(f"{test_table.title} holds no tests.")
    reasons = _add_records(bundle, parameter_table, rows, test_table, points)
    bundle.reading = _reading(bundle)
    bundle.warnings = [
        SECONDARY_DATA_WARNING,
        *_doubt_warnings(bundle, reasons),
        *_rounding_warnings(test_table, points),
        *_not_imported_warnings(others, set(rows) - set(points)),
    ]
    return bundle


def _is_parameter_table(table: Table) -> bool:
    known_count = sum(map(table.has, Column))
    return known_count > len(Column) / 2 or (
        table.sheet.name == layout.PARAMETER_SHEET and known_count > 2
    )


def _add_records(
    bundle: Bundle,
    parameter_table: Table,
    rows: dict[int, Parameters],
    test_table: Table,
    points: dict[int, list[Point]],
) -> Counter[Reason]:
    """Add the sources and series to the bundle, and return the count of each kind of doubt."""
    reasons: Counter[Reason] = Counter()
    first_rows: dict[str, Parameters] = {}
    for key, tests in sorted(points.items()):
        if (row := rows.get(key)) is None:
            bundle.errors.append(
                f"{test_table.place(tests[0].line)}: {parameter_table.kind} "
                f"{parameter_table.sheet.name!r} has no {layout.ID} {key}."
            )
            continue
        place = parameter_table.place(row.line)
        first = first_rows.setdefault(drafts.source_key(row), row)
        if first is row:
            bundle.sources.append(drafts.source_draft(row, place))
        elif first[Column.TITLE].casefold() != row[Column.TITLE].casefold():
            earlier = f"{parameter_table.row_noun} {parameter_table.row_number(first.line)}"
            bundle.errors.append(f"{place} has the DOI of {earlier}, but another title.")
        series = drafts.series_draft(key, row, place)
        series.test_sheet = test_table.sheet.name
        reasons += drafts.add_tests(series, row, tests)
        bundle.series.append(series)
    return reasons


def _reading(bundle: Bundle) -> str:
    flags = Counter(test["runout"] for series in bundle.series for test in series.tests)
    return (
        f"{NAME} by {drafts.CREDIT}. Stress ranges in MPa, as given; "
        f"{counted(flags[False], 'failure')}, {counted(flags[True], 'run-out')}."
    )


def _doubt_warnings(bundle: Bundle, reasons: Counter[Reason]) -> Iterator[str]:
    if doubted := sum("doubt" in test for series in bundle.series for test in series.tests):
        by_reason = "; ".join(
            f"{reason.value}: {reasons[reason]:,}" for reason in Reason if reasons[reason]
        )
        yield f"Kept, but flagged as doubtful: {counted(doubted, 'test')} ({by_reason})."


def _rounding_warnings(test_table: Table, points: dict[int, list[Point]]) -> Iterator[str]:
    rounded = (p.line for tests in points.values() for p in tests if not p.life.is_integer())
    if lines := sorted(map(test_table.row_number, rounded)):
        yield (
            f"{test_table.title}: the life was rounded to whole cycles in "
            f"{counted(len(lines), test_table.row_noun)}: {listed(lines)}. The test's remarks "
            "keep the value."
        )


def _other_ranges(table: Table) -> str:
    """Return what a table of tests has instead of stress ranges, or "" for any other table."""
    return next((kind for name, kind in OTHER_RANGES.items() if table.has(name)), "")


def _not_imported_warnings(tables: Sequence[Table], without_tests: set[int]) -> Iterator[str]:
    for table in tables:
        rows = len(table.sheet.rows)
        if table.has(layout.ID) and (ranges := _other_ranges(table)):
            keys = layout.data_set_ids(table)
            without_tests = {key for key in without_tests if key not in keys}
            size = f"{counted(rows - table.header - 1, 'test')} in {len(keys):,} series"
            yield f"{table.title} is not imported: it holds {ranges}, not stresses ({size})."
        else:
            size = counted(rows, "row")
            yield f"{table.title} is not imported: its layout is not known ({size})."
    if without_tests:
        yield (
            f"Not imported, for lack of tests: {counted(len(without_tests), 'data set')}, from "
            f"{layout.ID} {min(without_tests)}."
        )
