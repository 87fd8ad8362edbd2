"""Curators add properties, on the page and over REST, and nothing takes them away."""

import pytest

from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.catalogue.load_fixtures import update_catalogue
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.entry.changes.diff import lines_of
from fatigue_db.environment import read_fixture
from fatigue_db.history.models import Change
from fatigue_db.records.own_properties import delete_property, own_properties
from tests.records.support import add_property
from tests.support import errors_at, filled_in, page_of, series_named, text_of

API = "/api/v1/"
NUMBER = {"label": "Root face", "symbol": "c", "unit": "mm", "details": ["8.5-1"]}
CHOICE = {"label": "Edge", "choices": ["sawn", "sheared"], "details": ["8.5-1"]}


@pytest.fixture
def face(db):
    return add_property("Root face", "8.5-1", symbol="c", unit="mm")


@pytest.fixture
def edge(db):
    """A choice, of which End plate C has a value."""
    definition = add_property("Edge", "8.5-1", choices=["sawn", "sheared", "planed"])
    series_named("End plate C").property_choices.create(definition=definition, value="sawn")
    return definition


def post(client, route, body=None):
    return client.post(API + route, body or {}, content_type="application/json")


def patch(client, route, **values):
    version = client.get(API + route).json()["version"]
    return client.patch(API + route, {"version": version, **values}, "application/json")


def last_lines():
    return [(line.what, line.before, line.after) for line in lines_of(Change.objects.first())]


def test_the_page_adds_a_choice_that_the_series_form_then_offers(curator):
    form = filled_in(page_of(curator.get("/properties/new/?detail=8.5-1")))
    form |= {"label": "Kantengüte <b>", "choices": "sawn\r\n\r\n flame cut "}
    listing = page_of(curator.post("/properties/new/", form, follow=True))
    cells = [text_of(cell) for cell in listing.select("tbody td")]
    assert cells == ["Kantengüte <b>", "own_kantenguete_b", "sawn; flame cut", "8.5-1", "0"]
    assert ("Choices", "", "sawn; flame cut") in last_lines()
    assert "Kantengüte <b>" in text_of(page_of(curator.get("/history/?kind=properties")))
    assert "sawn; flame cut" in text_of(page_of(curator.get("/fields/")))

    page = page_of(curator.get(f"/series/{series_named('End plate C').pk}/edit/"))
    menu = page.find("select", attrs={"name": "property-own_kantenguete_b"})
    assert [option["value"] for option in menu.select("option")] == ["", "sawn", "flame cut"]
    assert not menu.find_parent(class_="field").has_attr("hidden")


def test_the_page_rewords_links_and_retires(curator, edge):
    address = edge.get_absolute_url()
    form = filled_in(page_of(curator.get(address)))
    refused = page_of(curator.post(address, form | {"choices": "sheared\nplaned"}))
    assert errors_at(refused, "choices") == "Keep “sawn”, which series have."
    changes = {"label": "Cut edge", "choices": "sawn\nmilled", "details": ["8.5-1", "8.1-5"]}
    assert curator.post(address, form | changes | {"retired": "on"}).status_code == 302
    assert last_lines() == [
        ("Label", "Edge", "Cut edge"),
        ("Choices", "sawn; sheared; planed", "sawn; milled"),
        ("Retired", "no", "yes"),
        ("Detail", "", "8.1-5"),
    ]
    assert edge not in Detail.objects.get(code="8.5-1").choice_properties
    has_it, lacks_it = (f"series/{series_named(f'End plate {n}').pk}/" for n in ("C", "TC"))
    assert patch(curator, has_it, choices={"own_edge": "sawn"}).status_code == 200
    assert "is retired" in patch(curator, lacks_it, choices={"own_edge": "sawn"}).json()["detail"]
    boxes = [filled_in(page_of(curator.get(f"/{route}edit/"))) for route in (has_it, lacks_it)]
    assert [form.get("property-own_edge") for form in boxes] == ["sawn", None]


def test_rest_adds_a_number_that_changes_no_category(curator, evaluated):
    evaluation, route = evaluated("End plate TC"), f"series/{series_named('End plate TC').pk}/"
    category = curator.get(API + route).json()["category"]
    added = post(curator, "properties/", NUMBER)
    assert (added.status_code, added.json()["own"]) == (201, True)
    assert added["Location"].endswith("/properties/own_root_face/")
    assert curator.get(f"{API}details/8.5-1/").json()["properties"][-1]["key"] == "own_root_face"
    assert not is_out_of_date(evaluation)
    # As if an upgrade had given the detail's conditions the same symbol.
    own_properties().update(symbol="l")
    saved = patch(curator, route, properties={"cross_plate_thickness": 30, "own_root_face": 40})
    assert (saved.json()["properties"]["own_root_face"], saved.json()["category"]) == (40, category)
    assert patch(curator, "properties/own_root_face/", retired=True).json()["retired"] is True


@pytest.mark.parametrize(
    ("body", "name", "message"),
    [
        (NUMBER | {"symbol": "l"}, "symbol", "In detail 8.5-1, l stands for"),
        (NUMBER | {"symbol": ""}, "symbol", "A number needs a symbol"),
        (NUMBER | {"label": "temperature"}, "label", "There is a field"),
        (NUMBER | {"label": "a\nb"}, "label", "on one line"),
        (NUMBER | {"key": "stress_range"}, "key", "A key is own_"),
        (NUMBER | {"details": []}, "details", "at least one detail"),
        (NUMBER | {"details": ["8.5-99"]}, "details", "no detail"),
        (CHOICE | {"choices": ["sawn"]}, "choices", "Give 2 to 30 choices"),
        (CHOICE | {"choices": ["sawn", "Sawn"]}, "choices", "given twice"),
        (CHOICE | {"choices": ["sawn", "Unknown"]}, "choices", "Leave out"),
        (CHOICE | {"choices": ["sawn", "a; b"]}, "choices", "without a semicolon"),
        (CHOICE | {"unit": "mm"}, "unit", "no unit"),
    ],
)
def test_what_would_clash_or_mislead_is_refused(curator, body, name, message):
    refusal = post(curator, "properties/", body).json()
    assert (list(refusal["problems"]), message in refusal["detail"]) == ([name], True)
    assert not own_properties()


def test_nothing_may_change_what_a_stored_value_means(curator, face, edge):
    def refused(key, /, **values):
        return list(patch(curator, f"properties/{key}/", **values).json()["problems"])

    assert refused(face.key, unit="in") == ["unit"]
    assert refused(face.key, key="own_other") == ["key"]
    assert refused(face.key, label="edge") == ["label"]
    assert refused(edge.key, choices=[], symbol="e9") == ["choices"]
    assert "a value in 1 series" in curator.delete(f"{API}properties/own_edge/").json()["detail"]
    curator.post(f"/properties/{edge.pk}/delete/")
    assert list(own_properties()) == [face, edge]


def test_only_curators_change_properties_and_only_their_own(contributor, curator, face):
    catalogues = Property.objects.get(key="plate_width")
    answers = [
        post(contributor, "properties/", CHOICE),
        patch(contributor, "properties/own_root_face/", label="Other"),
        contributor.delete(f"{API}properties/own_root_face/"),
        contributor.get("/properties/new/"),
        contributor.post(f"/properties/{face.pk}/delete/"),
        patch(curator, "properties/plate_width/", label="Other"),
        curator.delete(f"{API}properties/plate_width/"),
    ]
    assert [answer.status_code for answer in answers] == [403] * 7
    assert curator.get(f"/properties/{catalogues.pk}/edit/").status_code == 404


def test_a_deleted_series_brings_its_deleted_property_back(curator, face):
    series = series_named("End plate C")
    series.property_values.create(definition=face, value=2)
    series.delete()
    deletion = Change.objects.first()
    assert curator.delete(f"{API}properties/own_root_face/").status_code == 204
    # Under the old key, the 2 mm would come back as 2 in.
    assert add_property("Root face", "8.5-3", symbol="c", unit="in").key == "own_root_face_2"
    assert post(curator, f"history/{deletion.pk}/restore/").status_code == 204
    row = series_named("End plate C").property_values.get(definition__key="own_root_face")
    assert (row.value, row.definition.unit) == (2, "mm")
    assert [detail.code for detail in row.definition.details] == ["8.5-1"]


def test_a_property_that_was_added_again_is_not_restored_twice(curator, face):
    delete_property(face)
    deletion = Change.objects.first()
    assert add_property("Root face", "8.5-1", symbol="c", unit="mm").key == "own_root_face"
    assert "added again" in post(curator, f"history/{deletion.pk}/restore/").json()["detail"]


def test_an_upgrade_keeps_them_even_if_it_brings_the_same_name_or_drops_their_detail(db):
    face = add_property("Root face", "8.5-1", "8.1-1", symbol="c", unit="mm")
    catalogue, changes = read_fixture("catalogue"), Change.objects.count()
    catalogue["properties"].append({"key": "root_face", "symbol": "c", "label": "Root face"})
    catalogue["details"] = [d for d in catalogue["details"] if d["code"] != "8.1-1"]
    catalogue["reevaluations"] = []
    next(d for d in catalogue["details"] if d["code"] == "8.5-1")["properties"].append("root_face")
    update_catalogue(catalogue, read_fixture("k_values"))

    (kept,) = own_properties()
    assert (kept, kept.unit, kept.retired) == (face, "mm", False)
    assert {detail.code: detail.retired for detail in kept.details} == {
        "8.1-1": True,
        "8.5-1": False,
    }
    keys = [definition.key for definition in Detail.objects.get(code="8.5-1").properties]
    assert (keys[-2:], Change.objects.count()) == (["root_face", "own_root_face"], changes)

    catalogue["properties"].append({"key": "own_root_face", "symbol": "x", "label": "Other"})
    with pytest.raises(ValueError, match="own_root_face"):
        update_catalogue(catalogue, read_fixture("k_values"))
