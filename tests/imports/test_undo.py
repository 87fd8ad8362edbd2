"""A curator deletes what an import added."""

import pytest

from fatigue_db.history.models import Change
from fatigue_db.records.models import Series, SeriesSource, Source
from tests.imports.support import INPUTS, holdings
from tests.support import filled_in, page_of, series_named, text_of


@pytest.fixture
def undo(curator):
    def post(answer, status=200, client=curator, **body):
        response = client.post(f"{answer['url']}undo/", body, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json()

    return post


def edit():
    test = series_named("own").tests.first()
    test.remarks += "Checked. "
    test.save()


def test_all_but_the_history_is_as_before_and_the_file_can_come_again(send, undo):
    content, before = (INPUTS / "clean.csv").read_bytes(), holdings()
    answer = send(content)
    assert holdings()["Pair"] == before["Pair"] + 1
    assert undo(answer)["undone"] == {"sources": 1, "series": 1, "tests": 11, "kept_sources": 0}
    assert holdings() == before | {"Change": before["Change"] + 4}
    deletion = Change.objects.get(kind="series", action="deleted")
    assert (deletion.user.username, len(deletion.before["tests"])) == ("keeper", 11)
    assert "undone already" in undo(answer, 409)["detail"]
    assert send(content)["counts"]["tests"] == 11


def test_only_a_curator_undoes_and_only_what_was_stored(send, undo, contributor):
    assert "nothing to undo" in undo(send(dry_run="true"), 409)["detail"]
    answer = send()
    undo(answer, 403, contributor)
    assert contributor.post(f"/imports/{answer['id']}/undo/").status_code == 403
    assert series_named("own").tests.count() == 4


def test_undoing_a_repeat_leaves_the_first_import(send, undo):
    send()
    before = holdings()
    undo(send())
    assert holdings() == before


def test_a_source_that_was_there_or_is_cited_since_stays(send, undo):
    before = Source.objects.count()
    undo(send(source=2))
    answer = send()
    source = series_named("own").sources.get()
    SeriesSource.objects.create(series=series_named("Worked example"), source=source)
    assert undo(answer)["undone"]["kept_sources"] == 1
    assert Source.objects.count() == before + 1


def test_later_edits_are_discarded_only_when_asked(send, undo):
    answer = send()
    edit()
    assert undo(answer, 409)["edited_series"] == answer["added_series"]
    assert undo(answer, discard_edits=True)["added_series"] == []


def test_the_page_deletes_no_edit_that_it_has_not_shown(send, curator):
    address = f"/imports/{send()['id']}/undo/"
    page = page_of(curator.get(address))
    assert "This deletes 1 source, 1 series and 4 tests" in text_of(page.find(id="summary"))
    edit()
    page = page_of(curator.post(address, filled_in(page), follow=True))
    assert "own" in text_of(page.find(id="edited"))
    page = page_of(curator.post(address, filled_in(page), follow=True))
    assert text_of(page.find(id="undone")).startswith("Undone by keeper")
    assert not Series.objects.filter(name="own").exists()
