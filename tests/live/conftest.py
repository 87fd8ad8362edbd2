"""Real servers, workers and a browser. Each installation has a database of its own."""

import json
import os
import secrets
import shutil
from contextlib import ExitStack, contextmanager
from urllib.parse import urlsplit

import pytest
import redis
from playwright.sync_api import expect, sync_playwright

from tests.databases import postgresql_database
from tests.live.browsing import create_first_curator
from tests.live.processes import PATIENCE_SECONDS, Installation

# The headless shell has no window to build for each test.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
QUIET_BROWSER = (
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
    # Not by Playwright's routing, which turns the cache off: every page would compile Plotly anew.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


def redis_url():
    url = os.environ.get("REDIS_URL")
    if not url:
        pytest.skip("A worker needs Redis: set REDIS_URL.")
    try:
        redis.from_url(url).ping()
    except redis.ConnectionError as error:
        pytest.skip(f"The Redis at REDIS_URL does not answer: {error}")
    return url


def postgresql_url():
    server = os.environ.get("FATIGUE_DB_TEST_POSTGRESQL") or os.environ.get("DATABASE_URL")
    if not server:
        pytest.skip("This needs PostgreSQL: set FATIGUE_DB_TEST_POSTGRESQL to a server's URL.")
    return server


def forget_queue(url, database_name):
    with redis.from_url(url) as server:
        for key in server.scan_iter(f"*fatigue-db.{database_name}*"):
            server.delete(key)


@contextmanager
def installed(folder, template=None, **variables):
    """With a copy of the template's database, or else with none yet."""
    with ExitStack() as cleanup:
        name = str(folder.resolve())
        if server_url := os.environ.get("DATABASE_URL"):
            name = f"test_live_{secrets.token_hex(6)}"
            original = template.database_name if template else "DEFAULT"
            database = postgresql_database(server_url, name, original)
            variables["DATABASE_URL"] = cleanup.enter_context(database)
        elif template:
            shutil.copytree(template.folder / "home", folder / "home")
        if "REDIS_URL" in variables:
            cleanup.callback(forget_queue, variables["REDIS_URL"], name)
        installation = Installation(folder, **variables)
        installation.database_name = name
        if template:
            installation.tokens = dict(template.tokens)
        cleanup.callback(installation.stop_all)
        yield installation


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """Migrated once, with the starter data and a user of each role. It is only ever copied."""
    with installed(tmp_path_factory.mktemp("template")) as installation:
        done = installation.run("shell", "-v0", "-c", "from tests.live.seed import seed; seed()")
        assert done.returncode == 0, done.stderr
        installation.tokens = json.loads(done.stdout)
        yield installation


@pytest.fixture
def fresh(tmp_path):
    """An installation that has never been started."""
    with installed(tmp_path) as installation:
        yield installation


@pytest.fixture
def seeded(tmp_path, template):
    """An installation with a copy of the template's database, and no process yet."""
    with installed(tmp_path, template) as installation:
        yield installation


@pytest.fixture
def seeded_with_redis(tmp_path, template):
    with installed(tmp_path, template, REDIS_URL=redis_url()) as installation:
        yield installation


@pytest.fixture(scope="module", params=["inside the server", "by a worker"])
def site(request, tmp_path_factory, template):
    variables = {"REDIS_URL": redis_url()} if request.param == "by a worker" else {}
    with installed(tmp_path_factory.mktemp("site"), template, **variables) as installation:
        installation.serve()
        if variables:
            installation.start_worker()
        yield installation


@pytest.fixture(scope="module")
def browser():
    names = filter(None, (os.environ.get("FATIGUE_DB_TEST_BROWSER"), *BROWSERS))
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("No Chromium is on the PATH, and FATIGUE_DB_TEST_BROWSER names none.")
    expect.set_options(timeout=PATIENCE_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET_BROWSER)


def is_foreign(url):
    parts = urlsplit(url)
    return parts.scheme not in ("blob", "data", "file") and parts.hostname != "127.0.0.1"


@pytest.fixture
def page(browser):
    """A page that must log no error, and ask no other host for anything."""
    faults = []
    context = browser.new_context()
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    context.on("request", lambda sent: is_foreign(sent.url) and faults.append(sent.url))
    yield page
    # Closing cuts off whatever is still loading, which is no fault of the page.
    seen = list(faults)
    context.close()
    assert seen == []


@pytest.fixture(scope="module")
def office(tmp_path_factory, template, browser):
    with installed(tmp_path_factory.mktemp("office"), template) as installation:
        installation.serve()
        with browser.new_context() as context:
            create_first_curator(context.new_page(), installation)
            installation.cookies = context.cookies()
        yield installation


@pytest.fixture
def desk(page, office):
    """A page on which the office's first curator is signed in."""
    page.context.add_cookies(office.cookies)
    page.goto(office.address)
    return page
