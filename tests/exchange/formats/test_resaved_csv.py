"""A CSV export that went through a spreadsheet is read rightly, or refused with the cause."""

import csv
import io
import re

import pytest

from fatigue_db.exchange.reading import UnreadableFileError, read_tests
from tests.exchange.formats.support import csv_rows, exported, read, reimport, stored


def saved(rows, separator=";", encoding="utf-8-sig", without=()):
    file = io.StringIO()
    names = [name for name in rows[0] if name not in without]
    writer = csv.DictWriter(file, names, delimiter=separator, extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().encode(encoding, errors="replace")


def with_decimal_commas(rows):
    return [{n: re.sub(r"\A(-?\d+)\.(\d+)\Z", r"\1,\2", c) for n, c in r.items()} for r in rows]


@pytest.fixture
def rows(db):
    return csv_rows(exported("csv", name="Worked example"))


@pytest.mark.parametrize(("separator", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16")])
def test_semicolons_and_decimal_commas(made_up, separator, encoding):
    before = stored(pictures=False)
    rows = with_decimal_commas(csv_rows(exported("csv")))
    if encoding == "utf-16":
        # A byte order mark inside a text does not survive this encoding.
        with pytest.raises(UnreadableFileError, match="not as it was exported"):
            read(saved(rows, separator, encoding))
    else:
        reimport(saved(rows, separator, encoding))
        assert stored() == before


@pytest.mark.parametrize(
    ("column", "was", "becomes"),
    [
        ("stress_ratio", "123.456", "123456"),
        ("cycles_n4", "123456789012", "1,23457E+11"),
        ("stress_range", "0.30000000000000004", "0,3"),
        ("detail", "8.5-1", "08.05.2001"),
        ("specimen", "'1.10", "01. Okt"),
        ("specimen", "'007", "7"),
        ("remarks", "Δσ Hölbling 疲労 😀", "?? Hölbling ?? ??"),
    ],
)
def test_a_mangled_cell_is_refused(made_up, column, was, becomes):
    rows = csv_rows(exported("csv"))
    next(row for row in rows if row[column] == was)[column] = becomes
    for reader in (read, read_tests):
        with pytest.raises(UnreadableFileError, match=r"Line \d+ is not as it was exported"):
            reader(saved(rows))


def test_rows_may_be_sorted_and_deleted(rows):
    (series,) = read(saved(rows[:4][::-1], without=["export_row"])).series
    assert [test["cycles_n0"] for test in series.tests] == [107_000, 79_000, 70_000, 42_000]


def test_a_series_that_lost_its_first_row_is_named(rows):
    assert read(saved(rows[1:], without=["export_row"])).errors == [
        "Line 2, column series: 'Worked example' is the key of no series that the file describes."
    ]


def test_an_edit_counts_once_the_check_is_deleted(rows):
    rows[1]["stress_range"] = "264,5"
    bundle = read(saved(rows, without=["check"]))
    assert (bundle.errors, bundle.series[0].tests[1]["stress_range"]) == ([], 264.5)


def test_an_edit_of_only_the_repeated_cycles_is_not_overlooked(rows):
    rows[1]["cycles"] = "71000"
    content = saved(rows, without=["check"])
    assert read(content).errors[0].startswith("Line 3, column cycles: '71000' is none of")
    with pytest.raises(UnreadableFileError, match="Line 3, column cycles: '71000' is none of"):
        read_tests(content)


def test_lines_saved_as_single_cells_are_refused(db):
    lines = exported("csv", name="Worked example").decode("utf-8-sig").splitlines()
    with pytest.raises(UnreadableFileError, match="each line of this export as one cell"):
        read("\r\n".join('"' + line.replace('"', '""') + '"' for line in lines).encode())


def test_a_file_cut_within_a_line_is_refused(db):
    with pytest.raises(UnreadableFileError, match="Line 11 ends early"):
        read(exported("csv", name="Worked example")[:-60])
