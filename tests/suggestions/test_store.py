"""Stored suggestions follow their series, their sources and the rules."""

import pytest
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.catalogue.groups import GROUPS
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.history.models import Change
from fatigue_db.history.recording import recording
from fatigue_db.records.models import (
    Material,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
    Suggestion,
    WeldRun,
)
from fatigue_db.suggestions import store
from fatigue_db.suggestions.rules import rulebook

pytestmark = pytest.mark.django_db


@recording()
def make(title="A report", **fields):
    series = Series.objects.create(name="Made up", **fields)
    SeriesSource.objects.create(series=series, source=Source.objects.create(title=title))
    return series


def suggested(series):
    stored = Suggestion.objects.get(series=series)
    return stored.detail or stored.group or stored.verdict


def test_every_starter_series_has_one_and_none_contradicts_its_detail():
    assert Suggestion.objects.count() == Series.objects.count()
    assigned = Suggestion.objects.filter(series__detail__isnull=False, verdict__isnull=False)
    assert assigned.count() > 30
    assert [s.series.name for s in assigned if s.series.detail.code not in s.details] == []


def test_an_edit_of_the_series_renews_it():
    series = make()
    assert suggested(series) is None
    with recording():
        Series.objects.filter(pk=series.pk).update(description="Lap joint")
    assert suggested(series) == "lap"


@pytest.mark.parametrize("part", ["material", "process", "thickness"])
def test_a_new_part_renews_it(part):
    series = make(description="Lap joint")
    thickness = Property.objects.get(key="plate_thickness")
    with recording():
        {
            "material": Material(series=series, position=1, family="aluminium"),
            "process": WeldRun(series=series, position=1, process="21"),
            "thickness": PropertyValue(series=series, definition=thickness, value=1.5),
        }[part].save()
    assert suggested(series) == "outside"


def test_an_edit_of_the_source_renews_it():
    series = make(title="Cover plates")
    assert suggested(series) == "cover-plate"
    with recording():
        series.sources.update(title="Corroded lap joints")
    assert suggested(series) == "lap"
    assert [w["words"] for w in Suggestion.objects.get(series=series).warnings] == ["Corroded"]


def test_a_deleted_series_leaves_none():
    series = make(description="Lap joint")
    pk = series.pk
    with recording():
        series.delete()
    assert not Suggestion.objects.filter(series=pk).exists()


def test_migrating_renews_missing_and_outdated_ones_and_changes_nothing_else():
    missing = make(description="Lap joint", detail=Detail.objects.get(code="8.4-6"))
    outdated = make(description="Cover plate", placement="outside")
    current = make(description="Butt weld")
    Suggestion.objects.filter(series=missing).delete()
    Suggestion.objects.filter(series=outdated).update(rules="earlier", group="stud")
    Suggestion.objects.filter(series=current).update(group="stud")
    before = list(Series.objects.values()), Change.objects.count()

    emit_post_migrate_signal(0, False, "default")

    assert [*map(suggested, (missing, outdated, current))] == ["lap", "cover-plate", "stud"]
    assert set(Suggestion.objects.values_list("rules", flat=True)) == {rulebook().fingerprint}
    assert (list(Series.objects.values()), Change.objects.count()) == before


def test_batches_give_the_same_and_their_queries_do_not_grow(monkeypatch):
    ids = list(Series.objects.values_list("pk", flat=True))
    expected = list(Suggestion.objects.order_by("pk").values())
    with CaptureQueriesContext(connection) as one:
        store.suggest(ids[:1])
    with CaptureQueriesContext(connection) as many:
        store.suggest(ids)
    assert len(many) == len(one)
    Suggestion.objects.all().delete()
    monkeypatch.setattr(store, "BATCH_SIZE", 7)
    store.suggest(ids)
    assert list(Suggestion.objects.order_by("pk").values()) == expected


def test_rest_shows_the_suggestion_and_leaves_the_detail_empty(api):
    series = make("Repaired girders", description="Longitudinal Attachment")
    answer = api.get(f"/api/v1/series/{series.pk}/").json()
    assert answer["detail"] is None
    assert answer["suggestion"] == {
        "verdict": "group",
        "group": "longitudinal-attachment",
        "details": list(GROUPS["longitudinal-attachment"].details),
        "grounds": [
            {
                "words": "Longitudinal Attachment",
                "field": "Description",
                "rule": "longitudinal attachment",
            }
        ],
    }
    assert [warning["kind"] for warning in answer["words_of_warning"]] == ["earlier crack"]
