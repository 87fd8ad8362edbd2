"""A server that runs its own jobs is killed or locked out, and still finishes them."""

import time
from contextlib import closing

import pytest

from tests.live.faulting import SHORT_SILENCE, STALLS_ONCE, made_up_tests, running_site

pytestmark = pytest.mark.serial


@pytest.fixture(scope="module")
def site(tmp_path_factory, template):
    with running_site(tmp_path_factory, template, with_worker=False, **SHORT_SILENCE) as site:
        yield site


def test_killed_in_mid_job(site):
    pk = site.evaluate(STALLS_ONCE)
    site.await_state("evaluations", pk, "running", 1)
    site.installation.stop(site.installation.server)
    assert (site.state("evaluations", pk)[1], site.outcomes(pk)) == (1, 0)
    site.installation.serve()
    assert site.rest.finished(pk)["result"]["category"] == 80
    assert site.outcomes(pk) == 1


def test_killed_in_mid_import(site):
    before = site.holdings()
    pk = site.start_stalling_import(seed=1)
    site.installation.stop(site.installation.server)
    assert site.holdings() == before
    site.installation.serve()
    assert site.imported(pk)["status"] == "done"
    added = {table: count - before[table] for table, count in site.holdings().items()}
    assert added.items() >= {"sources": 1, "series": 60, "tests": 3000, "history": 61}.items()
    assert not list((site.installation.folder / "home").glob("import-*"))


@pytest.mark.one_database
def test_a_job_that_sqlite_keeps_from_writing_is_not_taken_for_dead(tmp_path_factory, monkeypatch):
    monkeypatch.delenv("DATABASE_URL", raising=False)
    with running_site(tmp_path_factory, template=None, with_worker=False, **SHORT_SILENCE) as site:
        site.imported(site.send_file("many.csv", made_up_tests(15, 50, 0)))
        pk = site.rest.submit(filter={}, method="fatigue-limit", mode="each")
        site.await_state("evaluations", pk, "running", 1)
        with closing(site.connect()) as other_writer:
            other_writer.execute("BEGIN IMMEDIATE")
            time.sleep(1.5 * int(*SHORT_SILENCE.values()))
            assert site.state("evaluations", pk) == ("running", 1)
        site.rest.finished(pk)
        assert site.state("evaluations", pk) == ("done", 1)
