"""A restored database is the one that was backed up, in this version and in later ones."""

import json
import math
from pathlib import Path

import pytest
from django.core.management import call_command
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from django.db.models.signals import post_save, pre_save
from django.test import Client

from fatigue_db.accounts.models import User
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation
from fatigue_db.backup.restore import restore
from fatigue_db.backup.save import back_up
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.database import prepare_database
from fatigue_db.entry.changes import restore as bringing_back
from fatigue_db.history.models import Change
from fatigue_db.history.recording import records_changed
from fatigue_db.pages.models import OperatorPage
from fatigue_db.records.models import FatigueTest, Series, Source
from fatigue_db.records.starter import offer_starter_data
from tests.backup import support
from tests.backup.support import everything, heading_at, lines_of, write_lines
from tests.support import PASSWORD, WORKED_STRENGTH

# Made from support.fill() by earlier versions. Add to them, and never change one.
KEPT = sorted((Path(__file__).parent / "kept").glob("*.backup"))
SIGNALS = (pre_save, post_save, records_changed)


def assert_holds_the_made_up_data():
    series = Series.objects.get()
    assert (series.pk, series.detail.code, series.extra["a"]) == (1, "8.5-1", support.AWKWARD_TEXT)
    assert bytes(series.picture.content).startswith(b"\x89PNG")
    assert list(series.tests.values_list("stress_ratio", "cycles_n6"))[9:] == [
        (0.1 + 0.2, None),
        (math.inf, 10**15),
        (-math.inf, 10**15),
    ]
    assert Source.objects.get().entered_at == support.MOMENT
    assert OperatorPage.objects.get().text == support.AWKWARD_TEXT
    assert User.objects.get().check_password(PASSWORD)
    evaluation = Evaluation.objects.get(derivations=None)
    assert evaluation.outcomes.get().strength == pytest.approx(WORKED_STRENGTH, abs=1e-3)
    assert not is_out_of_date(evaluation)
    client = Client(headers={"Authorization": f"Token {support.TOKEN}"})
    assert client.get("/api/v1/series/1/").json()["name"] == "Kept"
    assert offer_starter_data(wanted=True) == 0

    new = Series.objects.create(name="New").tests.create(stress_range=1, cycles_n0=1)
    assert (new.series_id, new.pk) == (3, 14)
    back = bringing_back.restore(bringing_back.last_deletion("series", 2))
    assert list(back.tests.values_list("pk", "cycles_n0")) == [(13, 123_456)]


def test_everything_comes_back_with_no_history_and_no_signal(original, blank):
    heard = []

    def listen(sender, **_):
        if sender is not MigrationRecorder.Migration:
            heard.append(sender)

    for signal in SIGNALS:
        signal.connect(listen)
    restore(original.backup)
    for signal in SIGNALS:
        signal.disconnect(listen)
    assert heard == []
    assert everything() == original.content
    assert_holds_the_made_up_data()


def test_overwriting_leaves_nothing_of_the_old_data(original, blank):
    prepare_database()
    for name in "ABCDE":
        Series.objects.create(name=name)
    Client().force_login(User.objects.create_user("former"))
    with blank.cursor() as cursor:
        cursor.execute("CREATE TABLE not_ours (n integer)")
    restore(original.backup, overwrite=True)
    assert everything() == original.content
    assert "not_ours" in blank.introspection.table_names()


def test_a_database_that_was_only_started_counts_as_empty(original, blank):
    prepare_database()
    offer_starter_data(wanted=False)
    restore(original.backup)
    assert everything() == original.content


def test_json_keeps_its_numbers_its_null_and_on_sqlite_its_order(original, blank, tmp_path):
    value = {"zz": [1e22, 1e23, 1.7976931348623157e308, 5e-324, 1.0, 10**30], "a": '"1e+22\\'}
    lines = lines_of(original.backup)
    at = heading_at(lines, "history")
    before, after = (lines[at]["columns"].index(name) for name in ("before", "after"))
    lines[at + 1][before], lines[at + 1][after] = "null", json.dumps(value)
    restore(write_lines(tmp_path / "json.backup", lines))
    change = Change.objects.get(pk=1, before__isnull=False)
    assert change.before is None
    in_order = blank.vendor == "postgresql"
    assert json.dumps(change.after, sort_keys=in_order) == json.dumps(value, sort_keys=in_order)


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.name)
def test_the_backups_of_earlier_versions_open(path, blank):
    restore(path)
    assert_holds_the_made_up_data()


def test_an_older_schema_and_catalogue_are_brought_up_to_date(blank, tmp_path):
    executor = MigrationExecutor(blank)
    old = executor.migrate([("records", "0001_initial")]).apps
    series = old.get_model("records", "Series").objects.create(name="Old")
    for cycles in (100, 200):
        last = series.tests.create(stress_range=90, cycles_n0=cycles)
    last.delete()
    back_up(tmp_path / "old.backup")
    lines = lines_of(tmp_path / "old.backup")
    assert "doubt" not in lines[heading_at(lines, "tests")]["columns"]

    restore(tmp_path / "old.backup", overwrite=True)
    call_command("migrate", check_unapplied=True)
    assert list(FatigueTest.objects.values_list("pk", "cycles_n0", "doubt")) == [(1, 100, "")]
    assert Series.objects.get().tests.create(stress_range=1, cycles_n0=1).pk == 3
    assert Detail.objects.filter(code="8.5-1").exists()


def test_an_upgrade_does_not_give_out_the_id_of_a_deleted_row(blank):
    old = MigrationExecutor(blank).migrate([("records", "0001_initial")]).apps
    series = old.get_model("records", "Series").objects.create(name="Old")
    series.tests.create(stress_range=90, cycles_n0=100).delete()
    prepare_database()
    assert Series.objects.get().tests.create(stress_range=1, cycles_n0=1).pk == 2
