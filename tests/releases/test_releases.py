"""Programs written against a release keep working, and what users stored with it opens whole.

All are in one file, so that a parallel run by file opens each release once.
"""

import pytest

from evaluation import Result
from fatigue_db.exchange.reading import read_sheets
from tests.releases.comparison import stored_losses, surface_losses
from tests.releases.replay import RECORD_EXPORTS, read_json


def assert_none(losses):
    listed = "\n".join(losses)
    assert not listed, listed


@pytest.mark.parametrize(
    "part", ["library", "commands", "routes", "rest", "settings", "tasks", "loggers"]
)
def test_all_that_was_public_still_exists(release, part):
    assert release.surface[part]
    assert_none(surface_losses(release.surface[part], release.database["surface"][part]))


def test_no_released_migration_was_edited(release):
    now = release.database["surface"]["migrations"]
    assert_none(surface_losses(release.surface["migrations"], now))


def test_programs_get_the_keys_and_numbers_that_they_got(release):
    assert_none(release.losses(release.database, "programs"))


def test_a_search_finds_the_same_series_and_as_many_tests(release):
    assert_none(release.losses(release.database, "searches"))


@pytest.mark.parametrize("kept", ["database", "backup"])
class TestAnInstallation:
    def test_its_records_users_and_history_are_whole(self, release, kept):
        assert_none(release.losses(getattr(release, kept), "records"))

    def test_its_evaluations_keep_their_numbers_and_none_goes_out_of_date(self, release, kept):
        assert_none(release.losses(getattr(release, kept), "evaluations"))

    def test_its_queued_job_is_finished(self, release, kept):
        assert_none(release.losses(getattr(release, kept), "jobs"))


def test_the_pages_of_the_database_open(release):
    assert_none(release.losses(release.database, "pages"))


def test_the_database_can_be_worked_on(release):
    """A deleted series comes back, a preview is confirmed, and an import is undone."""
    assert_none(release.losses(release.database, "changes"))


def records_in(export):
    # A CSV file has no order of sources.
    return {"series": export["series"], "sources": {one["key"]: one for one in export["sources"]}}


@pytest.mark.parametrize("name", RECORD_EXPORTS)
def test_an_export_is_imported_whole(release, name):
    exported = read_json(release.folder / "exports/records.json")
    if name.endswith(".csv"):
        for series in exported["series"]:
            series["picture"] = None
    assert_none(stored_losses(records_in(exported), records_in(release.exports[name])))


def test_an_exported_evaluation_is_still_read(release):
    (outcome,) = read_json(release.folder / "exports/evaluation.json")["outcomes"]
    result = Result.from_dict(outcome["result"])
    assert_none(stored_losses(outcome["result"], result.as_dict()))
    sheets = read_sheets((release.folder / "exports/evaluation.xlsx").read_bytes())
    cells = [cell for sheet in sheets for row in sheet.rows for cell in row]
    assert pytest.approx(result.strength_characteristic) in cells
