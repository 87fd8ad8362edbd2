"""Upload, preview, confirm."""

import pytest

from fatigue_db.accounts.models import User
from fatigue_db.history.models import Change
from fatigue_db.imports.models import Import
from fatigue_db.imports.tasks import ImportJob
from tests.imports.support import (
    ADDS_OWN,
    INPUTS,
    LARGE,
    OWN,
    UNCLEAR,
    holdings,
    stresses_of,
    upload,
)
from tests.support import filled_in, page_of, rows_under, series_named, text_of


@pytest.fixture
def preview(contributor):
    def send(content=OWN, name="own.csv"):
        return page_of(contributor.post("/imports/", {"file": upload(content, name)}, follow=True))

    return send


@pytest.fixture
def press(contributor):
    def post(page, action, changes=None, client=contributor, status=200):
        fields = {k: v for k, v in filled_in(page).items() if not k.startswith("answer.")}
        fields |= {"action": action, **(changes or {})}
        address = Import.objects.first().get_absolute_url()
        return page_of(client.post(address, fields, follow=True), status)

    return post


def test_the_preview_shows_the_reading_and_stores_nothing(preview):
    before = holdings()
    page = preview((INPUTS / "amplitude_kilocycles.csv").read_bytes())
    assert "11 tests (10 failures, 1 run-out)" in text_of(page.find(id="summary"))
    assert "doubled" in text_of(page.find(id="reading"))
    roles = [option["value"] for option in page.select(".mapping [selected]")]
    assert {"stress_amplitude", "cycles", "runout"} <= set(roles)
    assert "may repeat the stored series “Worked example”" in text_of(page.find(id="warnings"))
    assert page.find(id="plot")
    (row,) = rows_under(page, "series")
    assert (row["Failures"], row["Run-outs"], row["In the database"]) == ("10", "1", "new")
    assert holdings() == before


def test_confirming_stores_it_under_its_labels(preview, press):
    page = press(preview(), "confirm", {"name": "Mine", "source": 2, "detail": "8.5-1"})
    assert text_of(page.find(id="summary")).startswith("Imported 1 series and 4 tests")
    series = series_named("Mine")
    assert (series.detail.code, series.sources.get().pk) == ("8.5-1", 2)
    assert list(series.tests.values_list("stress_range", "cycles_n0", "cycles_n6", "runout")) == [
        (411, 31_007, None, False),
        (333, 88_001, None, False),
        (287, 190_003, None, False),
        (61, None, 7_000_000, True),
    ]
    change = Change.objects.get(kind="series", record=series.pk)
    assert (change.user, change.route, len(change.after["tests"])) == (series.entered_by, "page", 4)
    assert series.entered_by.username == "clerk"
    assert bytes(Import.objects.get().content) == b""


def test_a_double_click_imports_once(preview, press):
    page = preview()
    assert [text_of(press(page, "confirm").find(id="summary")) for _ in range(2)] == [
        f"Imported {ADDS_OWN}"
    ] * 2
    assert len(stresses_of("own")) == 4


def test_a_question_must_be_answered(preview, press):
    page = preview(UNCLEAR)
    assert (bool(page.select(".question")), page.find(id="confirm")) == (True, None)
    before = holdings()
    page = press(page, "confirm")
    assert holdings() == before
    press(press(page, "check", {"answer.stress_is": "amplitude"}), "confirm")
    assert stresses_of("own") == [822, 666, 574, 122]


def test_a_changed_mapping_is_shown_before_it_is_stored(preview, press):
    page, before = preview(), holdings()
    page = press(page, "confirm", {page.select_one(".mapping select")["name"]: "stress_amplitude"})
    assert "you changed how the file is read" in text_of(page)
    assert "doubled" in text_of(page.find(id="reading"))
    assert holdings() == before
    page = press(page, "reset")
    assert "doubled" not in text_of(page.find(id="reading"))


def test_a_page_that_was_left_open_confirms_nothing(preview, press):
    old, before = preview(), holdings()
    press(old, "check", {"stress_unit": "ksi"})
    assert "the file was read anew" in text_of(press(old, "confirm"))
    assert holdings() == before


def test_a_bad_cell_is_named_and_bars_the_import(preview, press):
    page, before = preview((INPUTS / "refuse_bad_cell.csv").read_bytes()), holdings()
    problems = text_of(page.find(id="problems"))
    assert [word for word in ("Line 5", "cycles", "l07000") if word not in problems] == []
    assert page.find(id="confirm") is None
    press(page, "confirm")
    assert holdings() == before


def test_a_file_s_text_stays_text(preview):
    page = preview(b"series,stress range,cycles,<i>x</i>\n<i>a</i>,100,5000,<i>\n", "<i>.csv")
    assert rows_under(page, "series")[0]["Series in the file"] == "<i>a</i>"
    assert page.select("i") == []


def test_a_large_file_shows_its_progress_until_the_job_ends(preview, contributor):
    page = preview(LARGE)
    assert "Waiting for a worker" in text_of(page.find(id="progress"))
    address = page.find(id="progress")["hx-get"]
    Import.objects.update(status="running", progress=0.4)
    assert "Checking the file: 40 % done" in text_of(page_of(contributor.get(address)))
    Import.objects.update(status="queued")
    ImportJob.execute(Import.objects.get().pk)
    assert contributor.get(address)["HX-Refresh"] == "true"


def test_a_preview_belongs_to_its_sender_and_curators(preview, press, reader, curator):
    assert reader.post("/imports/", {"file": upload()}).status_code == 403
    assert page_of(reader.get("/imports/")).find(id="upload") is None
    page, address = preview(), Import.objects.get().get_absolute_url()
    User.objects.filter(role="reader").update(role="contributor")
    press(page, "confirm", client=reader, status=404)
    assert "own.csv" not in text_of(page_of(reader.get("/imports/")))
    press(page, "confirm", client=curator)
    assert series_named("own").entered_by.username == "keeper"
    assert "Undo this import" not in text_of(page_of(reader.get(address)))
