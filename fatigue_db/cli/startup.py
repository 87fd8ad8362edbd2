"""Starts Django for a command, and turns faults of the set-up into plain refusals."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command, execute_from_command_line, get_commands
from django.db import DatabaseError

from evaluation.wording import listed
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.common.database import keeping_last_ids, prepare_database
from fatigue_db.environment import use_settings

# Django's commands that read or write records. The rest, `migrate` among them, run unprepared.
NEED_TABLES = {
    *("changepassword", "clearsessions", "createsuperuser", "dumpdata", "load_starter_data"),
    *("loaddata", "runserver", "shell"),
}


def start_with_database() -> None:
    with started():
        prepare_database()


def collect_static_files() -> None:
    with _plain_refusals():
        # Cleared first, as Django would keep a file that is newer than an upgrade's.
        call_command("collectstatic", interactive=False, clear=True, verbosity=0)


@contextmanager
def started() -> Iterator[None]:
    """Django is set up, and the database left as it is."""
    with _plain_refusals():
        use_settings()
        django.setup()
        yield


def run_django_command(arguments: list[str], own_commands: list[str]) -> None:
    with started():
        if arguments[0] not in (*get_commands(), "help", "version"):
            raise CommandRefusedError(
                f"There is no command {arguments[0]!r}. Use {listed(own_commands, 'or')}, or one "
                "of Django's, which `fatigue-db help` lists."
            )
        if arguments[0] in NEED_TABLES:
            prepare_database()
        with keeping_last_ids() if arguments[0] == "migrate" else nullcontext():
            execute_from_command_line(["fatigue-db", *arguments])


@contextmanager
def _plain_refusals() -> Iterator[None]:
    try:
        yield
    except ImproperlyConfigured as error:
        raise CommandRefusedError(str(error)) from None
    except DatabaseError as error:
        raise CommandRefusedError(f"The database cannot be used: {str(error).strip()}") from None
    except PermissionError as error:
        raise CommandRefusedError(f"{error.filename} cannot be used: {error.strerror}.") from None
