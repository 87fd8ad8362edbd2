"""Loading the starter data, and correcting the catalogue."""

import pytest
from django.apps import apps
from django.core.management import call_command

from fatigue_db.catalogue.load_fixtures import update_catalogue, update_from_fixtures
from fatigue_db.catalogue.models import Detail, KValue, Property
from fatigue_db.environment import read_fixture
from fatigue_db.records.models import FatigueTest, Series
from fatigue_db.records.starter import load_starter_data, offer_starter_data
from tests.support import series_named

pytestmark = pytest.mark.django_db


def all_rows(*app_names):
    models = [model for name in app_names for model in apps.get_app_config(name).get_models()]
    return {model._meta.db_table: list(model.objects.order_by("pk").values()) for model in models}


@pytest.fixture
def catalogue():
    return read_fixture("catalogue")


def install(catalogue):
    update_catalogue(catalogue, read_fixture("k_values"))


def test_what_the_fixtures_hold():
    counts = {table: len(rows) for table, rows in all_rows("catalogue", "records").items()}
    expected = {"sources": 5, "series": 38, "tests": 312, "previous_evaluations": 25}
    expected |= {"catalogue": 105, "reevaluations": 98, "k_values": 11}
    details = read_fixture("catalogue")["details"]
    expected["detail_properties"] = sum(len(detail["properties"]) for detail in details)
    assert {table: counts[table] for table in expected} == expected
    assert KValue.objects.get(n=10).s_unknown == 1.92


def test_unknown_is_not_stored_as_zero_or_no():
    series = series_named("Worked example")
    assert (series.detail, series.corrosive, series.temperature, series.scale) == (None,) * 4
    assert series.tests.first().stress_ratio is None


def test_loading_again_changes_nothing():
    before = all_rows("catalogue", "records")
    update_from_fixtures()
    call_command("load_starter_data")
    assert all_rows("catalogue", "records") == before


def test_loading_again_keeps_users_corrections():
    series = series_named("End plate TC")
    series.tests.first().delete()
    Series.objects.filter(pk=series.pk).update(name="Renamed")
    before = all_rows("records")
    assert load_starter_data() == 0
    assert all_rows("records") == before


def test_a_deleted_series_comes_back_only_on_request():
    series_named("End plate TC").delete()
    assert offer_starter_data(wanted=True) == 0
    assert load_starter_data() == 1
    assert FatigueTest.objects.count() == 312


def test_a_corrected_catalogue_touches_no_record(catalogue, evaluated):
    evaluated("End plate TB")
    before = all_rows("records", "analysis")
    root = next(detail for detail in catalogue["details"] if detail["code"] == "8.5-3")
    root.update(name="Corrected", categories=[{"category": 40, "slope": 3}])
    catalogue["details"].insert(0, {**root, "code": "8.5-99"})
    install(catalogue)

    detail = series_named("End plate TB").detail
    assert (detail.code, detail.name) == ("8.5-3", "Corrected")
    assert [row.category for row in detail.current_categories] == [40]
    assert Detail.objects.count() == 106
    assert all_rows("records", "analysis") == before


def test_what_leaves_the_catalogue_stays_while_a_record_uses_it(catalogue):
    before = all_rows("records")
    gone = {"8.5-3", "8.1-1"}
    catalogue["details"] = [d for d in catalogue["details"] if d["code"] not in gone]
    catalogue["properties"] = [p for p in catalogue["properties"] if p["key"] != "plate_width"]
    catalogue["reevaluations"] = []
    for detail in catalogue["details"]:
        detail["properties"] = [key for key in detail["properties"] if key != "plate_width"]
    install(catalogue)

    assert [(d.code, d.retired) for d in Detail.objects.filter(code__in=gone)] == [("8.5-3", True)]
    assert Property.objects.get(key="plate_width").retired
    assert all_rows("records") == before
    update_from_fixtures()
    assert not Detail.objects.filter(retired=True).exists()


def test_a_faulty_catalogue_changes_nothing(catalogue):
    before = all_rows("catalogue")
    catalogue["details"][0]["name"] = "Corrected"
    catalogue["details"][-1]["properties"] = ["no_such_property"]
    with pytest.raises(KeyError):
        install(catalogue)
    assert all_rows("catalogue") == before


def test_migrating_updates_the_catalogue(catalogue):
    name, catalogue["details"][0]["name"] = catalogue["details"][0]["name"], "Of an old release"
    install(catalogue)
    call_command("migrate", verbosity=0)
    assert Detail.objects.first().name == name
