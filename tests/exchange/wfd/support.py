"""A made-up workbook in the layout of the open one."""

import io

import xlsxwriter

from fatigue_db.common.validation import errors_of
from fatigue_db.exchange.datasets.wfd import read_wfd
from fatigue_db.exchange.datasets.wfd.layout import Column
from fatigue_db.exchange.reading.sheets import read_sheets
from fatigue_db.records.models import NUMBERED_PARTS, FatigueTest, Series, Source

HEADINGS = ["dataset_id", *map(str, Column), "Residual Stress"]
TEST_HEADINGS = ["dataset_id", "Fatigue Life", "Stress Range (MPa)", "Runout"]
PAPER = {
    "Title": "Invented welds under invented loads",
    "DOI": "10.1234/Made.Up",
    "Authors": "Doe, Jo; Roe, Al",
    "Publication": "JOURNAL OF EXAMPLES",
    "Year": 2011,
}
POINTS = [(120_000, 210, 0), (640_000, 150, 0), (5_000_000, 90, 1)]


def data_set(key, texts=None):
    given = {"dataset_id": key, **PAPER, **(texts or {})}
    return [given.get(heading, "-") for heading in HEADINGS]


def sheets(texts=None, points=POINTS):
    """Data set 7 has stresses; 8 has loads, and 9 strains."""
    return {
        "parameter": [["", "Metadata"], [*HEADINGS], data_set(7, texts), data_set(8), data_set(9)],
        "S-N": [[*TEST_HEADINGS], *([7, *point] for point in points)],
        "L-N": [
            ["dataset_id", "Fatigue Life", "Load Range (KN)", "Runout"],
            *([8, life, 4.5, 0] for life in (900, 1900)),
        ],
        "ε-N": [["dataset_id", "Fatigue Life", "Strain Range (mm/mm)", "Runout"], [9, 70, 0.01, 0]],
    }


def saved(tables):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"strings_to_formulas": False}) as workbook:
        for name, rows in tables.items():
            sheet = workbook.add_worksheet(name)
            for line, row in enumerate(rows):
                sheet.write_row(line, 0, row)
    return file.getvalue()


def read(tables):
    return read_wfd(read_sheets(saved(tables)))


def broken_rules(bundle):
    def records():
        yield from (Source(**source.values, origin=source.origin) for source in bundle.sources)
        for series in bundle.series:
            yield Series(**series.values, origin=series.origin)
            yield from (FatigueTest(**test) for test in series.tests)
            for name, parts in series.parts.items():
                for position, part in enumerate(parts, start=1):
                    yield NUMBERED_PARTS[name](position=position, **part)

    return [problems for record in records() if (problems := errors_of(record))]
