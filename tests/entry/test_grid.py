"""Step three: the grid's rows, its warnings, and pasted blocks."""

import json
import math

import pytest

from fatigue_db.entry.grid.columns import MAX_ROWS, row_of
from fatigue_db.entry.grid.rows import parse_row
from fatigue_db.history.models import Change
from fatigue_db.records.models import FatigueTest
from fatigue_db.records.samples import TEST_FIELDS
from tests.entry.conftest import Grid
from tests.support import CYCLES, ROOT, STRESS, series_named, text_of

SOUND = {"stress_range": "200", "cycles": "123000"}
INPUTS = ROOT / "tests/exchange/reading/inputs"


def paste(client, block, first_column="specimen", **answers):
    return client.post(
        "/series/paste/", {"block": block, "first_column": first_column, **answers}
    ).json()


def read_back(rows):
    checked = [parse_row({k: v for k, v in row.items() if v}) for row in rows]
    assert [problems for _, problems in checked if problems] == []
    return [
        (round(t.stress_range), t.cycles_n6 or t.cycles_n0 or t.cycles_n4, t.runout)
        for t, _ in checked
    ]


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (
            {"stress_range": "132,5", "cycles": "1.077.000"},
            {"stress_range": 132.5, "cycles_n0": 1077000},
        ),
        ({"criterion": "n4", "cycles_n2": "9e4"}, {"cycles_n4": 123000, "cycles_n2": 90000}),
        (
            {"runout": "x", "criterion": "N4"},
            {"runout": True, "cycles_n6": 123000, "cycles_n4": None},
        ),
        ({"cycles": ">4,000,000"}, {"runout": True, "cycles_n6": 4000000}),
        ({"runout": "Durchläufer"}, {"runout": True}),
        ({"runout": "failure", "retested": "ja"}, {"runout": False, "retested": True}),
        (
            {"stress_ratio": "0,1", "read_from": "Table"},
            {"stress_ratio": 0.1, "read_from": "table"},
        ),
        ({"stress_ratio": "-inf"}, {"stress_ratio": -math.inf}),
        (
            {"failure_location": "toe", "specimen": "1.10"},
            {"failure_location": "weld toe", "specimen": "1.10"},
        ),
        ({}, {"stress_ratio": None, "retested": None, "failure_location": None}),
    ],
)
def test_cells_are_read(cells, values):
    test, problems = parse_row(SOUND | cells)
    assert problems == {}
    assert {name: getattr(test, name) for name in values} == values
    again, _ = parse_row(row_of(test))
    own = [name for name in TEST_FIELDS if name != "series"]
    assert [getattr(again, name) for name in own] == [getattr(test, name) for name in own]


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"cycles": "l07000"}, "cycles", "“l07000” is not a number"),
        ({"cycles": ""}, "cycles", "needs this value"),
        ({"cycles": "0"}, "cycles", "greater than or equal to 1"),
        ({"cycles": "1e30"}, "cycles", "less than or equal"),
        ({"stress_range": "-5"}, "stress_range", "greater than or equal"),
        ({"stress_range": "1,100"}, "stress_range", "may mean"),
        ({"stress_ratio": "1"}, "stress_ratio", "static load"),
        ({"runout": "?"}, "runout", "not understood"),
        ({"runout": "failure", "cycles": ">5e6"}, "runout", "mark a run-out"),
        ({"runout": "yes", "cycles_n2": "200000"}, "cycles", "exceed those at which"),
        ({"criterion": "N4", "cycles_n4": "5"}, "cycles_n4", "another count"),
        ({"criterion": "N9"}, "criterion", "N0 to N6"),
        ({"failure_location": "somewhere"}, "failure_location", "weld toe"),
        ({"remarks": "a\0b"}, "remarks", "Null characters"),
    ],
)
def test_an_error_stands_at_its_cell_and_nothing_is_saved_or_lost(grid, own, cells, column, words):
    typed = [SOUND, {}, {name: text for name, text in (SOUND | cells).items() if text}]
    grid.rows = typed
    assert not grid.save()
    assert list(grid.report["problems"]) == ["2"]
    assert list(grid.report["problems"]["2"]) == [column]
    assert words in grid.report["problems"]["2"][column]
    assert (grid.rows, own.tests.count()) == (typed, 0)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"stress_range": "900"}, "far above the tensile strength, 500 MPa"),
        ({"cycles": "2e6"}, "exactly 2,000,000"),
        ({"cycles": "1e7"}, "exactly 10,000,000"),
        ({"cycles": "42"}, "thousands"),
        ({"cycles": "42000", "runout": "yes"}, "run-out at only"),
        ({"stress_range": "1.100"}, "unusual stress range"),
        ({}, "same label, stress and cycles"),
    ],
)
def test_an_implausible_value_warns_and_can_be_confirmed(contributor, grid, own, cells, words):
    grid.rows = [SOUND, SOUND | cells]
    assert not grid.save()
    assert words in json.dumps(grid.report["doubts"]["1"])
    assert grid.save(confirm=grid.report["doubts_key"])
    later = Grid(contributor, own)
    later.rows[1]["remarks"] = "Confirmed before"
    assert later.save()
    assert own.tests.count() == 2


def test_a_reversed_load_may_exceed_the_tensile_strength(grid):
    grid.rows = [SOUND | {"stress_range": "900", "stress_ratio": "-1"}]
    assert grid.save()


def test_a_confirmation_covers_no_later_warning(grid):
    grid.rows = [SOUND | {"cycles": "2e6"}]
    grid.save()
    grid.rows.append(SOUND | {"stress_range": "9000"})
    assert not grid.save(confirm=grid.report["doubts_key"])


def test_rows_are_counted_and_plotted_before_they_are_saved(contributor, own):
    rows = [SOUND, {"stress_range": "70", "cycles": ">4e6"}, {"stress_range": "x"}]
    report = contributor.post(f"/series/{own.pk}/tests/check/", {"rows": json.dumps(rows)}).json()
    assert report["counts"] == "1 failure and 1 run-out; 1 row with errors."
    assert [(t["x"], t["y"]) for t in report["figure"]["data"]] == [([123e3], [200]), ([4e6], [70])]
    assert not own.tests.exists()


def test_a_correction_touches_only_its_own_rows_and_saves_once(curator):
    series = series_named("End plate TC")
    before = list(series.tests.values())
    grid = Grid(curator, series)
    grid.rows[0]["cycles"] = "111111"
    grid.rows[1:2] = []
    grid.rows.append(SOUND)
    assert grid.save()
    assert grid.save()
    first, *rest, added = series.tests.values()
    assert (first, rest) == (before[0] | {"cycles_n4": 111111}, before[2:])
    assert added["cycles_n0"] == 123000
    assert Change.objects.filter(user__username="keeper").count() == 1


def test_a_row_cannot_reach_into_another_series(grid, own):
    stranger = FatigueTest.objects.first()
    grid.rows = [SOUND | {"id": str(stranger.pk)}]
    assert grid.save()
    assert FatigueTest.objects.get(pk=stranger.pk).stress_range == stranger.stress_range == 265


def test_two_editors_of_one_grid_lose_nothing(contributor, curator, grid, own):
    grid.rows = [SOUND | {"specimen": label} for label in "ABCD"]
    grid.save()
    mine, theirs = Grid(contributor, own), Grid(curator, own)
    theirs.rows[0]["cycles"], theirs.rows[3]["remarks"] = "1111", "Checked"
    theirs.rows[1:2] = []
    theirs.rows.append(SOUND | {"specimen": "E"})
    assert theirs.save()
    mine.rows[0]["stress_range"], mine.rows[1]["cycles"] = "222", "3333"
    mine.rows[2:] = [SOUND | {"specimen": "F"}]
    assert not mine.save()
    assert "Test A, Cycles: “1111”" in text_of(mine.page.find(id="conflict"))
    assert [test.specimen for test in own.tests.all()] == list("ACDE")
    assert mine.save()
    assert {t.specimen: (t.stress_range, t.cycles_n0) for t in own.tests.all()} == {
        **{"A": (222, 1111), "B": (200, 3333)},
        **dict.fromkeys("DEF", (200, 123000)),
    }


def test_too_many_rows_are_refused(grid):
    grid.rows = [SOUND] * (MAX_ROWS + 1)
    assert not grid.save()
    assert "takes 1,000 tests, not 1,001" in text_of(grid.page)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("german_excel.csv", "cp1252"), ("unicode_text.txt", "utf-16"), ("clean.csv", "utf-8")),
        *(("amplitude_kilocycles.csv", "utf-8"), ("ksi_max_min.csv", "utf-8")),
        ("no_header.txt", "utf-8"),
    ],
)
def test_a_pasted_file_finds_its_columns(contributor, name, encoding):
    rows = paste(contributor, (INPUTS / name).read_text(encoding=encoding))["rows"]
    failures = [(s, n, False) for s, n in zip(STRESS, CYCLES, strict=True)]
    assert read_back(rows) == [*failures, (70, 4e6, True)]


@pytest.mark.parametrize(
    ("block", "column"),
    [
        ("A\t132,5\t42.000\t\r\nB\t1.100\t4.000.000\tx\r\n", "specimen"),
        ("1\t132.5\t42000\t0\n2\t1100\t4000000\t1\n", "specimen"),
        ("132,5\t42.000\r\n1.100\t>4.000.000\r\n", "stress_range"),
        ("132,5\t42.000\t\r\n1.100\t4.000.000\tx\r\n", "specimen"),
    ],
)
def test_a_block_without_headings_lands_in_place(contributor, block, column):
    rows = paste(contributor, block, column)["rows"]
    assert read_back(rows) == [(132, 42000, False), (1100, 4e6, True)]


def test_one_pasted_column_keeps_its_gaps(contributor):
    rows = paste(contributor, "\r\nx\r\n\r\nx\r\n", "runout")["rows"]
    assert [row["runout"] for row in rows] == ["", "x", "", "x"]


def test_a_typing_error_lands_in_its_cell(contributor):
    rows = paste(contributor, (INPUTS / "refuse_bad_cell.csv").read_text())["rows"]
    assert [list(parse_row(row)[1]) for row in rows] == [[]] * 3 + [["cycles"]] + [[]] * 7
    assert rows[3]["cycles"] == "l07000"


def test_a_mistyped_amplitude_cannot_pass_for_a_range(contributor):
    rows = paste(contributor, "Amplitude [MPa]\tCycles\nl00\t50000\n80\t90000")["rows"]
    assert rows[1]["stress_range"] == "160"
    mended = rows[0] | {"stress_range": rows[0]["stress_range"].replace("l00", "100")}
    assert list(parse_row(mended)[1]) == ["stress_range"]


def test_an_open_question_is_asked_before_pasting(contributor):
    block = "Stress\tCycles\n100\t50000\n80\t90000"
    asked = paste(contributor, block)
    assert (asked["rows"], asked["questions"][0]["key"]) == ([], "stress_is")
    assert paste(contributor, block, stress_is="amplitude")["rows"][0]["stress_range"] == "200"


@pytest.mark.parametrize(
    ("block", "column", "cause"),
    [
        ("1\t2\t3\n4\t5\t6", "retested", "only 2 are left"),
        ("1\t2\n" * 2000, "specimen", "at most 1,000"),
    ],
    ids=["wide", "long"],
)
def test_a_block_that_does_not_fit_is_refused(contributor, block, column, cause):
    assert cause in paste(contributor, block, column)["refusal"]
