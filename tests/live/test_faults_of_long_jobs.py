"""Long jobs can be cancelled and hold up no small one; a hopeless job says why it failed."""

import pytest
from playwright.sync_api import expect

from tests.live.browsing import press
from tests.live.faulting import made_up_tests, running_site
from tests.live.processes import wait_for

pytestmark = pytest.mark.serial

STOPPED = r" ended after [\d.]+ s: stopped in mid-work"


@pytest.fixture(scope="module", params=["inside the server", "by a worker"])
def site(request, tmp_path_factory, template):
    with_worker = request.param == "by a worker"
    with running_site(tmp_path_factory, template, with_worker) as site:
        assert site.imported(site.send_file("many.csv", made_up_tests(500, 40, 0)))["error"] == ""
        yield site


def start_long(site, mode):
    """The slowest method on 20,000 tests: one long fit, or 500 short ones."""
    return site.rest.submit(filter={"q": "Drawn"}, method="fatigue-limit", mode=mode)


def cancel(site, route, pk):
    answer = site.rest.send("POST", f"{route}/{pk}/cancel/", 200)
    assert (answer["status"], answer["error_code"]) == ("failed", "cancelled")


def test_cancelling_stops_one_long_fit(site):
    pk = start_long(site, "pooled")
    progress = f"SELECT progress FROM evaluations WHERE id = {pk}"
    wait_for(lambda: site.row(progress)[0] > 0, "the tests to be read")
    cancel(site, "evaluations", pk)
    site.await_log(f"Evaluation {pk}{STOPPED}")
    assert site.outcomes(pk) == 0


def test_small_jobs_pass_long_ones(site):
    long = [start_long(site, "each") for _ in range(6)]

    def states():
        return [site.state("evaluations", pk)[0] for pk in long]

    full = ["running"] * 2 + ["queued"] * 4
    wait_for(lambda: states() == full, "two long jobs to run")
    for pk in [site.evaluate("Worked example") for _ in range(3)]:
        assert site.rest.finished(pk)["result"]["category"] == 71
    assert states() == full

    # A cancelled job frees its place, and one that was cancelled in the queue never takes it.
    for pk in (long[2], long[0]):
        cancel(site, "evaluations", pk)
    site.await_state("evaluations", long[3], "running", 1)
    assert site.state("evaluations", long[2]) == ("failed", 0)
    for pk in reversed(long):
        cancel(site, "evaluations", pk)
    site.await_log(f"Evaluation {long[3]}{STOPPED}")


def test_an_import_that_is_cancelled_while_storing_leaves_nothing(site):
    before = site.holdings()
    pk = site.start_stalling_import(seed=1)
    cancel(site, "imports", pk)
    site.await_log(f"Import {pk}{STOPPED}")
    assert site.holdings() == before
    assert not list((site.installation.folder / "home").glob("import-*"))
    # It has let go of its locks, and the history works as before.
    again = site.imported(site.send_file("again.csv", made_up_tests(60, 50, 1)))
    assert (again["counts"]["tests"], site.holdings()["history"]) == (3000, before["history"] + 61)


def test_jobs_that_can_never_succeed_fail_with_their_cause(site):
    pk = site.rest.submit(series=site.rest.ids_of("End plate LA"), method="fatigue-limit")
    answer = site.rest.finished(pk)
    assert (answer["status"], answer["error_code"]) == ("failed", "too_few_failures")
    assert site.state("evaluations", pk) == ("failed", 1)
    site.await_log(rf"Evaluation {pk} ended after [\d.]+ s: failed, too_few_failures: 'The five")

    damaged = made_up_tests(60, 50, 2) + b"Last,many,1000,0\n"
    answer = site.imported(site.send_file("damaged.csv", damaged))
    assert (answer["status"], answer["error_code"]) == ("failed", "file_refused")
    assert "many" in answer["error"]


def test_cancelling_in_a_browser(site, page):
    address, cookies = site.installation.address, site.create_curator().items()
    page.context.add_cookies([{"name": k, "value": v, "url": address} for k, v in cookies])
    page.goto(f"{address}/evaluations/{start_long(site, 'each')}/")
    press(page, "Cancel the evaluation")
    expect(page.locator(".note.error")).to_contain_text("The evaluation was cancelled by first.")
    page.goto(f"{address}/imports/{site.start_stalling_import(seed=3)}/")
    page.get_by_role("button", name="Cancel the import").click()
    expect(page.locator("#problems")).to_contain_text("The import was cancelled by first.")
