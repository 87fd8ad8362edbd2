"""What a backup holds, and how its file is written."""

import errno
import stat
import tracemalloc

import pytest
from django.apps import apps
from django.db.migrations.recorder import MigrationRecorder

from fatigue_db.backup import save
from fatigue_db.backup.errors import BackupError
from fatigue_db.backup.rows import read_rows
from fatigue_db.backup.save import back_up
from fatigue_db.backup.schema import LEFT_OUT
from fatigue_db.common.database import prepare_database
from fatigue_db.records.models import Picture, Series
from tests.backup.support import heading_at, lines_of, using

# Kinds of field whose values the round trips cover. A file field's content would be left behind.
TESTED_KINDS = {
    *("AutoField", "BigAutoField", "BigIntegerField", "BinaryField", "BooleanField", "CharField"),
    *("DateTimeField", "FloatField", "ForeignKey", "IntegerField", "JSONField", "OneToOneField"),
    *("PositiveBigIntegerField", "PositiveIntegerField", "PositiveSmallIntegerField", "TextField"),
}


def test_every_table_and_column_is_held_or_left_out_for_a_stated_reason(original, filled):
    lines = [line for line in lines_of(original.backup) if isinstance(line, dict)]
    held = {line["table"]: set(line["columns"]) for line in lines if "table" in line}
    assert set(filled.introspection.table_names()) - set(held) == set(LEFT_OUT)
    assert all(reason.endswith(".") for reason in LEFT_OUT.values())
    for model in apps.get_models(include_auto_created=True):
        fields = model._meta.concrete_fields
        if model._meta.db_table not in LEFT_OUT:
            assert {field.get_internal_type() for field in fields} <= TESTED_KINDS
            assert held[model._meta.db_table] == {field.column for field in fields}


def test_only_the_owner_may_read_it_also_where_it_replaces_a_backup(original, filled, tmp_path):
    path = tmp_path / "site.backup"
    path.write_bytes(original.backup.read_bytes())
    path.chmod(0o644)
    assert back_up(path)["tests"] == 12
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert lines_of(path)[0]["made_at"] > lines_of(original.backup)[0]["made_at"]


def test_another_kind_of_file_is_not_replaced(filled, tmp_path):
    table = tmp_path / "tests.csv"
    table.write_text("stress_range,cycles")
    for path in (table, tmp_path):
        with pytest.raises(BackupError, match="exists and is not a backup"):
            back_up(path)
    assert table.read_text() == "stress_range,cycles"
    with pytest.raises(BackupError, match="cannot be written: No such file"):
        back_up(tmp_path / "absent" / "site.backup")


def test_an_empty_database_does_not_replace_a_backup(original, blank, tmp_path):
    prepare_database()
    path = tmp_path / "only.backup"
    path.write_bytes(original.backup.read_bytes())
    with pytest.raises(BackupError, match="database is empty"):
        back_up(path)
    assert path.read_bytes() == original.backup.read_bytes()


def test_a_full_disk_leaves_the_earlier_backup_and_no_half(original, filled, tmp_path, monkeypatch):
    def fail_at_the_tests(model):
        if model._meta.db_table == "tests":
            raise OSError(errno.ENOSPC, "No space left on device")
        return read_rows(model)

    path = tmp_path / "site.backup"
    path.write_bytes(original.backup.read_bytes())
    monkeypatch.setattr(save, "read_rows", fail_at_the_tests)
    with pytest.raises(BackupError, match="No space left"):
        back_up(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == original.backup.read_bytes()


def test_a_database_of_a_newer_version_is_refused(filled, tmp_path):
    MigrationRecorder(filled).record_applied("records", "9999_future")
    try:
        with pytest.raises(BackupError, match=r"newer Fatigue DB .*records\.9999_future"):
            back_up(tmp_path / "site.backup")
    finally:
        MigrationRecorder(filled).record_unapplied("records", "9999_future")
    assert list(tmp_path.iterdir()) == []


def test_others_write_meanwhile_and_the_backup_sees_none_of_it(blank, tmp_path, monkeypatch):
    prepare_database()
    Series.objects.create(name="Before")
    other = blank.copy()

    def write_between_series_and_tests(model):
        if model._meta.db_table == "tests":
            with using(other):
                Series.objects.create(name="Meanwhile").tests.create(stress_range=9, cycles_n0=9)
            other.close()
        return read_rows(model)

    monkeypatch.setattr(save, "read_rows", write_between_series_and_tests)
    counts = back_up(tmp_path / "site.backup")
    assert (counts["series"], counts["tests"]) == (1, 0)
    assert Series.objects.get(name="Meanwhile").tests.count() == 1


def test_memory_does_not_grow_with_the_pictures(blank, tmp_path):
    prepare_database()
    for number in range(40):
        series = Series.objects.create(name=str(number))
        Picture(series=series, content_type="image/png", content=bytes(500_000)).save_base()
    tracemalloc.start()
    back_up(tmp_path / "site.backup")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000
    lines = lines_of(tmp_path / "site.backup")
    assert len(lines[heading_at(lines, "pictures") + 40][-1]) == 666_668
