import pytest
from django.test import Client

from fatigue_db.accounts.models import ApiToken, User
from tests.review.support import add_series


def _rest_client(name, role):
    token = ApiToken.issue(User.objects.create_user(name, role=role))
    return Client(headers={"Authorization": f"Token {token}"})


@pytest.fixture
def keeper(db):
    """A curator's REST client."""
    return _rest_client("ada", "curator")


@pytest.fixture
def clerk(db):
    """A contributor's REST client."""
    return _rest_client("bo", "contributor")


@pytest.fixture
def series(db):
    return add_series("Stiffener", points=[(110.1, 400_000), (80.3, 1_300_000), (61.7, 2_900_000)])
