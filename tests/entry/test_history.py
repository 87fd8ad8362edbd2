"""Every write reaches the history, and what was deleted comes back whole."""

import math

import pytest
from django.apps import apps
from django.db import transaction

from fatigue_db.accounts.models import User
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.history.models import Change
from fatigue_db.history.recording import recording
from fatigue_db.history.tracked import Tracked
from fatigue_db.records.models import FatigueTest, Material, Picture, Series, Source
from fatigue_db.records.starter import load_starter_data
from tests.support import filled_in, ids_of, page_of, picture_file, rows_of, series_named, text_of

pytestmark = pytest.mark.django_db
RECORD_MODELS = list(apps.get_app_config("records").get_models())


def every_row():
    return {model: list(model.objects.order_by("pk").values()) for model in RECORD_MODELS}


def delete_by_page(client, address):
    return client.post(f"{address}delete/", filled_in(page_of(client.get(f"{address}delete/"))))


def changed_test(series, **values):
    test = series.tests.first()
    vars(test).update(values)
    return test


def test_every_record_model_is_tracked():
    assert len(RECORD_MODELS) >= 10
    untracked = [model.__name__ for model in RECORD_MODELS if not issubclass(model, Tracked)]
    assert untracked == ["Suggestion"]  # It follows from its series.


@pytest.mark.parametrize(
    ("write", "key"),
    [
        (lambda s: changed_test(s, stress_range=1).save(), "tests"),
        (lambda s: s.tests.update(stress_range=1), "tests"),
        (
            lambda s: FatigueTest.objects.bulk_update([changed_test(s, remarks="x")], ["remarks"]),
            "tests",
        ),
        (lambda s: s.tests.first().delete(), "tests"),
        (lambda s: s.tests.all().delete(), "tests"),
        (lambda s: Material.objects.bulk_create([Material(series=s, position=2)]), "materials"),
        (lambda s: s.sources.add(Source.objects.last()), "source_links"),
        (lambda s: s.sources.clear(), "source_links"),
        (lambda s: Series.objects.filter(pk=s.pk).update(detail=None), "detail"),
    ],
)
def test_a_write_outside_any_request_is_recorded(write, key):
    series, latest = series_named("End plate TC"), Change.objects.first().pk
    write(series)
    (change,) = Change.objects.filter(pk__gt=latest)
    assert (change.record, change.action, change.route) == (series.pk, "changed", "command")
    assert list(change.before) == list(change.after) == [key]
    assert change.before != change.after


def test_a_moved_test_is_recorded_for_both_series():
    left, joined = ids_of("End plate TC", "End plate TB")
    FatigueTest.objects.filter(series=left).update(series=joined)
    sizes = {
        c.record: (len(c.before["tests"]), len(c.after["tests"])) for c in Change.objects.all()[:2]
    }
    assert sizes == {left: (6, 0), joined: (0, 6)}


def test_work_that_fails_leaves_neither_change_nor_entry():
    rows, changes = every_row(), Change.objects.count()

    def fail_midway():
        with recording():
            Series.objects.update(remarks="Half done")
            raise RuntimeError

    with pytest.raises(RuntimeError):
        fail_midway()
    with recording(), transaction.atomic():
        Series.objects.create(name="Taken back")
        transaction.set_rollback(True)
    assert (every_row(), Change.objects.count()) == (rows, changes)


def test_the_page_shows_who_when_before_and_after(curator, reader):
    address = f"{series_named('Cover plate end 1').get_absolute_url()}edit/"
    edits = {"detail": "8.5-7b", "materials-1-grade": "S460", "property-plate_thickness": "21"}
    curator.post(address, filled_in(page_of(curator.get(address))) | edits | {"scale": "large"})
    listing = page_of(reader.get("/history/", {"user": "keeper", "kind": "series"}))
    (row,) = rows_of(listing.table)
    assert (row["Who"], row["Through"], row["Action"]) == ("keeper", "page", "changed")
    assert row["When [UTC]"] == f"{Change.objects.first().at:%Y-%m-%d %H:%M:%S}"
    lines = rows_of(page_of(reader.get(listing.tbody.a["href"])).table)
    assert sorted(tuple(line.values()) for line in lines) == [
        ("Detail", "8.5-7a", "8.5-7b"),
        ("Material 1: Grade", "S355J2+N", "S460"),
        ("Scale", "–", "large"),
        ("Thickness of the stressed plate, t [mm]", "20", "21"),
    ]


def test_changes_of_users_are_for_curators_and_hold_no_password(curator, reader, user):
    curator.post(f"/users/{user.pk}/access/", {"role": "contributor", "is_active": "on"})
    change = Change.objects.first()
    assert (change.before, change.after) == ({"role": "reader"}, {"role": "contributor"})
    assert curator.get(change.get_absolute_url()).status_code == 200
    assert reader.get(change.get_absolute_url()).status_code == 404
    assert reader.get("/api/v1/history/?kind=users").json()["count"] == 0
    assert User.objects.get(pk=user.pk).password not in str(list(Change.objects.values()))


def test_a_deleted_series_comes_back_whole(curator, evaluated):
    series = series_named("End plate TB")
    series.tests.filter(pk=series.tests.first().pk).update(stress_ratio=-math.inf, retested=False)
    Series.objects.filter(pk=series.pk).update(extra={"ä": "ö"}, temperature=0, corrosive=False)
    Picture.objects.create(series=series, content_type="image/png", content=picture_file())
    series.sources.add(only_here := Source.objects.create(title="Cited only here"))
    evaluation, rows = evaluated("End plate TB"), every_row()

    deletion = delete_by_page(curator, series.get_absolute_url())["Location"]
    delete_by_page(curator, only_here.get_absolute_url())
    assert (Series.objects.count(), Source.objects.count()) == (37, 5)
    assert is_out_of_date(evaluation)
    assert "Bring it back" in text_of(page_of(curator.get(deletion)))
    assert curator.post(f"{deletion}restore/")["Location"] == series.get_absolute_url()
    assert every_row() == rows
    assert not is_out_of_date(evaluation)
    assert {change.action for change in Change.objects.all()[:2]} == {"restored"}
    assert "already" in text_of(page_of(curator.post(f"{deletion}restore/", follow=True)))


def test_a_starter_series_comes_back_beside_its_reloaded_twin(curator):
    deletion = delete_by_page(curator, "/series/1/")["Location"]
    load_starter_data()
    curator.post(f"{deletion}restore/")
    assert Series.objects.filter(name="Worked example").count() == 2


def test_a_source_in_use_cannot_be_deleted(curator):
    for response in (curator.get("/sources/3/delete/"), curator.post("/sources/3/delete/")):
        assert "cannot be deleted: it is cited by 10 series" in text_of(page_of(response))
    assert Source.objects.count() == 5


def test_a_series_that_was_changed_meanwhile_is_not_deleted(curator):
    values = filled_in(page_of(curator.get("/series/1/delete/")))
    FatigueTest.objects.create(series_id=1, stress_range=99, cycles_n4=99)
    assert "Nothing was deleted" in text_of(page_of(curator.post("/series/1/delete/", values)))
    assert Series.objects.count() == 38


def test_a_detail_is_assigned_to_all_matches_unless_they_changed(curator):
    address = "/series/assign-detail/?filter=q%3DDouble-T%26process%3D135"
    values = filled_in(page_of(curator.get(address))) | {"detail": "8.5-2"}
    Series.objects.filter(name="Double-T 1-40-0.00-135").update(detail=None)
    page = page_of(curator.post(address, values))
    assert "Nothing was assigned" in text_of(page)
    assert not Series.objects.filter(detail__code="8.5-2").exists()
    done = page_of(curator.post(address, filled_in(page), follow=True))
    assert "Detail 8.5-2 is assigned to 9 series." in text_of(done)
    assert Change.objects.filter(user__username="keeper", after={"detail": "8.5-2"}).count() == 9
    assert series_named("Double-T 5-80-0.28-111").detail.code == "8.5-3"
