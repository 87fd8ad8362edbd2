"""Joins the workbook's sheets into a bundle, and says how it was read."""

from collections import Counter
from collections.abc import Iterator

from evaluation.wording import counted, listed
from fatigue_db.exchange.datasets.wfd import drafts, layout
from fatigue_db.exchange.datasets.wfd.layout import Column, Parameters, Point, Table
from fatigue_db.exchange.datasets.wfd.plausibility import Reason
from fatigue_db.exchange.formats.bundle import Bundle
from fatigue_db.exchange.reading.sheet import Sheet

NAME = "The open weld fatigue workbook"
OTHER_RANGES = {"Load Range (KN)": "load ranges", "Strain Range (mm/mm)": "strain ranges"}
SECONDARY = (
    "These are secondary data, mined from papers and their figures, with no detail, stress concept "
    "or failure criterion. Joint, material, treatment and the like were mapped from free text by "
    "model-labelled patterns. Check a series against its paper before you rely on it."
)


def read_wfd(sheets: list[Sheet]) -> Bundle | None:
    """None if this is not that workbook. An edition that does not fit has `problems`."""
    tables = {table.sheet.name: table for table in map(layout.table_of, sheets) if table}
    described = next(filter(_describes_data_sets, tables.values()), None)
    if described is None or len(sheets) == 1:
        return None
    bundle = Bundle(f"{NAME}, in an edition that cannot be read.", tests_are_judged=True)
    tested = tables.get(layout.TEST_SHEET)
    if tested is None:
        bundle.problems.append(
            f"{NAME} needs a sheet {layout.TEST_SHEET!r} with the column {layout.ID!r}."
        )
        return bundle
    bundle.problems += layout.heading_problems(described, list(Column), others_allowed=True)
    bundle.problems += layout.heading_problems(tested, layout.TEST_COLUMNS, others_allowed=False)
    if bundle.problems:
        return bundle

    rows = layout.read_parameters(described, bundle.problems)
    points = layout.read_points(tested, bundle.problems)
    if not points and not bundle.problems:
        bundle.problems.append(f"Sheet {tested.sheet.name!r} holds no tests.")
    reasons = _add_records(bundle, described, rows, tested, points)
    others = [sheet for sheet in sheets if sheet not in (described.sheet, tested.sheet)]
    bundle.reading = _reading(bundle)
    bundle.warnings = [
        SECONDARY,
        *_doubted(bundle, reasons),
        *_rounded(tested, points),
        *_left_out(others, set(rows) - set(points)),
    ]
    return bundle


def _describes_data_sets(table: Table) -> bool:
    known = sum(map(table.has, Column))
    return known > len(Column) / 2 or (table.sheet.name == layout.PARAMETER_SHEET and known > 2)


def _add_records(
    bundle: Bundle,
    described: Table,
    rows: dict[int, Parameters],
    tested: Table,
    points: dict[int, list[Point]],
) -> Counter[Reason]:
    reasons: Counter[Reason] = Counter()
    first_rows: dict[str, Parameters] = {}
    for key, own in sorted(points.items()):
        if (row := rows.get(key)) is None:
            bundle.problems.append(
                f"{tested.place(own[0].line)}: sheet {described.sheet.name!r} has no "
                f"{layout.ID} {key}."
            )
            continue
        place = described.place(row.line)
        first = first_rows.setdefault(drafts.source_key(row), row)
        if first is row:
            bundle.sources.append(drafts.source_draft(row, place))
        elif first[Column.TITLE].casefold() != row[Column.TITLE].casefold():
            bundle.problems.append(f"{place} has the DOI of line {first.line}, but another title.")
        series = drafts.series_draft(key, row, place)
        series.test_sheet = tested.sheet.name
        reasons += drafts.add_tests(series, row, own)
        bundle.series.append(series)
    return reasons


def _reading(bundle: Bundle) -> str:
    flags = Counter(test["runout"] for series in bundle.series for test in series.tests)
    return (
        f"{NAME} by {drafts.CREDIT}. Stress ranges in MPa, as given; "
        f"{counted(flags[False], 'failure')}, {counted(flags[True], 'run-out')}."
    )


def _doubted(bundle: Bundle, reasons: Counter[Reason]) -> Iterator[str]:
    if doubted := sum("doubt" in test for series in bundle.series for test in series.tests):
        causes = "; ".join(
            f"{reason.value}: {reasons[reason]:,}" for reason in Reason if reasons[reason]
        )
        yield f"Kept, but flagged as doubtful: {counted(doubted, 'test')} ({causes})."


def _rounded(tested: Table, points: dict[int, list[Point]]) -> Iterator[str]:
    lines = sorted(p.line for own in points.values() for p in own if not p.life.is_integer())
    if lines:
        yield (
            f"Sheet {tested.sheet.name!r}: the life was rounded to whole cycles in "
            f"{counted(len(lines), 'line')}: {listed(lines)}. The test's remarks keep the value."
        )


def _left_out(sheets: list[Sheet], without_tests: set[int]) -> Iterator[str]:
    for sheet in (sheet for sheet in sheets if sheet.rows):
        table = layout.table_of(sheet)
        held = table and next(
            (kind for name, kind in OTHER_RANGES.items() if table.has(name)), None
        )
        if table and held:
            keys = layout.data_sets_in(table)
            without_tests = {key for key in without_tests if key not in keys}
            size = f"{counted(len(sheet.rows) - table.header - 1, 'test')} in {len(keys):,} series"
            yield f"Sheet {sheet.name!r} is not imported: it holds {held}, not stresses ({size})."
        else:
            size = counted(len(sheet.rows), "row")
            yield f"Sheet {sheet.name!r} is not imported: its layout is not known ({size})."
    if without_tests:
        yield (
            f"Not imported, for lack of tests: {counted(len(without_tests), 'data set')}, from "
            f"{layout.ID} {min(without_tests)}."
        )
