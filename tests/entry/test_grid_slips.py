"""What the grid could take for something else than was meant."""

import pytest

from fatigue_db.entry.grid.form import GridForm
from fatigue_db.entry.grid.paste import read_block
from fatigue_db.entry.grid.rows import parse_row
from tests.support import series_named


@pytest.mark.parametrize("text", ["112.00", "112,00", "112.0000"])
def test_thousands_with_a_wrong_number_of_zeros_are_unclear(text):
    problems = parse_row({"stress_range": "200", "cycles": text})[1]
    assert "may mean 112 or 112000" in problems["cycles"]


@pytest.mark.parametrize("text", ["112.000", "112000,00", "112.000,00"])
def test_clear_counts_with_zeros_are_read(text):
    assert parse_row({"stress_range": "200", "cycles": text})[0].cycles_n0 == 112_000


@pytest.mark.parametrize(
    ("cells", "is_doubted"),
    [
        ({"remarks": "Durchläufer"}, True),
        ({"remarks": "Durchläufer", "runout": "x"}, False),
        ({"remarks": "Durchläufer", "runout": "failure"}, False),
        ({"remarks": "Riss am Nahtübergang"}, False),
    ],
)
def test_a_run_out_that_only_the_remark_names_is_doubted(db, cells, is_doubted):
    rows = [{"stress_range": "90", "cycles": "4800000", **cells}]
    form = GridForm(series_named("Worked example"), {"rows": rows, "confirm": ""})
    assert form.is_valid()
    assert ("runout" in form.cell_warnings[0]) == is_doubted


def test_of_several_series_the_chosen_one_is_pasted():
    block = "series\tstress_range\tcycles\n\t99\t9000\nA\t90\t10000\nB\t80\t20000\n\t70\t30000"
    asked = read_block(block, "specimen", {})
    assert (asked.rows, list(asked.questions[0]["answers"].values())) == (
        [],
        ["no name (1 row)", "A (1 row)", "B (2 rows)"],
    )
    rows = read_block(block, "specimen", {"series": "B"}).rows
    assert [row["stress_range"] for row in rows] == ["80", "70"]


@pytest.mark.parametrize("ratio", ["0", "0,0", "-1", "0.1", "inf"])
@pytest.mark.parametrize("label", ["A\t", ""])
def test_stress_ratios_do_not_pass_for_run_out_flags(label, ratio):
    block = f"{label}265\t42000\t{ratio}\t\n{label}70\t4000000\t{ratio}\tx"
    asked = read_block(block, "specimen", {})
    assert (asked.rows, asked.questions[0]["key"]) == ([], "numbers_are")
    rows = read_block(block, "specimen", {"numbers_are": "stress_ratio"}).rows
    assert [(row["stress_ratio"], row["runout"]) for row in rows] == [(ratio, ""), (ratio, "x")]


@pytest.mark.parametrize(
    ("block", "column", "answers"),
    [
        ("A\t265\t42000\t0\nB\t202\t107000\t0", "specimen", {"numbers_are": "runout"}),
        ("0\n0", "runout", {}),
    ],
)
def test_zeros_that_are_meant_as_failures_stay_flags(block, column, answers):
    assert [row["runout"] for row in read_block(block, column, answers).rows] == ["0", "0"]
