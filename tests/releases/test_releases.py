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


@pytest.mark.parametrize("release", ["0.1.0"], indirect=True)
class TestEvaluationsOfTheFirstRelease:
    def test_they_name_their_bound_and_their_comparison_keeps_it(self, release):
        later = release.database["later"]
        stored = later["evaluations/7/"]
        assert (stored["options"]["bound"], stored["result"]["bound"]) == ("profile", "profile")
        each = [row["result"] for row in later["evaluations/8/results/"]["results"][1:]]
        assert [result["bound"] for result in each] == ["profile", "profile"]
        compared = likelihood_in(later["evaluations/7/comparison/"])
        assert compared["strength_characteristic"] == pytest.approx(
            stored["result"]["strength_characteristic"]
        )

    def test_a_comparison_for_another_method_takes_the_adjusted_bound(self, release):
        compared = likelihood_in(release.database["later"]["evaluations/20/comparison/"])
        assert compared["bound"] == "adjusted"

    def test_a_fatigue_limit_has_its_caveat(self, release):
        later = release.database["later"]
        rows = [later["evaluations/9/"], *later["evaluations/10/results/"]["results"][1:]]
        assert ["6 of 10" in row["result"]["caveat"] for row in rows] == [True] * 3

    def test_corroded_tests_give_no_verdict(self, release):
        later = release.database["later"]
        (verdict,) = later["design/standing/?evaluation=1"]["curves"]
        assert (verdict["confirmed"], list(verdict["outside"])) == (None, ["corrosion"])
        assert "not the detail’s category" in later["evaluations/1/"]["result"]["category_note"]


def likelihood_in(comparison):
    (entry,) = (entry for entry in comparison["methods"] if entry["method"] == "likelihood")
    return entry["result"]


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
