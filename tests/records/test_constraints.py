"""The database itself refuses bad rows: these writes pass by all validation."""

import math

import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, transaction
from django.db.models import ProtectedError

from fatigue_db.catalogue.models import DetailCategory, Property
from fatigue_db.records.models import (
    FatigueTest,
    Material,
    PostTreatment,
    PreviousEvaluation,
    PropertyValue,
    Series,
    SeriesSource,
    Source,
    WeldRun,
)
from tests.support import series_named

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    ("model", "values"),
    [
        *((FatigueTest, {"stress_range": bad}) for bad in (0, -5, math.inf, math.nan, None)),
        (FatigueTest, {"stress_ratio": 1}),
        (FatigueTest, {"cycles_n0": 0}),
        (FatigueTest, {"cycles_n0": None}),
        (FatigueTest, {"runout": True}),
        (FatigueTest, {"cycles_n6": 10**7}),
        (FatigueTest, {"runout": True, "cycles_n6": 10**7}),
        (FatigueTest, {"runout": True, "cycles_n0": None, "cycles_n2": 9, "cycles_n6": 8}),
        (FatigueTest, {"failure_location": "somewhere"}),
        (Series, {"name": ""}),
        (Series, {"scale": "medium"}),
        (Series, {"humidity": 101}),
        (Series, {"temperature": -300}),
        (Series, {"frequency_min": 10, "frequency_max": 5}),
        (Source, {"title": ""}),
        (Source, {"year": 18}),
        (Material, {"position": 4}),
        (Material, {"yield_min": 500, "yield_max": 400}),
        (Material, {"yield_min": 0}),
        (WeldRun, {"passes": 0}),
        (PostTreatment, {"treatment": "polished"}),
        (PropertyValue, {"value": math.inf}),
        (PreviousEvaluation, {"strength_50": 60, "strength_95": 70}),
        (PreviousEvaluation, {"slope": -3}),
        (DetailCategory, {"category": 72}),
    ],
    ids=lambda value: getattr(value, "__name__", str(value)),
)
def test_a_bad_value_is_refused(model, values):
    first = model.objects.filter(pk=model.objects.order_by("pk").first().pk)
    with pytest.raises(IntegrityError), transaction.atomic():
        first.update(**values)


@pytest.mark.parametrize("model", [Material, WeldRun, PostTreatment, PropertyValue, SeriesSource])
def test_a_part_cannot_be_stored_twice(model):
    copy = model.objects.first()
    copy.pk = None
    with pytest.raises(IntegrityError), transaction.atomic():
        copy.save()


@pytest.mark.parametrize("ratio", [-1, 0, 0.999, 1.001, 10, math.inf, -math.inf, None])
def test_every_real_stress_ratio_and_long_lives_are_kept(ratio):
    test = FatigueTest(
        series=Series.objects.first(), stress_range=50, cycles_n4=2 * 10**11, stress_ratio=ratio
    )
    test.full_clean()
    test.save()
    test.refresh_from_db()
    assert (test.stress_ratio, test.cycles_n4) == (ratio, 2 * 10**11)


def test_nan_is_never_stored_as_a_stress_ratio():
    tests = series_named("Worked example").tests
    # PostgreSQL refuses it; SQLite has no NaN and stores "unknown".
    try:
        with transaction.atomic():
            tests.update(stress_ratio=math.nan)
    except IntegrityError:
        assert connection.vendor == "postgresql"
    assert set(tests.values_list("stress_ratio", flat=True)) == {None}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"stress_ratio": 1}, "static load"),
        ({"stress_ratio": math.nan}, "Enter a number"),
        ({"cycles_n4": None}, "at least one criterion"),
        ({"runout": True}, "under N6"),
    ],
)
def test_validation_gives_a_rule_in_words(values, words):
    sound = {"series": Series.objects.first(), "stress_range": 100, "cycles_n4": 1000}
    with pytest.raises(ValidationError, match=words):
        FatigueTest(**sound | values).full_clean()


def test_a_property_must_belong_to_the_detail():
    bolt = Property.objects.get(key="bolt_diameter")
    with pytest.raises(ValidationError, match="has no property"):
        PropertyValue(series=series_named("S_WG_SSN_B"), definition=bolt, value=20).full_clean()


def test_a_source_in_use_cannot_be_deleted_even_by_sql():
    with pytest.raises(ProtectedError):
        Source.objects.first().delete()

    def delete_by_sql():
        with connection.cursor() as cursor:
            cursor.execute("DELETE FROM sources")
        connection.check_constraints()

    with pytest.raises(IntegrityError), transaction.atomic():
        delete_by_sql()


def test_the_documented_tables_keep_their_names():
    assert set(connection.introspection.table_names()) >= {
        *("sources", "series", "tests", "previous_evaluations"),
        *("catalogue", "detail_properties", "k_values"),
    }
