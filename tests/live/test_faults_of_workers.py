"""Workers and Redis are killed, and no accepted job is lost."""

import time

import pytest
import redis
import requests

from fatigue_db.jobs.celery_steps import POLL_SECONDS
from tests.live.faulting import SHORT_SILENCE, STALLS_ALWAYS, STALLS_ONCE, running_site
from tests.live.processes import PATIENCE_SECONDS, wait_for

pytestmark = pytest.mark.serial


@pytest.fixture(scope="module")
def site(tmp_path_factory, template):
    variables = {**SHORT_SILENCE, "FATIGUE_DB_PUBLIC_READ": "1"}
    with running_site(tmp_path_factory, template, with_worker=True, **variables) as site:
        yield site


def assert_browsing_goes_on(site, pk):
    for path in ("/", "/series/1/", f"/evaluations/{pk}/"):
        page = requests.get(site.installation.address + path, allow_redirects=False, timeout=60)
        assert page.status_code == 200, path


def assert_one_result(site, pk, category):
    assert site.rest.finished(pk)["result"]["category"] == category
    assert site.outcomes(pk) == 1


def test_the_whole_worker_is_killed_in_mid_job(site):
    pk = site.evaluate(STALLS_ONCE)
    site.await_state("evaluations", pk, "running", 1)
    site.installation.stop(site.worker)
    assert (site.state("evaluations", pk)[1], site.outcomes(pk)) == (1, 0)
    site.start_worker()
    assert_one_result(site, pk, 80)
    site.await_log(rf"Evaluation {pk} started, attempt 2")


def test_only_the_child_is_killed_in_mid_job(site):
    pk = site.evaluate(STALLS_ONCE)
    site.await_state("evaluations", pk, "running", 1)
    site.kill_worker_children()
    assert_one_result(site, pk, 80)
    assert site.state("evaluations", pk)[1] > 1
    assert site.worker.poll() is None


def test_a_child_is_killed_in_mid_import(site):
    before = site.holdings()
    pk = site.start_stalling_import(seed=1)
    site.kill_worker_children()
    assert site.imported(pk)["status"] == "done"
    assert site.holdings()["tests"] == before["tests"] + 3000


def test_a_job_that_always_kills_its_process_ends_as_failed(site):
    pk = site.evaluate(STALLS_ALWAYS)
    for attempt in (1, 2, 3):
        site.await_state("evaluations", pk, "running", attempt)
        site.kill_worker_children()
    answer = site.rest.finished(pk)
    assert (answer["status"], answer["error_code"]) == ("failed", "interrupted")
    assert site.outcomes(pk) == 0
    site.await_log(rf"Evaluation {pk} ended after [\d.]+ s: failed, interrupted: .*3 times")


def test_redis_is_down_at_submission(site):
    site.redis.kill()
    pk = site.evaluate("Worked example")
    # The starter series: just enough tests for the long lane.
    long = site.rest.submit(series=list(range(1, 39)), method="fatigue-limit")
    site.await_log(rf"Evaluation {pk} stays queued until Redis is back")
    assert_browsing_goes_on(site, pk)
    assert site.state("evaluations", pk) == site.state("evaluations", long) == ("queued", 0)
    site.redis.start()
    assert_one_result(site, pk, 71)
    site.rest.finished(long)
    assert site.outcomes(long) == 1


def test_redis_is_restarted_empty_while_it_holds_messages(site):
    def messages():
        with redis.from_url(site.redis.url) as server:
            return sum(map(server.llen, server.scan_iter(_type="list")))

    site.installation.stop(site.worker)
    # A killed worker's last request for a message must not take one of these.
    wait_for(lambda: not redis.from_url(site.redis.url).info()["blocked_clients"], "a quiet Redis")
    waiting = [site.evaluate("Worked example") for _ in range(3)]
    assert messages() >= 3
    site.redis.kill()
    site.redis.start()
    assert messages() == 0
    assert_browsing_goes_on(site, waiting[0])
    site.start_worker()
    for pk in waiting:
        assert_one_result(site, pk, 71)


def test_workers_that_are_told_to_stop_log_no_error(seeded_with_redis):
    # Several, as only some are stopped in the middle of a look for room in the long lane.
    workers = [seeded_with_redis.start_worker() for _ in range(5)]
    time.sleep(10 * POLL_SECONDS)
    for worker in workers:
        worker.terminate()
    assert [worker.wait(PATIENCE_SECONDS) for worker in workers] == [0] * len(workers)
    logs = seeded_with_redis.logs()
    assert logs.count("Warm shutdown") == len(workers)
    assert "ERROR" not in logs
