"""Real servers, workers and a browser. Each installation has a database of its own."""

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

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET_BROWSER = (
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--disable-quic", "--no-first-run"),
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
def installed(folder, **variables):
    with ExitStack() as cleanup:
        name = str(folder.resolve())
        if server_url := os.environ.get("DATABASE_URL"):
            name = f"test_live_{secrets.token_hex(6)}"
            variables["DATABASE_URL"] = cleanup.enter_context(postgresql_database(server_url, name))
        if "REDIS_URL" in variables:
            cleanup.callback(forget_queue, variables["REDIS_URL"], name)
        installation = Installation(folder, **variables)
        cleanup.callback(installation.stop_all)
        yield installation


@pytest.fixture
def fresh(tmp_path):
    """An installation that has never been started."""
    with installed(tmp_path) as installation:
        yield installation


@pytest.fixture
def fresh_with_redis(tmp_path):
    with installed(tmp_path, REDIS_URL=redis_url()) as installation:
        yield installation


@pytest.fixture(scope="module", params=["inside the server", "by a worker"])
def site(request, tmp_path_factory):
    variables = {"REDIS_URL": redis_url()} if request.param == "by a worker" else {}
    with installed(tmp_path_factory.mktemp("site"), **variables) as installation:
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


@pytest.fixture
def page(browser):
    """A page that must log no error, and ask no other host for anything."""
    faults = []
    context = browser.new_context()
    context.set_default_timeout(PATIENCE_SECONDS * 1000)
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    context.route(
        lambda url: urlsplit(url).scheme != "file" and urlsplit(url).hostname != "127.0.0.1",
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    yield page
    # Closing cuts off whatever is still loading, which is no fault of the page.
    seen = list(faults)
    context.close()
    assert seen == []


@pytest.fixture(scope="module")
def office(tmp_path_factory, browser):
    with installed(tmp_path_factory.mktemp("office")) as installation:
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
