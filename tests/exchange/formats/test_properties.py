"""Choices, curators' properties, placements and proposed details in exports and imports."""

import io
import json

import openpyxl
import pytest

from fatigue_db.accounts.models import User
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.exchange.formats.write_xlsx import write_template
from fatigue_db.exchange.reading import UnreadableFileError
from fatigue_db.history.models import Change
from fatigue_db.imports.matching import match
from fatigue_db.imports.validation import validate_bundle
from fatigue_db.records import models
from fatigue_db.records.own_properties import own_properties
from tests.exchange.formats.support import (
    ENDINGS,
    add_series,
    empty_database,
    exported,
    import_bundle,
    read,
    stored,
)
from tests.records.support import add_property
from tests.support import ROOT

each_format = pytest.mark.parametrize("ending", ENDINGS)
CUTS = ["t < 5", "t > 5", "=1+1", "1.10", "7", "none", "<r>_x0041_", "e\u0301 Δ"]


@pytest.fixture
def described(db):
    """Only series with the new values: one for each awkward choice, and a placed one."""
    empty_database()
    face = add_property("Root face", "8.5-1", "8.3-5", symbol="c", unit="µm")
    # In a workbook's headings, the two keys have the same letters.
    twin = add_property("Rootface", "8.5-1", symbol="c2", unit="µm", retired=True)
    cut = add_property("=Cut “edge”", "8.5-1", choices=[*CUTS, "unused"])
    source = models.Source.objects.create(title="A paper", authors="Otte, B.", year=2001)
    details = {detail.code: detail for detail in Detail.objects.all()}
    for number, text in enumerate(CUTS):
        series = add_series(
            f"Cut {number}", source, detail=details["8.5-1"], proposed_detail=details["8.5-13"]
        )
        series.property_choices.create(definition=cut, value=text)
        series.property_values.create(definition=face, value=number / 3)
    series.property_values.create(definition=twin, value=-4)
    series.tests.create(stress_range=123, cycles_n4=456_789)
    placed = add_series("Placed", source, placement="butt")
    placed.property_choices.create(definition=Property.objects.get(key="thread"), value="cut")


def definitions():
    return [
        (p.key, p.label, p.symbol, p.unit, p.choices, p.retired, [d.code for d in p.details])
        for p in own_properties()
    ]


def another_site():
    empty_database()
    own_properties().delete()
    Change.objects.all().delete()


def values_of(name):
    series = models.Series.objects.get(name=name)
    rows = (*series.property_values.all(), *series.property_choices.all())
    return {row.definition.key: row.value for row in rows}


@each_format
def test_a_site_that_lacks_the_properties_loses_nothing(described, ending):
    before, content = (stored(), definitions()), exported(ending)
    another_site()
    bundle = read(content)
    assert bundle.warnings == []
    import_bundle(bundle, "export")
    assert (stored(), definitions()) == before
    assert "lacks the property “Root face”. It is added as own_root_face" in bundle.warnings[0]

    changes, again = Change.objects.count(), read(content)
    import_bundle(again, "export")
    assert (Change.objects.count(), again.warnings) == (changes, [])


@pytest.mark.parametrize("ending", ["xlsx", "json"])
def test_the_same_key_in_another_unit_is_another_property(described, ending):
    content = exported(ending, name="Cut 3")
    another_site()
    add_property("Root face", "8.5-1", symbol="c", unit="in")
    add_property("=Cut “edge”", "8.5-1", choices=["sawn", "7"])
    import_bundle(read(content), "export")
    assert values_of("Cut 3") == {"own_root_face_2": 1, "own_cut_edge": "1.10"}
    assert [(p.key, p.unit, p.choices) for p in own_properties()] == [
        ("own_root_face", "in", []),
        ("own_cut_edge", "", ["sawn", "7", "1.10"]),
        ("own_root_face_2", "µm", []),
    ]
    empty_database()
    import_bundle(read(content), "export")
    assert (own_properties().count(), values_of("Cut 3")["own_root_face_2"]) == (3, 1)


def test_the_properties_that_a_contributor_brings_are_not_offered(described):
    content = exported("json", name="Cut 3")
    another_site()
    import_bundle(read(content), "export", User.objects.create_user("clerk", role="contributor"))
    assert values_of("Cut 3") == {"own_root_face": 1, "own_cut_edge": "1.10"}
    assert [p.retired for p in own_properties()] == [True, True]


def test_a_choice_that_was_removed_while_its_series_was_deleted_is_exported(described):
    Property.objects.filter(key="own_cut_edge").update(choices=["sawn", "sheared"])
    content = exported("json", name="Cut 3")
    another_site()
    import_bundle(read(content), "export")
    assert values_of("Cut 3")["own_cut_edge"] == "1.10"


def test_json_without_the_new_values_has_only_the_keys_that_the_first_release_reads(db):
    released = json.loads((ROOT / "tests/releases/0.1.0/exports/records.json").read_bytes())
    written = json.loads(exported("json", name="Worked example"))
    assert written["format_version"] == released["format_version"]
    assert written.keys() == released.keys()
    assert written["series"][0].keys() == released["series"][0].keys()


def test_a_changed_choice_counts_as_a_difference_and_a_check_does_not(described, user):
    content, series = exported("json", name="Placed"), models.Series.objects.get(name="Placed")
    models.PaperCheck.objects.create(series=series, checked_by=user, fingerprint="0")

    def differing():
        bundle = read(content)
        assert validate_bundle(bundle).count == 0
        matches = match(bundle, {})
        assert matches.series == {0: series.pk}
        return len(matches.differing_series())

    assert differing() == 0
    series.property_choices.update(value="rolled")
    assert differing() == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"choices": {"thread": "milled"}}, "column thread, 'milled': Choose “rolled” or “cut”."),
        ({"choices": {"plate_width": "wide"}}, "is a number, not a choice"),
        ({"choices": {"own_missing": "a"}}, "no such property"),
        ({"choices": {"thread": 1}}, "1 is not text"),
        ({"properties": {"thread": 1}}, "is a choice, not a number"),
        ({"proposed_detail": "8.5-1"}, "8.5-1 is in the standard"),
        ({"proposed_detail": "8.5-99"}, "no such detail"),
        ({"placement": "butt"}, "A series with a detail has no placement"),
    ],
)
def test_a_bad_value_is_named(db, changes, message):
    document = json.loads(exported("json", name="End plate C"))
    document["series"][0] |= changes
    (error,) = validate_bundle(read(json.dumps(document).encode())).first
    assert message in error


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"key": "plate_thickness"}, "A key is own_"),
        ({"key": None}, "needs a key of its own"),
        ({"label": None}, "column label"),
        ({"choices": ["a", "A"], "unit": ""}, "given twice"),
        ({"choices": [1, 2]}, "something other than texts"),
    ],
)
def test_a_bad_definition_is_refused(db, changes, message):
    document = json.loads(exported("json", name="End plate C"))
    definition = {"key": "own_a", "label": "A", "symbol": "a1", "unit": "mm", "details": []}
    document["own_properties"] = [definition | changes]
    with pytest.raises(UnreadableFileError, match=message):
        import_bundle(read(json.dumps(document).encode()), "export")


def test_the_template_offers_the_choices_and_reads_them_strictly(described):
    book = openpyxl.load_workbook(io.BytesIO(b"".join(write_template())))
    sheet = book["Series"]
    headings = {cell.value: cell for cell in sheet[1]}
    assert "property_own_rootface [µm]" not in headings

    def offered(heading):
        below = f"{headings[heading].column_letter}2"
        (rule,) = (one for one in sheet.data_validations.dataValidation if below in one.sqref)
        return [cell.value for (cell,) in book["Lists"][rule.formula1.split("!")[1]]]

    assert offered("choice_thread") == ["rolled", "cut"]
    assert {"8.5-13", "8.5-1"} & set(offered("proposed_detail")) == {"8.5-13"}

    def filled_with(**cells):
        for heading, text in {"series": "S", **cells}.items():
            sheet.cell(2, headings[heading].column, text)
        book.save(file := io.BytesIO())
        return read(file.getvalue())

    (draft,) = filled_with(choice_thread="Rolled ", choice_own_cut_edge="T > 5").series
    assert draft.choices == {"thread": "rolled", "own_cut_edge": "t > 5"}
    (error,) = filled_with(choice_own_cut_edge="t = 5").errors
    assert "column choice_own_cut_edge: 't = 5' is not t < 5" in error
