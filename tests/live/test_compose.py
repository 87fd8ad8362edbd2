"""The compose file's commands, settings and health checks, against real PostgreSQL and Redis."""

import re
import shutil
from contextlib import ExitStack
from urllib.parse import urlsplit

import psycopg
import pytest
import requests
from psycopg import sql

from tests.live.composed import SITE, Stack
from tests.live.conftest import postgresql_url
from tests.live.processes import PATIENCE_SECONDS, RestClient, wait_for
from tests.support import PASSWORD, filled_in, page_of, text_of

# It is on PostgreSQL in every run.
pytestmark = pytest.mark.one_database

CLIENT = "192.0.2.7"
HEALTHY = {"status": "ok", "database": "up", "redis": "up", "workers": 1}


def forwarded(client=CLIENT):
    """What a TLS proxy adds."""
    return {
        "Host": urlsplit(SITE).hostname,
        "X-Forwarded-Proto": "https",
        "X-Forwarded-For": client,
    }


class Visit:
    """A browser behind the proxy. It keeps cookies itself, as they are for https only."""

    def __init__(self, stack, client=CLIENT):
        self.address, self.cookies = stack.address, {}
        self.headers = {**forwarded(client), "Origin": SITE}

    def open(self, path, method="GET", **content):
        response = requests.request(
            method,
            self.address + path,
            headers=self.headers,
            cookies=self.cookies,
            allow_redirects=False,
            timeout=PATIENCE_SECONDS,
            **content,
        )
        self.cookies |= response.cookies.get_dict()
        return response

    def submit(self, path, **fields):
        return self.open(path, "POST", data=filled_in(page_of(self.open(path))) | fields)


def start_redis(stack):
    stack.redis = stack.up("redis", "Ready to accept", "--bind", "127.0.0.1")


def health(stack, path="/health/"):
    response = requests.get(stack.address + path, timeout=PATIENCE_SECONDS)
    return response.status_code, response.json()


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    server = postgresql_url()
    if not (shutil.which("redis-server") and shutil.which("pg_isready")):
        pytest.skip("The compose file's services need redis-server and pg_isready on the PATH.")
    stack = Stack(tmp_path_factory.mktemp("compose"), urlsplit(server))
    given = stack.services["database"]["environment"]
    user, database = stack.moved(given["POSTGRES_USER"]), stack.moved(given["POSTGRES_DB"])
    with ExitStack() as cleanup:
        admin = stack.admin = cleanup.enter_context(psycopg.connect(server, autocommit=True))
        role = sql.SQL(f"CREATE ROLE {user} LOGIN PASSWORD {{}}")
        admin.execute(role.format(given["POSTGRES_PASSWORD"]))
        cleanup.callback(admin.execute, f"DROP ROLE {user}")
        admin.execute(f"CREATE DATABASE {database} OWNER {user}")
        cleanup.callback(admin.execute, f"DROP DATABASE {database} WITH (FORCE)")
        cleanup.callback(stack.stop_all)
        start_redis(stack)
        assert not stack.is_healthy("web")
        stack.web = stack.up("web", "Booting worker")
        stack.worker = stack.up("worker", " ready.")
        wait_for(lambda: health(stack) == (200, HEALTHY), "a healthy site")
        yield stack


@pytest.fixture(scope="module")
def curator(stack):
    """The first one, made as the manual says."""
    assert "fatigue-db adduser NAME --role curator" in stack.logs()
    *_, link, _, token = stack.run("adduser", "first", "--role", "curator").stdout.splitlines()
    assert link.startswith(f"{SITE}/password/")
    visit = Visit(stack)
    form = visit.open(link.removeprefix(SITE)).headers["Location"]
    chosen = visit.submit(form, new_password1=PASSWORD, new_password2=PASSWORD)
    assert all(cookie.secure for cookie in chosen.cookies)
    visit.secrets = [token, link.split("/")[-2], visit.cookies["sessionid"]]
    visit.rest = RestClient(stack, token)
    visit.rest.headers |= forwarded()
    return visit


def test_every_health_check_passes(stack):
    assert [name for name in stack.services if stack.is_healthy(name)] == [
        *("web", "worker", "database", "redis")
    ]


def test_the_deployment_check_is_clean(stack):
    checked = stack.run("check", "--deploy", "--fail-level", "DEBUG")
    assert checked.stderr == ""
    assert checked.stdout.strip() == "System check identified no issues (0 silenced)."


def test_plain_http_is_sent_to_the_public_address(stack):
    response = requests.get(f"{stack.address}/series/", allow_redirects=False, timeout=60)
    assert (response.status_code, response.headers["Location"]) == (301, f"{SITE}/series/")


def test_a_worker_evaluates_and_the_logs_tell_of_it_without_secrets(stack, curator):
    pk = curator.rest.submit(series=curator.rest.ids_of("Worked example"))
    assert curator.rest.finished(pk)["result"]["category"] == 71
    assert curator.rest.get("series/", page_size=1)["next"].startswith(f"{SITE}/api/v1/")
    wait_for(
        lambda: re.search(f"Evaluation {pk} ended after .*: done", stack.logs()),
        "the job's log line",
    )
    assert f"{CLIENT} first POST /api/v1/evaluations/ 202" in stack.logs()
    assert "/[hidden]/ 302" in stack.logs()
    keys = [stack.variables[name] for name in ("SECRET_KEY", "PGPASSWORD")]
    for secret in (*curator.secrets, *keys, PASSWORD, "/welcome/"):
        assert secret not in stack.logs()


@pytest.mark.parametrize("path", ["/", "/series/", "/catalogue/8.5/", "/api/v1/docs/"])
def test_static_files_are_compressed_and_cached_for_good(curator, path):
    response = curator.open(path)
    assert "max-age=31536000" in response.headers["Strict-Transport-Security"]
    sources = {tag.get("src") or tag["href"] for tag in page_of(response).select("[src], link")}
    assert len(sources) > 4
    for source in sources - {"/api/v1/docs/?script="}:
        file = curator.open(source)
        assert "immutable" in file.headers["Cache-Control"], source
        assert file.headers.get("Content-Encoding") or len(file.content) < 1000, source


def test_guessing_pauses_only_the_guessers_address(stack, curator):
    stranger = Visit(stack, "198.51.100.9")
    answers = [stranger.submit("/sign-in/", username="first", password="x") for _ in range(5)]
    assert [answer.status_code for answer in answers] == [200] * 4 + [429]
    assert "Sign-in as first from 198.51.100.9 failed, and is paused." in stack.logs()
    assert Visit(stack).submit("/sign-in/", username="first", password=PASSWORD).status_code == 302


def test_a_long_address_is_answered_and_a_body_without_a_size_is_refused(curator):
    assert curator.rest.get("series/", id=range(1, 2000))["count"] == 38
    refusal = curator.rest.send("PATCH", "sources/1/", 411, data=iter([b'{"year": 1990}']))
    assert "Content-Length" in refusal["detail"]


def test_health_tells_workers_redis_and_database_apart(stack, curator):
    second = stack.up("worker", " ready.")
    wait_for(lambda: health(stack, "/health/jobs/") == (200, HEALTHY | {"workers": 2}), "both")
    for worker in (stack.worker, second):
        worker.terminate()
    degraded = HEALTHY | {"status": "degraded", "workers": 0}
    wait_for(lambda: health(stack) == (200, degraded), "the workers to leave")
    assert health(stack, "/health/jobs/") == (503, degraded)
    assert not stack.is_healthy("worker")

    stack.stop(stack.redis)
    assert health(stack) == (200, degraded | {"redis": "down", "workers": None})
    assert [name for name in stack.services if stack.is_healthy(name)] == ["web", "database"]
    assert "312 fatigue tests" in text_of(page_of(curator.open("/")).h1)
    start_redis(stack)
    stack.worker = stack.up("worker", " ready.")
    wait_for(lambda: health(stack) == (200, HEALTHY), "a worker")

    stack.admin.execute(f"ALTER DATABASE {stack.name} ALLOW_CONNECTIONS false")
    sessions = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s"
    stack.admin.execute(sessions, [stack.name])
    assert health(stack) == (503, HEALTHY | {"status": "down", "database": "down"})
    assert not stack.is_healthy("web")
    stack.admin.execute(f"ALTER DATABASE {stack.name} ALLOW_CONNECTIONS true")
    assert health(stack) == (200, HEALTHY)


def test_a_backup_restores_and_the_site_starts_again(stack, curator):
    assert stack.run("backup", "fatigue.backup").returncode == 0
    stack.web.terminate()
    assert stack.web.wait(PATIENCE_SECONDS) == 0
    stack.stop(stack.worker)
    restored = stack.run("restore", "--overwrite", "fatigue.backup")
    assert restored.returncode == 0, restored.stderr
    stack.web = stack.up("web", "Booting worker")
    stack.worker = stack.up("worker", " ready.")
    assert curator.rest.get("series/")["count"] == 38
    assert Visit(stack).submit("/sign-in/", username="first", password=PASSWORD).status_code == 302
