"""Twenty clients write at once, on the database of this run: no 500, and no lost write."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest
import requests

from tests.live.faulting import OwnRedis, made_up_tests, running_site
from tests.live.processes import PATIENCE_SECONDS
from tests.support import CYCLES, STRESS

pytestmark = pytest.mark.serial

CLIENTS = 20


@pytest.fixture(scope="module")
def site(tmp_path_factory, template):
    with running_site(tmp_path_factory, template, with_worker=False) as site:
        site.create_curator()
        yield site


def at_once(work, count=CLIENTS):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, range(count)))


def send(site, method, route, **body):
    address = f"{site.installation.address}/api/v1/{route}"
    return requests.request(
        method, address, headers=site.rest.headers, json=body, timeout=PATIENCE_SECONDS
    )


def history(site, kind, record):
    changes = site.rest.get("history/", kind=kind, record=record)["results"]
    return changes[::-1]


def add_source(site, title):
    body = {"authors": f"{title} Laboratory", "title": title, "year": 2001, "confirm": True}
    return site.rest.send("POST", "sources/", 201, json=body)["id"]


def test_each_enters_imports_and_evaluates_with_one_token(site):
    def work(number):
        tests = [
            {"stress_range": s + number, "cycles_n4": n + 1000 * number}
            for s, n in zip(STRESS, CYCLES, strict=True)
        ]
        source = add_source(site, f"Report {number}")
        body = {"name": f"Own {number}", "sources": [source], "tests": tests, "confirm": True}
        series = site.rest.send("POST", "series/", 201, json=body)["id"]
        imported = site.imported(site.send_file(f"{number}.csv", made_up_tests(1, 5, 100 + number)))
        assert site.rest.finished(site.rest.submit(series=[series]))["result"]["n"] == 10
        return series, *imported["added_series"]

    before = site.holdings()
    for entered, imported in at_once(work):
        for pk, tests in ((entered, 10), (imported, 5)):
            [change] = history(site, "series", pk)
            assert len(change["after"]["tests"]) == tests
    after = site.holdings()
    added = [after[table] - before[table] for table in ("sources", "series", "tests")]
    assert added == [2 * CLIENTS, 2 * CLIENTS, 15 * CLIENTS]


def test_all_add_a_test_to_one_series(site):
    [pk] = site.rest.ids_of("End plate A")
    before, stresses = len(history(site, "series", pk)), [500 + n for n in range(CLIENTS)]

    def add(number):
        test = {"series": pk, "stress_range": stresses[number], "cycles_n4": 20_000 + number}
        site.rest.send("POST", "tests/", 201, json={**test, "confirm": True})

    at_once(add)
    stored = [test["stress_range"] for test in site.rest.get("tests/", series=pk)["results"]]
    assert sorted(stored)[-CLIENTS:] == stresses
    assert len(history(site, "series", pk)) == before + CLIENTS


def test_all_change_one_record_and_none_overwrites_another(site):
    pk = add_source(site, "Shared")

    def append(number):
        source = site.rest.get(f"sources/{pk}/")
        while True:
            change = {"remarks": f"{source['remarks']} {number}", "version": source["version"]}
            answer = send(site, "PATCH", f"sources/{pk}/", **change, confirm=True)
            if answer.status_code == 200:
                return
            assert answer.status_code == 409, answer.text
            source = answer.json()["current"]

    at_once(append)
    numbers = site.rest.get(f"sources/{pk}/")["remarks"].split()
    assert sorted(map(int, numbers)) == list(range(CLIENTS))
    steps = [change["after"]["remarks"].split() for change in history(site, "sources", pk)[1:]]
    assert steps == [numbers[:count] for count in range(1, CLIENTS + 1)]


def test_writes_and_sign_ins_outlast_a_long_import(site):
    pk = site.start_stalling_import(seed=1)
    with ThreadPoolExecutor() as pool:
        write, sign_in = pool.submit(add_source, site, "Meanwhile"), pool.submit(site.sign_in)
        # SQLite makes them wait, and PostgreSQL does not.
        done, _ = wait([write, sign_in], timeout=2 if site.is_sqlite else PATIENCE_SECONDS)
        browsed = send(site, "GET", "series/")
        site.rest.send("POST", f"imports/{pk}/cancel/", 200)
    assert (len(done), browsed.status_code) == (0 if site.is_sqlite else 2, 200)
    assert sign_in.result().status_code == 302
    assert len(history(site, "sources", write.result())) == 1


def test_a_write_that_waits_too_long_for_sqlite_is_told_to_come_again(site):
    site.restart(FATIGUE_DB_SQLITE_WAIT_SECONDS="2")
    pk, before = site.start_stalling_import(seed=2), site.holdings()["sources"]
    answers = [send(site, "POST", "sources/", authors="Late", title="Late"), site.sign_in()]
    site.rest.send("POST", f"imports/{pk}/cancel/", 200)
    if site.is_sqlite:
        for answer in answers:
            assert (answer.status_code, answer.headers["Retry-After"]) == (503, "30")
            assert "Nothing was saved" in answer.text
    else:
        assert [answer.status_code for answer in answers] == [201, 302]
    assert site.holdings()["sources"] == before + (not site.is_sqlite)


def test_clients_that_race_cannot_pass_the_limit_of_jobs(site):
    # With a Redis and no worker, no job finishes.
    OwnRedis(site.installation)
    site.restart(FATIGUE_DB_JOBS_PER_USER="7", FATIGUE_DB_SQLITE_WAIT_SECONDS="")
    answers = at_once(lambda _: send(site, "POST", "evaluations/", series=[1]).status_code)
    assert sorted(answers) == [202] * 7 + [429] * 13
    assert site.row("SELECT count(*) FROM evaluations WHERE status = 'queued'") == (7,)
