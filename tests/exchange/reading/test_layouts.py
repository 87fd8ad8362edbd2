"""Where the table stands in a text file, and what surrounds it."""

import pytest

from fatigue_db.exchange.reading import Choices, UnreadableFileError, read_sheets, sheet
from tests.exchange.reading.support import MPA_PER_KSI, complaints, inspect, read

ROWS = "265.5,42000\n108,1077000\n"
LAYOUTS = {
    "a title like headings": "Stress range (Δσ),Cycles (N)\nstress_range,cycles\n" + ROWS,
    "symbols below words": "Stress range,Cycles\nS,N\nMPa,-\n" + ROWS,
    "facts above": "Operator,Smith\nDate,2024-01-05\nThickness,12,Width,80\n\nΔσ,N\n" + ROWS,
    "a title with quotes": '"Series 4" of 5" plates\nΔσ,N\n' + ROWS,
    "a heading over two lines": '"Stress range\n[MPa]",Cycles\n' + ROWS,
    "a heading over two rows": "Stress,Cycles to\nrange,failure\n" + ROWS,
    "a declared separator": "sep=,\nΔσ,N\n" + ROWS,
    "headings in a comment": "# rig 2\n# Δσ N\n265.5 42000\n108 1077000",
    "repeated headings": "Δσ,N\n265.5,42000\nΔσ,N\n108,1077000",
    "a note and sums below": "No.,Δσ,N\n1,265.5,42000\n2,108,1077000\nMean,187,559500\nBy Smith",
    "an untested specimen": "No.,Δσ,N\n1,265.5,42000\n2,,\n3,108,1077000",
    "markdown": "| Δσ | N |\n|---|---:|\n| 265.5 | 42000 |\n| 108 | 1077000 |",
    "aligned": "Stress range (MPa)   Cycles\n-----  -----\n265.5      42 000\n108    1 077 000",
    "single spaces": "Δσ [MPa] N [-]\n265,5 42000\n108 1077000",
    "words parted by single spaces": "Stress range Cycles\n265.5 42000\n108 1077000",
    "units in the cells": "Δσ,N\n265.5 MPa,42000 cycles\n108 MPa,1077000 cycles",
    "no headings": ROWS,
    "no headings, a title": "Series 4\n265.5 42000\n108 1077000",
    "no headings, a title of two words": "Fatigue results\n265.5 42000\n108 1077000",
    "no headings, cycles first": "42000;265,5\n1077000;108",
    "no headings, labels": "A1\t265.5\t42000\nA2\t108\t1077000",
    "an index column": ",Δσ,N\n1,265.5,42000\n2,108,1077000",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    columns = read(LAYOUTS[layout]).columns
    assert (columns["stress_range"], columns["cycles"]) == ([265.5, 108], [42_000, 1_077_000])


@pytest.mark.parametrize(
    "head",
    ["Δσ,N\nksi,10^3\n", "Stress range (ksi),Thousands of cycles\nΔσ,N\n", "Δσ N\nksi 10³\n"],
)
def test_units_in_another_row_count(head):
    columns = read(head + ("10,42" if "," in head else "10 42")).columns
    assert columns["stress_range"] == pytest.approx([10 * MPA_PER_KSI])
    assert columns["cycles"] == [42_000]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("265 4200O\n108 1077000\n90 2000000", 1),
        ("26S,42000\n108,1077000\n90,2000000", 1),
        ("Δσ,N\n265,\n108,1077000", 2),
        ("Δσ,N\nabc,def\n108,1077000", 2),
        ("Δσ,N\n108,1077000\nσa,N\n50,2000000", 3),
        ("Δσ;N\n108;1077000\n90,2000000", 3),
        ("Δσ N2 N4\n108 1000 2000\n90 5000", 3),
        ("Δσ,N,Remarks\n108,1e6,\n265,42,000", 3),
        ("Δσ,N,Remarks\n108,1e6,\n265,5,42000", 3),
    ],
)
def test_a_damaged_row_is_neither_dropped_nor_misread(content, line):
    assert {found for found, _ in complaints(content)} == {line}


def test_skipped_rows_are_named():
    assert "line 3 ('2')" in read(LAYOUTS["an untested specimen"]).warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "No.,Δσ,N\n#1,200,50001\n#2,80,>5e6\n# 3 broke in the grip,90,1000",
        "No.,Smax,Smin,N\n#1,220,20,50001\n#2,40,-40,900001",
    ],
)
def test_a_label_with_a_hash_is_no_comment(content):
    assert read(content).columns["stress_range"] == [200, 80]


def test_a_damaged_row_with_a_hash_in_its_label_is_named():
    assert complaints("No.,Δσ,N\n#1,200,50001\n#2,80,") == [(3, "")]


def test_a_last_series_named_standard_is_no_statistic():
    tests = read("Series,Δσ,N\nPeened,200,150001\nStandard,200,50001\nStandard,150,190001")
    assert tests.columns["series"] == ["Peened", "Standard", "Standard"]


@pytest.mark.parametrize("name", ["StDev", "STDEV.S", "Std. dev.", "Standard deviation", "CoV"])
def test_closing_statistics_are_no_tests(name):
    tests = read(f"No.,Δσ,N\nA,200,50001\nB,150,190001\nMean,175,120001\n{name},35,98995")
    assert tests.columns["specimen"] == ["A", "B"]


def test_a_statistic_among_the_tests_brings_a_warning():
    (warning,) = read("No.,Δσ,N\nA,200,50001\nB,200,70001\nMean,200,60001\nC,150,190001").warnings
    assert warning.startswith("Line 4 ('Mean') is read like the other rows")


@pytest.mark.parametrize(
    "content",
    [
        "Series,Δσ,N\nA,200,50001\n,150,190001\nSeries,Δσ,N\n,99,900001\nB,200,60001\n,150,290001",
        "Series Δσ N\nA 200 50001\n- 150 190001\n- 99 900001\nB 200 60001\n- 150 290001",
    ],
)
def test_a_series_named_in_its_first_row_holds_down_to_the_next(content):
    tests = read(content)
    assert tests.columns["series"] == ["A", "A", "A", "B", "B"]
    assert "Series: a name also holds for the empty cells below it" in tests.reading


@pytest.mark.parametrize(
    ("rows", "series"),
    [
        ("A,200,50001\nA,150,190001\n,200,60001\nB,150,290001", ["A", "A", "", "B"]),
        (",200,50001\nA,150,190001\n,200,60001", ["", "A", ""]),
        ("A,200,50001\n,150,190001\nB,,\n,200,60001", ["A", "", ""]),
        ("A,200,50001\n# B,150,190001\n,200,60001", ["A", ""]),
    ],
    ids=["one is forgotten", "first row", "in a row without a test", "in a comment"],
)
def test_other_empty_series_cells_are_not_guessed(rows, series):
    assert read("Series,Δσ,N\n" + rows).columns["series"] == series


def test_a_ratio_in_the_first_row_of_a_series_only_brings_a_warning():
    tests = read("Series,R,Δσ,N\nA,0.1,200,50001\n,,150,190001\nB,-1,200,60001\n,,150,290001")
    assert tests.columns["stress_ratio"] == [0.1, None, -1, None]
    assert "R is given only where a series begins" in tests.warnings[0]


def test_the_columns_of_words():
    tests = read(
        "Probe;Serie;Δσ;N;Kriterium;Bruchort;Read from;Retested;Bemerkung\n"
        "007;1.1;200;1e5;n3;Nahtübergang;Fig. 3;ja;Pore\n"
        "1.10;1.10;100;1e6;;Stiffener End;Tabelle;;"
    )
    assert tests.columns == {
        "stress_range": [200, 100],
        "cycles": [1e5, 1e6],
        "runout": [False, False],
        "specimen": ["007", "1.10"],
        "series": ["1.1", "1.10"],
        "criterion": ["N3", "N0"],
        "failure_location": ["weld toe", "Stiffener End"],
        "read_from": ["graph", "table"],
        "retested": [True, False],
        "remarks": ["Pore", ""],
    }


def test_a_preview_has_the_mapping_and_all_that_can_be_read():
    tests = inspect("Title\nσa,Life,Rig\n50,1e5,A\n40,l07000,A")
    assert [(column.heading, column.role, column.conversion) for column in tests.mapping] == [
        ("σa", "stress_amplitude", "amplitudes, doubled"),
        ("Life", "cycles", ""),
        ("Rig", None, ""),
    ]
    assert (tests.columns["stress_range"], tests.columns["cycles"]) == ([100, 80], [1e5, None])
    (problem,) = tests.problems
    assert (problem.row, problem.line, problem.column, problem.heading) == (1, 4, "cycles", "Life")
    with pytest.raises(UnreadableFileError, match="l07000"):
        tests.sample()


def test_the_lowest_layer_needs_no_tests():
    (sheet,) = read_sheets(b'name;note\r\n\r\nA;"two\nlines"\r\nB;1.10')
    assert sheet.rows == [["name", "note"], ["A", "two\nlines"], ["B", "1.10"]]
    assert sheet.lines == [1, 3, 5]
    assert read_sheets(b"a;b,c", Choices(separator="comma"))[0].rows == [["a;b", "c"]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"1,2\n" * (sheet.MAX_ROWS + 1), "more than 1,000,000 rows"),
        (b"1," * (sheet.MAX_COLUMNS + 1), "more than 1,000 columns"),
        (b"1" * 300_000, "Line 1 has more than"),
        (b"%PDF-1.7", "a PDF document"),
    ],
    ids=["rows", "columns", "line", "format"],
)
def test_limits(content, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read(content)


def test_a_cell_over_several_lines_may_end_like_a_comment():
    text = '# A 12" plate\nstress_range,cycles,remarks\n90,1e6,"Gauges:\n# 2 at the toe"\n80,2e6,\n'
    assert read(text).columns["stress_range"] == [90, 80]


def test_two_different_lives_for_one_criterion_are_refused():
    text = "stress_range,cycles,criterion,N4\n90,1e6,N4,2e6\n80,1e6,N2,3e6\n70,4e6,N4,4e6\n"
    assert complaints(text) == [(2, "1e6")]
