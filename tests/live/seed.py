"""Fills the database that most installations copy. It runs in `fatigue-db shell`."""

import json

from fatigue_db.accounts.models import ApiToken, User
from fatigue_db.accounts.roles import Role
from fatigue_db.records.starter import offer_starter_data


def seed():
    """Prints a token for each role. Nobody has a password, so `serve` still prints its link."""
    offer_starter_data(wanted=True)
    users = {role: User.objects.create_user(f"script-{role}", role=role) for role in Role.values}
    print(json.dumps({role: ApiToken.issue(user) for role, user in users.items()}))
