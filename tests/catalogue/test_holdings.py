"""The first page and the catalogue count assigned and suggested tests apart."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.catalogue.models import Detail
from fatigue_db.derivation.state.upkeep import current_state
from fatigue_db.records.search.index import current_index
from tests.records.search.support import selection_of, series_with, store_every_standing
from tests.support import page_of, rows_of, rows_under, text_of

PAGES = ["/", "/catalogue/", "/catalogue/8.4/", "/catalogue/8.4-6/", "/catalogue/groups/cruciform/"]


@pytest.fixture(autouse=True)
def standings(db):
    store_every_standing()


def counts(rows):
    """The assigned and the suggested tests of each row that has any, by its first word."""
    pairs = (
        (row, tuple(int(row[f"{kind} tests"].split()[0]) for kind in ("Assigned", "Suggested")))
        for row in rows
    )
    return {next(iter(row.values())).split()[0]: pair for row, pair in pairs if any(pair)}


def plotted(page, source):
    return sum(len(trace["x"]) for trace in json.loads(page.find(id=source).string)["data"])


@pytest.mark.parametrize("address", PAGES[:2])
def test_every_test_counts_once(reader, address):
    page = page_of(reader.get(address))
    assert counts(rows_of(page.table)) == {
        "8.4": (1, 8 + 16),
        "8.5": (2, 64),
        "Groups": (0, 32),
        "Outside": (4, 3),
        "Total": (7, 123),
    }
    assert "5 tests in 1 series are unknown" in text_of(page.find(id="unknown"))


def test_every_count_leads_to_its_tests(reader):
    for address in PAGES:
        links = page_of(reader.get(address)).select('main a[href^="/series/?"]:not(.button)')
        assert len(links) > 3
        for link in links:
            found = selection_of(link["href"].partition("?")[2]).tests().count()
            assert int(link.text.split()[0]) == found, link


def test_a_group_does_not_count_for_its_details(reader):
    table = page_of(reader.get("/catalogue/8.4/"))
    assert counts(rows_of(table.table)) == {"8.4-6": (1, 8)}
    assert counts(rows_under(table, "groups")) == {"Transverse": (0, 16), "Cruciform": (0, 32)}
    assert page_of(reader.get("/catalogue/8.4-7/")).find(id="suggested") is None


def test_a_detail_shows_its_suggested_series_apart(reader):
    page = page_of(reader.get("/catalogue/8.4-6/"))
    (row,) = rows_of(page.find("table", id="suggested"))
    assert (row["Series"], row["Rests on"]) == ("for the detail", "“<u>for the detail” Description")
    assert row["Words of warning"].startswith("Corrosion: ")
    assert (plotted(page, "figure"), plotted(page, "suggested-figure")) == (1, 8)
    assert "Only suggested" in page.find(id="suggested-figure").string
    assert counts(rows_under(page, "groups")) == {"Transverse": (0, 16), "Cruciform": (0, 32)}


def test_a_group_adds_up_what_lies_within_it(reader):
    page = page_of(reader.get("/catalogue/groups/cruciform/"))
    assert counts(rows_of(page.table)) == {
        "8.4-6": (1, 8),
        "Load-carrying": (0, 64),
        "This": (0, 32),
        "Total": (1, 8 + 32 + 64),
    }
    assert len(page.table.select("img")) == 3
    assert (plotted(page, "figure"), plotted(page, "suggested-figure")) == (1, 104)


def test_a_proposed_detail_lists_the_series_that_count_for_it(reader):
    proposed = Detail.objects.get(code="8.5-13")
    series_with("End plate", tests=6, detail="8.5-1", proposed_detail=proposed)
    page = page_of(reader.get("/catalogue/8.5-13/"))
    assert [row["Series"] for row in rows_under(page, "counting")] == ["End plate"]
    assert plotted(page, "counting-figure") == 6
    assert counts(rows_of(page_of(reader.get("/")).table))["8.5"] == (2 + 6, 64)


def test_contributors_are_offered_the_review(reader, contributor):
    def offered(client, address):
        return [a["href"] for a in page_of(client.get(address)).select('main a[href^="/review/"]')]

    assert [offered(contributor, address) for address in (PAGES[0], *PAGES[3:])] == [
        ["/review/?suggestion=detail,group"],
        ["/review/?suggested_detail=8.4-6"],
        ["/review/?group=cruciform&assigned=no"],
    ]
    assert offered(reader, "/catalogue/8.4-6/") == offered(contributor, "/catalogue/8.1-1/") == []


def test_queries_do_not_grow_with_the_suggestions(reader):
    def queries():
        current_index()
        current_state()
        with CaptureQueriesContext(connection) as made:
            for address in PAGES:
                page_of(reader.get(address))
        return len(made)

    few = queries()
    for number, suggested in enumerate(["8.4-6", "8.4-6", "8.5-1", "cruciform", "stud"]):
        series_with(f"More {number}", suggested)
    assert queries() == few
