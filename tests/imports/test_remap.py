"""Series that were imported with an earlier mapping get today's values, but keep people's edits."""

import io

import pytest
from django.core.management import call_command

from fatigue_db.exchange.datasets.wfd import drafts, mapping
from fatigue_db.history.models import Change
from fatigue_db.imports.models import Import
from fatigue_db.records.models import PaperCheck, Series
from tests.exchange.wfd.support import saved, sheets
from tests.imports.support import holdings
from tests.support import series_named

TEXTS = {
    "Base Material": "S41000 steel",
    "Processing": "Deep rolling",
    "Welding Joint": "Cruciform",
    "Fatigue Specimen Type": "Non-load-carrying cruciform",
    "Fatigue Test Type": "Rotating bending",
}
EARLIER = {"joint": "cruciform", "families": ["steel"], "treatments": [], "ratios": {None}}
TODAY = {
    "joint": "transverse attachment",
    "families": ["stainless steel"],
    "treatments": ["other"],
    "ratios": {-1},
}


@pytest.fixture
def series(send, monkeypatch):
    """The series as release 0.1.0 stores it."""
    with monkeypatch.context() as patch:
        patch.setattr(mapping, "joint_type", lambda *_: mapping.JointType.CRUCIFORM)
        patch.setattr(mapping, "stress_ratio", lambda *_: None)
        patch.setattr(drafts, "materials", lambda text, *_: [{"family": "steel", "grade": text}])
        patch.setattr(drafts, "treatments", lambda *_: ())
        send(saved(sheets(TEXTS)))
    assert stored() == EARLIER
    return series_named("WFD 7")


def stored():
    series = series_named("WFD 7")
    return {
        "joint": series.joint_type,
        "families": [material.family for material in series.materials.all()],
        "treatments": [part.treatment for part in series.post_treatments.all()],
        "ratios": {test.stress_ratio for test in series.tests.all()},
    }


def remap(*flags):
    output = io.StringIO()
    call_command("remap_workbook", *flags, stdout=output)
    return output.getvalue()


def test_neither_the_list_nor_another_import_changes_anything(series, send):
    before = holdings(), Change.objects.count()
    assert remap().splitlines() == [
        "WFD 7, joint_type: cruciform -> transverse attachment",
        "WFD 7, materials: steel “S41000 steel” -> stainless steel “S41000 steel”",
        "WFD 7, post_treatments: unknown -> other",
        "WFD 7, stress_ratio: unknown -> -1.0",
        "4 fields of 1 series would change; 0 kept.",
        "Nothing was stored. To store it, add --apply.",
    ]
    assert send(saved(sheets(TEXTS)))["already_there"]["series"] == 1
    assert (holdings(), Change.objects.count(), stored()) == (*before, EARLIER)


def test_applying_makes_one_change_in_the_history(series):
    assert "4 fields of 1 series changed" in remap("--apply")
    assert stored() == TODAY
    change = Change.objects.get(kind="series", record=series.pk, action="changed")
    assert (change.route, change.before["joint_type"]) == ("command", "cruciform")
    assert remap("--apply") == "0 fields of 0 series changed; 0 kept.\n"


@pytest.mark.parametrize("ratio", ["-∞", "1", "0.1", "0, 0.5"])
def test_a_fresh_import_needs_no_correction(send, ratio):
    send(saved(sheets(TEXTS | {"Load Ratio": ratio, "Base Yield Strength (MPa)": "300-350"})))
    assert remap() == "0 fields of 0 series would change; 0 kept.\n"


def test_edited_fields_stay_even_if_they_were_edited_back(series):
    for joint in ("butt", "cruciform"):
        Series.objects.filter(pk=series.pk).update(joint_type=joint)
    series.materials.update(pretreatment="Pickled")
    series.tests.filter(runout=True).update(stress_range=95)
    assert remap("--apply").count("not applied: it was edited") == 2
    assert stored() == TODAY | {"joint": "cruciform", "families": ["steel"]}


def test_one_edited_ratio_keeps_those_of_the_series(series):
    series.tests.filter(runout=True).update(stress_ratio=0.5)
    remap("--apply")
    assert stored() == TODAY | {"ratios": {None, 0.5}}


def test_an_added_test_gets_no_ratio(series):
    series.tests.create(stress_range=300, cycles_n0=50_000)
    remap("--apply")
    assert stored() == TODAY | {"ratios": {None}}


def test_a_series_without_its_text_keeps_its_values(series):
    Series.objects.filter(pk=series.pk).update(extra={})
    assert "the extra values were edited" in remap("--apply")
    assert stored() == EARLIER


def test_a_checked_series_stays(series, user):
    PaperCheck.objects.create(series=series, checked_by=user, fingerprint="0" * 16)
    assert "checked against its paper" in remap("--apply")
    assert stored() == EARLIER


def test_a_series_from_an_export_stays(series):
    Import.objects.update(report={"reading": "An export."})
    assert "came from an export" in remap("--apply")
    assert stored() == EARLIER
