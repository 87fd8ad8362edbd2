"""An export that was cut short is refused wherever it ends, and an edited one is still read."""

from pathlib import Path

import pytest

from fatigue_db.cli import main
from fatigue_db.exchange.reading import UnreadableFileError, read_tests
from fatigue_db.imports.options import Options
from fatigue_db.imports.parse import parse_file
from fatigue_db.records.models import Source
from tests.exchange.formats.support import add_series, csv_rows, empty_database, exported, read
from tests.exchange.formats.test_resaved_csv import saved
from tests.imports.support import holdings, upload
from tests.support import page_of, text_of

CAUSE_AND_WAY_OUT = "cut short.*export it again"
FOUR_OF_TEN = "holds 4 of its 10 rows, and the first that it lacks is number 5"


@pytest.fixture
def worked(db):
    return exported("csv", name="Worked example")


@pytest.fixture
def half(worked):
    return b"".join(worked.splitlines(keepends=True)[:5])


@pytest.fixture
def small(db):
    """Twelve rows in two series, with letters of several bytes and a line end in a quoted cell."""
    empty_database()
    source = Source.objects.create(title="Δσ, “made up”")
    for name, size in (("Small A", 2), ("Small B", 10)):
        series = add_series(name, source)
        for number in range(size):
            remarks = "" if number else 'Riß\r\nat the "toe", 疲労'
            series.tests.create(stress_range=99.5, cycles_n4=123_456 + number, remarks=remarks)


def parsed(content):
    return parse_file(content, "export", Options())


def assert_each_refused(reader, content, ends, cause=CAUSE_AND_WAY_OUT):
    for end in ends:
        with pytest.raises(UnreadableFileError, match=cause) as refusal:
            reader(content[:end])
        assert "column check" not in str(refusal.value)


def test_csv_cut_at_any_byte(small):
    content = exported("csv")
    # Fewer than 9 bytes say nothing of the file's kind, and the last line end holds no data.
    ends = range(9, len(content) - 2)
    assert_each_refused(read_tests, content, ends)
    assert_each_refused(parsed, content, ends)
    assert_each_refused(read_tests, content, range(9), cause=".")
    assert [len(series.tests) for series in parsed(content[:-2]).bundle.series] == [2, 10]


def test_json_cut_at_any_byte(small):
    content = exported("json")
    assert_each_refused(parsed, content, range(1, len(content) - 1))


@pytest.mark.parametrize("reader", [parsed, read_tests])
def test_a_cut_workbook(small, reader):
    content = exported("xlsx")
    ends = [*range(4, len(content), 97), *range(len(content) - 30, len(content))]
    assert_each_refused(reader, content, ends, cause="cut short")


def test_version_1_cut_within_its_last_row():
    content = (Path(__file__).with_name("version_1") / "made_up.csv").read_bytes()
    last_row = content.splitlines(keepends=True)[-1]
    assert_each_refused(read_tests, content, range(1 - len(last_row), -2))


@pytest.mark.parametrize("search", [{}, {"detail": "8.5-1"}, {"runout": "yes"}, {"min_tests": 2}])
def test_every_row_is_numbered_and_none_is_added(made_up, search):
    add_series("Without a source")
    rows = csv_rows(exported("csv", **search))
    numbers = range(1, len(rows) + 1)
    assert [row["export_row"] for row in rows] == [f"{n} of {len(rows)} rows" for n in numbers]
    assert all(row["series"] or row["source"] for row in rows)


def test_a_cut_file_that_a_spreadsheet_sorted_and_saved(half):
    with pytest.raises(UnreadableFileError, match=f"{FOUR_OF_TEN}.*delete the column export_row"):
        read(saved(csv_rows(half)[::-1]))


def test_added_and_copied_rows_hide_no_loss(worked):
    first, *others, _ = csv_rows(worked)
    with pytest.raises(UnreadableFileError, match="holds 9 of its 10 rows"):
        read(saved([first, *others, others[0], {"series": "Worked example", "cycles": "1"}]))


def test_rows_that_were_filtered_out_before_the_last_are_a_warning(worked):
    content = saved(csv_rows(worked)[6:])
    for result in (read(content), read_tests(content)):
        assert sum("holds 4 of its 10 rows" in warning for warning in result.warnings) == 1


def test_a_short_cut_export_is_not_pasted_by_position(worked, contributor):
    block = worked[:200].decode("utf-8-sig")
    answer = contributor.post("/series/paste/", {"block": block, "first_column": "specimen"})
    assert "cut" in answer.json()["refusal"]


def test_rows_may_be_sorted_added_and_taken_from_another_export(worked):
    typed = {"series": "Worked example", "stress_range": "90", "cycles": "812000"}
    other = csv_rows(exported("csv", name="End plate TC"))
    bundle = read(saved([*other, typed, *csv_rows(worked)[::-1]]))
    assert (bundle.errors, bundle.warnings) == ([], [])
    assert [len(series.tests) for series in bundle.series] == [len(other), 11]


def test_the_advice_works_and_leaves_the_checksums_in_force(half):
    rows = csv_rows(half)
    bundle = read(saved(rows, without=["export_row"]))
    assert (len(bundle.series[0].tests), bundle.errors, bundle.warnings) == (4, [], [])
    rows[1]["stress_range"] = "1"
    with pytest.raises(UnreadableFileError, match="Line 3 is not as it was exported"):
        read(saved(rows, without=["export_row"]))


def test_without_checksums_missing_rows_are_a_warning(half):
    content = saved(csv_rows(half), without=["check"])
    for result in (read(content), read_tests(content)):
        assert sum(FOUR_OF_TEN in warning for warning in result.warnings) == 1


def test_the_import_routes_refuse_it(half, contributor):
    before = holdings()
    answer = contributor.post("/api/v1/imports/", {"file": upload(half)}).json()
    assert answer["status"] == "failed"
    assert FOUR_OF_TEN in answer["problems"][0]
    page = page_of(contributor.post("/imports/", {"file": upload(half)}, follow=True))
    assert FOUR_OF_TEN in text_of(page)
    assert holdings() == before


@pytest.mark.parametrize("command", ["import", "evaluate"])
def test_the_commands_refuse_it(half, command, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("fatigue_db.cli.startup.prepare_database", lambda: None)
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)
    (tmp_path / "half.csv").write_bytes(half)
    assert main([command, str(tmp_path / "half.csv")]) != 0
    assert FOUR_OF_TEN in capsys.readouterr().err


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_pasting_refuses_it(half, contributor, separator):
    text = saved(csv_rows(half), separator).decode("utf-8-sig").strip()
    assert FOUR_OF_TEN in text_of(page_of(contributor.post("/evaluations/own/", {"text": text})))
    answer = contributor.post("/series/paste/", {"block": text, "first_column": "specimen"})
    assert FOUR_OF_TEN in answer.json()["refusal"]
