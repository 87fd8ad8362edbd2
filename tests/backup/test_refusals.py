"""A restore that cannot succeed names the cause, and leaves the old data whole."""

import gzip

import pytest

from fatigue_db.backup.errors import BackupError
from fatigue_db.backup.restore import restore
from fatigue_db.common.database import last_ids
from tests.backup.support import everything, heading_at, lines_of, write_lines


def repacked(change):
    return lambda content: gzip.compress(change(gzip.decompress(content)))


def flipped(content):
    return content[:9000] + bytes([content[9000] ^ 1]) + content[9001:]


DAMAGE = {
    "empty": (lambda _: b"", "is not a backup"),
    "a table": (lambda _: b"stress_range,cycles\n", "is not a backup"),
    "other gzip": (lambda _: gzip.compress(b'{"format":"other"}\n'), "is not a backup"),
    "half": (lambda content: content[: len(content) // 2], "is damaged: it is cut short"),
    "last byte": (lambda content: content[:-1], "is damaged: it is cut short"),
    "one bit": (flipped, "is damaged"),
    "last line": (repacked(lambda t: t[: t.rindex(b'{"sha256')]), "is damaged: it is cut short"),
    "a value": (repacked(lambda t: t.replace(b"42000", b"43000")), "is damaged: its checksum"),
    "two in one": (lambda content: content * 2, "is damaged: its checksum"),
}
EDITS = {
    "format": (lambda lines: lines[0].update(version=2), "was made by a newer .*format 2"),
    "migration": (
        lambda lines: lines[0]["migrations"].append("records.9999_future"),
        r"was made by a newer .*records\.9999_future",
    ),
    "gap": (lambda lines: lines[0]["migrations"].remove("records.0001_initial"), "is damaged"),
    "table": (lambda lines: lines.pop(heading_at(lines, "auth_group")), "is damaged: its tables"),
    "row": (lambda lines: lines[heading_at(lines, "tests") + 1].pop(), "is damaged: a line"),
}


# No test of a bad file may use a database: pytest-django fails any that does.
@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_file_is_refused_before_the_database_is_opened(kind, original, tmp_path):
    damage, cause = DAMAGE[kind]
    path = tmp_path / "bad.backup"
    path.write_bytes(damage(original.backup.read_bytes()))
    with pytest.raises(BackupError, match=rf"bad\.backup {cause}"):
        restore(path, overwrite=True)


@pytest.mark.parametrize("kind", EDITS)
def test_a_newer_or_inconsistent_backup_is_refused_as_early(kind, original, tmp_path):
    edit, cause = EDITS[kind]
    lines = lines_of(original.backup)
    edit(lines)
    with pytest.raises(BackupError, match=rf"bad\.backup {cause}"):
        restore(write_lines(tmp_path / "bad.backup", lines), overwrite=True)


def test_no_file(tmp_path):
    with pytest.raises(BackupError, match="absent cannot be read: No such file"):
        restore(tmp_path / "absent")
    with pytest.raises(BackupError, match="is not a file"):
        restore(tmp_path)


def test_data_are_not_overwritten_unasked(original, filled):
    with pytest.raises(BackupError, match=r"already holds data .*--overwrite"):
        restore(original.backup)
    assert everything() == original.content


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [("stress_range", -5, "table tests .*tests_stress_range_valid"), ("series_id", 99, "foreign")],
)
def test_a_row_that_does_not_fit_undoes_it_all(column, value, cause, original, filled, tmp_path):
    lines = lines_of(original.backup)
    at = heading_at(lines, "tests")
    lines[at + 12][lines[at]["columns"].index(column)] = value
    with pytest.raises(BackupError, match=cause):
        restore(write_lines(tmp_path / "bad.backup", lines), overwrite=True)
    assert everything() == original.content
    assert last_ids()["series"] == 2


def test_an_interrupt_at_the_last_step_undoes_it_all(original, filled, tmp_path, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    lines = lines_of(original.backup)
    del lines[heading_at(lines, "tests") + 1]
    monkeypatch.setattr("fatigue_db.backup.restore.migrate", interrupt)
    with pytest.raises(KeyboardInterrupt):
        restore(write_lines(tmp_path / "other.backup", lines), overwrite=True)
    assert everything() == original.content
