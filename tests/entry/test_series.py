"""Step two: the series form, for new series and for corrections."""

import io

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from fatigue_db.entry.numbers import parse_typed_count, parse_typed_number
from fatigue_db.history.documents import read_documents
from fatigue_db.history.models import Change
from fatigue_db.records import pictures
from fatigue_db.records.models import Picture, Series, Source
from tests.support import errors_at, filled_in, page_of, picture_file, series_named, text_of

NEW = "/series/new/"


@pytest.fixture
def blank(contributor):
    page = page_of(contributor.get(NEW, {"source": Source.objects.first().pk}))
    return filled_in(page) | {"name": "New", "detail": "8.4-6"}


@pytest.mark.parametrize(
    ("text", "number"),
    [("12,5", 12.5), ("12.5", 12.5), ("3.175", 3.175), ("0,125", 0.125), ("1.234,5", 1234.5)],
)
def test_typed_numbers(text, number):
    assert parse_typed_number(text) == number


def test_a_number_with_two_meanings_is_refused_but_a_count_has_one():
    with pytest.raises(ValidationError, match=r"may mean 1\.1 or 1100"):
        parse_typed_number("1,100")
    assert {parse_typed_count(text) for text in ("42.000", "42,000", "42 000", "4,2e4")} == {42_000}
    with pytest.raises(ValidationError, match="not a whole number"):
        parse_typed_count("42,5")


def test_a_series_is_saved_with_its_parts_and_leads_to_the_tests(contributor, blank):
    typed = {
        **{"materials-1-grade": "S460", "materials-3-grade": "S690", "corrosive": "no"},
        **{"post_treatments-1-treatment": "HFMI", "weld_runs-1-passes": "3", "temperature": "0"},
        "property-plate_thickness": "12,5",
    }
    page = page_of(contributor.post(NEW, blank | typed, follow=True))
    series = series_named("New")
    assert f"Series {series.pk}, New, is saved." in text_of(page)
    assert page.find(id="grid")
    assert list(series.materials.values_list("position", "grade")) == [(1, "S460"), (2, "S690")]
    assert (series.corrosive, series.radioactive, series.scale) == (False, None, None)
    assert (series.temperature, series.humidity, series.detail.code) == (0, None, "8.4-6")
    assert series.property_values.get().value == 12.5
    assert series.post_treatments.get().treatment == "HFMI"
    assert series.weld_runs.get().passes == 3


def test_only_the_properties_of_the_detail_are_shown(curator):
    page = page_of(curator.get(f"/series/{series_named('Q_WG_KMW_B').pk}/edit/"))
    shown = {box["name"] for box in page.select("#properties .field:not([hidden]) input")}
    assert {name.removeprefix("property-") for name in shown} == {
        *("plate_thickness", "plate_width", "weld_toe_distance"),
        *("attachment_thickness", "throat_thickness"),
    }


@pytest.mark.parametrize(
    ("typed", "place", "words"),
    [
        ({"name": ""}, "name", "cannot be blank"),
        ({"humidity": "120"}, "humidity", "less than or equal to 100"),
        ({"temperature": "nan"}, "temperature", "not a number"),
        ({"frequency_min": "9", "frequency_max": "2"}, "frequency_max", "exceeds the highest"),
        ({"materials-2-yield_min": "-5"}, "materials-2-yield_min", "greater than or equal"),
        ({"property-bolt_diameter": "20"}, "property-bolt_diameter", "8.4-6 has no property"),
        ({"subseries": "x" * 201}, "subseries", "at most 200"),
        ({"materials-1-yield_min": "1.100"}, "materials-1-yield_min", "1.1 MPa is an unusual"),
        ({"name": "Worked example"}, "name", "has this name already"),
    ],
)
def test_a_problem_stands_at_its_field(contributor, blank, typed, place, words):
    page = page_of(contributor.post(NEW, blank | {"remarks": "Kept"} | typed))
    assert words in errors_at(page, place)
    assert filled_in(page).items() >= (typed | {"remarks": "Kept"}).items()
    assert Series.objects.count() == 38


def test_a_series_needs_a_source(contributor, blank):
    assert "at least one source" in text_of(page_of(contributor.post(NEW, blank | {"sources": []})))


def test_a_copy_has_all_but_the_tests(contributor):
    sibling = series_named("Cover plate end 1")
    Picture.objects.create(series=sibling, content_type="image/png", content=picture_file())
    values = filled_in(page_of(contributor.get(NEW, {"copy": sibling.pk})))
    contributor.post(NEW, values | {"name": "Copy"})

    def described(series):
        own = {"id", "name", "origin", "entered_by", "entered_at", "tests", "previous_evaluations"}
        return {
            key: [{**row, "id": 0} for row in value] if isinstance(value, list) else value
            for key, value in read_documents(Series, [series.pk])[series.pk].items()
            if key not in own
        }

    assert described(series_named("Copy")) == described(sibling)
    assert not series_named("Copy").tests.exists()


def test_saving_an_untouched_form_changes_nothing(curator):
    series = series_named("Cruciform S960M butt R=0.1")
    Series.objects.update(remarks="Two\nlines", temperature=0.1 + 0.2, extra={"kept": "too"})
    before = Change.objects.count()
    for pk in (series.pk, series_named("Cover plate end 1").pk):
        address = f"/series/{pk}/edit/"
        assert curator.post(address, filled_in(page_of(curator.get(address)))).status_code == 302
    assert Change.objects.count() == before


def test_sources_keep_their_order(curator):
    series = series_named("Cruciform S960M butt R=0.1")
    address, turned = f"/series/{series.pk}/edit/", series.cited_sources[::-1]
    curator.post(
        address, filled_in(page_of(curator.get(address))) | {"sources": [s.pk for s in turned]}
    )
    assert series.cited_sources == turned


def test_a_picture_survives_an_error_elsewhere_and_can_be_removed(contributor, blank):
    upload = SimpleUploadedFile("specimen.jpg", picture_file("JPEG", (4000, 1000)))
    page = page_of(contributor.post(NEW, blank | {"upload": upload, "humidity": "wet"}))
    contributor.post(NEW, filled_in(page) | {"humidity": ""})
    series = series_named("New")
    served = contributor.get(f"/series/{series.pk}/picture/")
    assert (served["Content-Type"], Image.open(io.BytesIO(served.content)).size) == (
        *("image/jpeg", (1600, 400)),
    )
    address = f"/series/{series.pk}/edit/"
    contributor.post(
        address, filled_in(page_of(contributor.get(address))) | {"remove_picture": "on"}
    )
    assert not Picture.objects.exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"<svg onload='x'/>", "no PNG"),
        (picture_file()[:60], "damaged"),
        (b"0" * (pictures.MAX_UPLOAD_BYTES + 1), "larger than 20 MB"),
    ],
    ids=["svg", "cut off", "large"],
)
def test_a_bad_picture_is_refused(contributor, blank, content, cause):
    page = page_of(contributor.post(NEW, blank | {"upload": SimpleUploadedFile("a.png", content)}))
    assert cause in errors_at(page, "upload")


def test_too_many_pixels_are_refused_before_they_are_unpacked():
    file = io.BytesIO()
    Image.new("1", (9000, 9000)).save(file, "PNG")
    with pytest.raises(ValidationError, match="60 million pixels"):
        pictures.validate_picture(file.getvalue())


def test_the_second_editor_is_told_and_overwrites_nothing(contributor, curator, own):
    address = f"/series/{own.pk}/edit/"
    first, second = (filled_in(page_of(client.get(address))) for client in (curator, contributor))
    curator.post(address, first | {"description": "Theirs", "filler": "G3"})
    page = page_of(contributor.post(address, second | {"description": "Mine", "scale": "large"}))
    told = text_of(page.find(id="conflict"))
    assert "keeper changed this record" in told
    assert "Description: “Theirs”. You entered “Mine”" in told
    own.refresh_from_db()
    assert (own.description, own.filler, own.scale) == ("Theirs", "G3", None)

    contributor.post(address, filled_in(page))
    own.refresh_from_db()
    assert (own.description, own.filler, own.scale) == ("Mine", "G3", "large")


def test_a_previous_evaluation_is_added_corrected_and_deleted(contributor, own):
    new = f"/series/{own.pk}/previous-evaluations/new/"
    values = filled_in(page_of(contributor.get(new))) | {"strength_50": "80", "strength_95": "90,5"}
    assert "exceeds that at 50 %" in errors_at(
        page_of(contributor.post(new, values)), "strength_50"
    )
    contributor.post(new, values | {"strength_50": "100"})
    stored = own.previous_evaluations.get(strength_95=90.5, source=own.cited_sources[0])
    address = new.replace("new", str(stored.pk))
    contributor.post(address, filled_in(page_of(contributor.get(address))) | {"slope": "3"})
    assert own.previous_evaluations.get().slope == 3
    contributor.post(f"{address}delete/")
    assert not own.previous_evaluations.exists()


def test_an_edit_keeps_the_line_break_of_an_imported_value(curator):
    series = series_named("Worked example")
    Series.objects.filter(pk=series.pk).update(subseries="as welded\nbatch 2")
    page = page_of(curator.get(f"/series/{series.pk}/edit/"))
    # A browser would take the line break out of an <input>.
    assert page.find(id="id_subseries").name == "textarea"
    assert curator.post(f"/series/{series.pk}/edit/", filled_in(page)).status_code == 302
    assert series_named("Worked example").subseries == "as welded\nbatch 2"


def test_a_form_that_is_sent_again_from_another_draft_saves_once(contributor, blank):
    for draft in ("a1", "b2"):
        contributor.post(NEW, blank | {"draft": draft})
    assert Series.objects.filter(name="New").count() == 1
    assert contributor.cookies["saved_drafts"].value == "a1.b2"
