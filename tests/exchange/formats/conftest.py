import pytest

from tests.exchange.formats.support import empty_database, make_records


@pytest.fixture
def made_up(db):
    empty_database()
    make_records()
