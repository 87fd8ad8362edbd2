"""Sets up Django for a command, and turns set-up errors into short messages."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command, execute_from_command_line, get_commands
from django.db import DatabaseError

from evaluation.wording import listed
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.common.database import prepare_database, preserve_id_sequences
from fatigue_db.environment import use_settings

# The management commands before which `prepare_database` runs. The others, including `migrate`,
# run without it.
COMMANDS_NEEDING_TABLES = {
    *("changepassword", "clearsessions", "createsuperuser", "dumpdata", "find_duplicates"),
    *("load_starter_data", "loaddata", "remap_workbook", "runserver", "shell"),
}


def start_with_database() -> None:
    """Set up Django and prepare the database for use."""
    with started():
        prepare_database()


def collect_static_files() -> None:
    with _as_command_errors():
        # Clear first, because Django would keep a collected file that is newer than the upgrade's.
        call_command("collectstatic", interactive=False, clear=True, verbosity=0)


@contextmanager
def started() -> Iterator[None]:
    """Set up Django without touching the database.

    Configuration, database and permission errors in the block become CommandRefusedError.
    """
    with _as_command_errors():
        use_settings()
        django.setup()
        yield


def run_django_command(arguments: list[str], subcommands: list[str]) -> None:
    """Run a Django management command. `subcommands` are ours, listed if the name is unknown."""
    with started():
        if arguments[0] not in (*get_commands(), "help", "version"):
            raise CommandRefusedError(
                f"There is no command {arguments[0]!r}. Use {listed(subcommands, 'or')}, or one "
                "of Django's, which `fatigue-db help` lists."
            )
        if arguments[0] in COMMANDS_NEEDING_TABLES:
            prepare_database()
        with preserve_id_sequences() if arguments[0] == "migrate" else nullcontext():
            execute_from_command_line(["fatigue-db", *arguments])


@contextmanager
def _as_command_errors() -> Iterator[None]:
    """Turn configuration, database and permission errors into CommandRefusedError."""
    try:
        yield
    except ImproperlyConfigured as error:
        raise CommandRefusedError(str(error)) from None
    except DatabaseError as error:
        raise CommandRefusedError(f"The database cannot be used: {str(error).strip()}") from None
    except PermissionError as error:
        raise CommandRefusedError(f"{error.filename} cannot be used: {error.strerror}.") from None
