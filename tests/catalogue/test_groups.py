"""The groups of details over REST, and their pages."""

from fatigue_db.catalogue.groups import GROUPS
from tests.support import page_of, text_of


def test_rest_lists_the_groups(api):
    listed = api.get("/api/v1/groups/").json()
    lap = {"key": "lap", "name": "Welded lap splice", "details": ["8.5-4", "8.5-5", "8.5-9"]}
    assert listed["count"] == 22
    assert lap in listed["results"]
    assert api.get("/api/v1/groups/lap/").json() == lap
    assert "no group of details “x”" in api.get("/api/v1/groups/x/").json()["detail"]
    assert api.get("/api/v1/groups/?key=lap").status_code == 400


def test_every_group_has_a_page(reader):
    links = page_of(reader.get("/catalogue/")).select('a[href^="/catalogue/groups/"]')
    names = [text_of(page_of(reader.get(link["href"])).h1) for link in links]
    assert names == [group.name for group in GROUPS.values()]
    assert "no group of details “x”" in text_of(page_of(reader.get("/catalogue/groups/x/"), 404))
