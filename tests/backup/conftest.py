"""These tests use the kind of database that the run uses."""

from types import SimpleNamespace

import pytest

from fatigue_db.backup.save import back_up
from fatigue_db.common.database import prepare_database
from tests.backup.support import everything, fill, own_database, using


@pytest.fixture(scope="package")
def original(tmp_path_factory, database_url, django_db_blocker):
    """A filled database, its backup and its content. No test leaves it changed."""
    folder = tmp_path_factory.mktemp("original")
    with own_database(folder, database_url) as database:
        with django_db_blocker.unblock(), using(database):
            prepare_database()
            fill()
            back_up(folder / "original.backup")
            content = everything()
        yield SimpleNamespace(database=database, backup=folder / "original.backup", content=content)


@pytest.fixture
def filled(original, django_db_blocker):
    with django_db_blocker.unblock(), using(original.database):
        yield original.database


@pytest.fixture
def blank(tmp_path, database_url, django_db_blocker):
    """A database without tables."""
    with (
        own_database(tmp_path / "home", database_url) as own,
        django_db_blocker.unblock(),
        using(own),
    ):
        yield own
