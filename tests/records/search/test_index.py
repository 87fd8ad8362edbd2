"""The index finds what the database finds, also after every kind of change."""

import random

import pytest
from django.db import connection, transaction
from django.http import QueryDict

from fatigue_db.catalogue.models import Property
from fatigue_db.common import field_filters
from fatigue_db.entry.changes.restore import last_deletion, restore
from fatigue_db.history.models import Change
from fatigue_db.records.models import (
    FatigueTest,
    Material,
    PostTreatment,
    PropertyChoice,
    Series,
    Source,
)
from fatigue_db.records.search import SeriesFilter
from fatigue_db.records.search.facets import Facets, value_range_of
from fatigue_db.records.search.filters import may_be_missing
from fatigue_db.records.search.index import cache, current_index
from fatigue_db.records.search.index.build import read_frames
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.names import WITHOUT_OPPOSITE
from fatigue_db.records.search.parameters import GROUPS, PARAMETERS, PROPERTY_PARAMETERS
from tests.duplicates.support import CYCLES, STRESS, misread, store
from tests.records.search.support import counts_shown_and_found, selection_of, series_with
from tests.support import series_named

NUMBERS = ("0", ">0", "<=0.1", "5..40", "15", ">=160", "<355", ">300 <2016.5", "<1e6", "1e5..2e6")
TEXTS = ("e", "S355", '"S355J2+N"', '"135"', "knoedel", '"x"')
OF_OTHERS = {
    "id": ["1,2,3,12,39,40"],
    "name": ["End plate TC"],
    "detail": ["8.5-1", "8.4-6,unknown"],
    "suggested_detail": ["8.4-6", "8.5-3,8.3-5"],
    "proposed_detail": ["8.5-13", "8.5-14,unknown"],
    "source": ["1", "2,3"],
    "q": ["plate", "hfmi s355"],
    "min_tests": ["1", "4", "9"],
}
COMMON = ("duplicate", "min_tests", "criterion", "cycles", "family", "grade", "doubtful", "year")


def values_of(name):
    kind = PARAMETERS[name]
    if name in OF_OTHERS:
        return OF_OTHERS[name]
    if isinstance(kind, field_filters.ChoiceCondition):
        known = list(map(kind.parameter, kind.options))
    else:
        known = list(NUMBERS if isinstance(kind, field_filters.NumberCondition) else TEXTS)
    return known + ["inf"] * (name == "stress_ratio") + ["unknown"] * kind.may_be_unknown


def agreed_tests(query):
    """How many tests both find."""
    selection = selection_of(query)
    matches = Matches(selection)
    series, tests = (
        list(rows.values_list("pk", flat=True)) for rows in (selection.series(), selection.tests())
    )
    assert list(matches.series().values_list("pk", flat=True)) == series, query
    assert list(matches.tests().values_list("pk", flat=True)) == tests, query
    assert sorted(matches.test_ids()) == tests, query
    assert (matches.series_count, matches.test_count) == (len(series), len(tests)), query
    return len(tests)


@pytest.fixture
def varied(db):
    """The starter data, and what they lack: copies, several parts, none, and rare values."""
    store("Original", STRESS, CYCLES, "Knödel, P.; Berg, A.", primary=True)
    copy = store("Copy", misread(STRESS[:6]), misread(CYCLES[:6]), "P. Knoedel", primary=False)
    copy.source_links.create(source=Source.objects.get(pk=1))
    Series.objects.create(name="Empty")
    series_with("Suggested", "cruciform", warnings=["material"])
    series_with("Placed", "outside", placement="rib-splice")
    plate = series_named("End plate TC")
    Material.objects.create(series=plate, position=2, family="other", grade="x", yield_min=15)
    Material.objects.create(series=plate, position=3, grade="x")
    PostTreatment.objects.create(series=plate, position=2, treatment="HFMI")
    PropertyChoice.objects.create(
        series=plate, definition=Property.objects.get(key="thread"), value="cut"
    )
    first = list(plate.tests.values_list("pk", flat=True))
    FatigueTest.objects.filter(pk__in=first[:2]).update(stress_ratio=float("-inf"), remarks="e")
    FatigueTest.objects.filter(pk__in=first[1:4]).update(cycles_n2=1000, retested=True)
    FatigueTest.objects.filter(series__name="Original", stress_range=STRESS[0]).update(doubt="Odd")


def test_every_parameter_finds_what_the_database_finds(varied):
    sizes = {
        agreed_tests(SeriesFilter.from_parameters({name: [value]}).data)
        for name in PARAMETERS
        for value in values_of(name)[-3:]
    }
    assert len(sizes) > 40


def test_every_opposite_finds_all_the_other_tests(varied):
    def tests(name, value):
        return agreed_tests(SeriesFilter.from_parameters({name: [value]}).data)

    # All properties of a kind share their code.
    names = [*(n for n in PARAMETERS if n not in PROPERTY_PARAMETERS), "plate_thickness", "thread"]
    pairs = [(name, values_of(name)[0]) for name in names if name not in WITHOUT_OPPOSITE]
    pairs += [("reported", name) for name in names if may_be_missing(PARAMETERS[name])]
    total = FatigueTest.objects.count()
    for name, value in pairs:
        assert tests(name, value) + tests(f"not_{name}", value) == total, (name, value)


def test_combined_conditions_find_what_the_database_finds(varied):
    chance, with_tests = random.Random(1993), 0
    for _ in range(400):
        names = [*chance.sample(COMMON, 2), *chance.sample(list(PARAMETERS), 1)]
        given = {name: [chance.choice(values_of(name))] for name in names}
        for name in names:
            if "unknown" in values_of(name) and chance.random() < 0.7:
                given[name].append("unknown")
        if names[2] not in WITHOUT_OPPOSITE and chance.random() < 0.3:
            given[f"not_{names[2]}"] = given.pop(names[2])
        with_tests += agreed_tests(SeriesFilter.from_parameters(given).data) > 0
    assert with_tests > 100


@pytest.mark.parametrize(
    "query", ["duplicate=no", "duplicate=yes&min_tests=2", "duplicate=no&doubtful=no&min_tests=2"]
)
def test_counts_allow_for_the_copies_that_each_choice_would_leave(varied, query):
    shown, found = counts_shown_and_found(query)
    assert shown == found
    assert len(shown) > 30


def test_a_span_leaves_out_its_own_condition_only(varied):
    matches = Matches(selection_of("family=other&yield_min=>1000&stress_range=1"))
    assert value_range_of(matches, "yield_min") is None
    assert value_range_of(matches.without("stress_range"), "yield_min") == (15, 15)
    stresses = series_named("End plate TC").tests.values_list("stress_range", flat=True)
    assert value_range_of(matches.without("yield_min"), "stress_range") == (
        min(stresses),
        max(stresses),
    )


def delete_and_restore():
    pk = series_named("End plate TB").pk
    Series.objects.get(pk=pk).delete()
    assert agreed_tests("name=End plate TB") == 0
    restore(last_deletion("series", pk))


CHANGES = {
    "stress_range=7": lambda: FatigueTest.objects.filter(pk=5).update(stress_range=7),
    "year=1901": lambda: Source.objects.filter(pk=2).update(year=1901),
    'grade="New"': lambda: Material.objects.filter(series=3).update(grade="New"),
    "name=Late": lambda: store("Late", STRESS, CYCLES),
    "id=2&min_tests=20": lambda: FatigueTest.objects.filter(series__lt=9).update(series=2),
    "plate_thickness=7.5": lambda: (
        series_named("Cover plate end 1")
        .property_values.filter(definition__key="plate_thickness")
        .update(value=7.5)
    ),
    "thread=cut": lambda: PropertyChoice.objects.create(
        series_id=3, definition=Property.objects.get(key="thread"), value="cut"
    ),
    "name=End plate TB": delete_and_restore,
}


@pytest.mark.parametrize("query", CHANGES)
def test_a_change_shows_at_once_and_only_its_series_are_read(db, monkeypatch, query):
    current_index()

    def read_some_frames(series=None):
        assert series is not None, "All was read again."
        return read_frames(series)

    monkeypatch.setattr(cache, "read_frames", read_some_frames)
    CHANGES[query]()
    assert agreed_tests(query) > 0
    assert agreed_tests("family=steel&stress_ratio=>0") > 0


def test_a_change_that_was_committed_after_a_later_one_shows(db):
    FatigueTest.objects.filter(pk=5).update(stress_range=6)
    FatigueTest.objects.filter(pk=300).update(stress_range=8)
    slow = Change.objects.all()[1]
    Change.objects.filter(pk=slow.pk).delete()
    current_index()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE tests SET stress_range = 7 WHERE id = 5")
    Change.objects.bulk_create([slow])
    FatigueTest.objects.filter(pk=300).update(stress_range=7)
    assert agreed_tests("stress_range=7") == 2


def test_a_change_that_was_rolled_back_is_forgotten(db):
    with transaction.atomic():
        FatigueTest.objects.filter(pk=5).update(stress_range=7)
        assert agreed_tests("stress_range=7") == 1
        transaction.set_rollback(True)
    FatigueTest.objects.filter(pk=300).update(stress_range=8)
    assert agreed_tests("stress_range=7") == 0


def test_raw_sql_shows_once_the_index_has_expired(db, monkeypatch):
    Source.objects.filter(pk=2).update(year=1901)
    current_index()
    with connection.cursor() as cursor:
        cursor.execute("UPDATE tests SET stress_range = 7 WHERE id = 5")
    assert Matches(selection_of("stress_range=7")).test_count == 0
    monkeypatch.setattr(cache, "MAX_AGE_SECONDS", 0)
    assert agreed_tests("stress_range=7") == 1


def test_an_empty_database_has_empty_facets(db):
    Series.objects.all().delete()
    facets = Facets(SeriesFilter(QueryDict("duplicate=no&grade=S355")))
    counts = {o.count for group in GROUPS for f in facets.of_group(group) for o in f.options}
    assert counts == {0}
