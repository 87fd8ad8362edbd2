"""Fixtures for all tests. The test database holds the starter data."""

import gc
import os
from pathlib import Path

import pytest
from django.test import Client
from hypothesis import HealthCheck, settings

from fatigue_db.accounts.models import ApiToken, User
from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.submission import submit
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.records.search.scope import Scope
from fatigue_db.records.starter import offer_starter_data
from tests.support import PASSWORD, ROOT, ids_of

# pytest-django blocks the database for a test that has none of these.
DATABASE_FIXTURES = {"db", "transactional_db", "django_db_setup", "database_url"}

# A busy machine must not fail a test.
settings.register_profile("untimed", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("untimed")


def pytest_addoption(parser):
    parser.addoption(
        "--second-database",
        action="store_true",
        help="leave out the tests that need to run on one kind of database only",
    )


def opens_database(item):
    return item.get_closest_marker("django_db") or DATABASE_FIXTURES & set(item.fixturenames)


# First, so that -m sees these markers.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.path.is_relative_to(ROOT / "tests" / "live"):
            item.add_marker("live")
        elif not opens_database(item):
            item.add_marker("one_database")
    if config.getoption("--second-database"):
        done = [item for item in items if item.get_closest_marker("one_database")]
        items[:] = [item for item in items if not item.get_closest_marker("one_database")]
        config.hook.pytest_deselected(items=done)


def pytest_collection_finish():
    # The modules and the collected tests live to the end, so the collector need not scan them.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    # Other people's files are not in the project, so they are demanded only where they are named.
    may_skip = "public" in item.fixturenames and not os.environ.get("FATIGUE_DB_TEST_PUBLIC")
    if report.skipped and not may_skip and os.environ.get("FATIGUE_DB_TEST_NO_SKIPS") == "1":
        report.outcome = "failed"
        report.longrepr = f"No test may skip here. {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        offer_starter_data(wanted=True)


@pytest.fixture(scope="session")
def database_url():
    """For tests that create their own databases. Empty where the run is on SQLite."""
    return os.environ.get("DATABASE_URL", "")


@pytest.fixture(scope="session")
def public():
    """The folder with the open weld workbook and other public data."""
    folder = Path(os.environ.get("FATIGUE_DB_TEST_PUBLIC") or ROOT.parent / "shared" / "public")
    if not (folder / "Weld-Fatigue-Database.xlsx").is_file():
        pytest.skip("The open weld workbook is absent: set FATIGUE_DB_TEST_PUBLIC to its folder.")
    return folder


@pytest.fixture
def user(db):
    return User.objects.create_user("researcher", password=PASSWORD)


@pytest.fixture
def visitor(db):
    return Client()


@pytest.fixture
def reader(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def contributor(db):
    client = Client()
    client.force_login(User.objects.create_user("clerk", password=PASSWORD, role="contributor"))
    return client


@pytest.fixture
def curator(db):
    client = Client()
    client.force_login(User.objects.create_user("keeper", password=PASSWORD, role="curator"))
    return client


@pytest.fixture
def api(user):
    token = ApiToken.issue(user)
    return Client(enforce_csrf_checks=True, headers={"Authorization": f"Token {token}"})


@pytest.fixture
def queued(user):
    """Submits the named series, or else a search. The test's transaction keeps workers asleep."""

    def submit_series(*names, search=None, mode="pooled", exclude=(), **options):
        scope = Scope(ids_of(*names)) if names else Scope(filter=search or {})
        return submit(user, scope, mode, options, list(exclude))

    return submit_series


@pytest.fixture
def evaluated(queued):
    def evaluate_series(*names, **choices):
        pk = queued(*names, **choices).pk
        EvaluationJob.execute(pk)
        return Evaluation.objects.get(pk=pk)

    return evaluate_series
