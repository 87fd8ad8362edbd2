"""Add a user. The last line of output is an API token."""

import argparse

from django.conf import settings
from django.db import transaction

from fatigue_db.accounts.roles import Role
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import start_with_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the name to sign in with")
    parser.add_argument("--role", required=True, choices=Role.values)


def run(arguments: argparse.Namespace) -> None:
    start_with_database()
    from fatigue_db.accounts.forms import NewUserForm
    from fatigue_db.accounts.invitations import choose_password_path
    from fatigue_db.accounts.models import ApiToken

    with transaction.atomic():
        name = arguments.name.encode(errors="replace").decode()
        form = NewUserForm({"username": name, "role": arguments.role})
        if not form.is_valid():
            messages = " ".join(str(error) for errors in form.errors.values() for error in errors)
            raise CommandRefusedError(f"Cannot add the user {name!r}. {messages}")
        user = form.save()
        token = ApiToken.issue(user, "made with the account")
    print(f"Added {user} as a {user.role}.")
    link = "link" if settings.SITE_URL else "path on the site"
    print(f"To choose a password, open this one-time {link} within three days:")
    print(settings.SITE_URL + choose_password_path(user))
    print("API token, shown only now:")
    print(token)
