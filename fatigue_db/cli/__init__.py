"""The `fatigue-db` command, which runs our subcommands and passes any other name to Django."""

import argparse
import importlib
import os
import sys
from keyword import iskeyword

from fatigue_db import __version__
from fatigue_db.cli.errors import CommandRefusedError

COMMANDS = {
    "serve": "serve the site",
    "evaluate": "evaluate the tests in a file; needs no database",
    "life": "damage and life under a load spectrum; needs no database",
    "derive": "derive the category of a detail or a group, or of all",
    "import": "add the records of a file to the database",
    "export": "write the records of a search to a file",
    "backup": "write everything to one file",
    "restore": "fill the database from a backup",
    "adduser": "add a user, and print an API token",
    "worker": "run evaluations from the Redis queue",
    "health": "say whether the server or a worker on this host is healthy",
}


def main(arguments: list[str] | None = None) -> int:
    """Run the command line (by default `sys.argv[1:]`) and return the exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        # Escape Δ or σ on a console that cannot encode them, instead of crashing.
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    try:
        _run(arguments)
    except CommandRefusedError as error:
        print(f"fatigue-db: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The pipe's reader, such as `head`, has exited. Keep Python's final flush from failing.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


def _run(arguments: list[str]) -> None:
    name = arguments[0] if arguments else "--help"
    if name in COMMANDS:
        # Imported late, so that each command loads only what it needs.
        command = importlib.import_module(f"fatigue_db.cli.{name}{'_' * iskeyword(name)}")
        parser = argparse.ArgumentParser(prog=f"fatigue-db {name}", description=command.__doc__)
        command.add_arguments(parser)
        command.run(parser.parse_args(arguments[1:]))
    elif name in ("-h", "--help"):
        print("usage: fatigue-db COMMAND [options]\n")
        for command_name, summary in COMMANDS.items():
            print(f"  {command_name:<10}{summary}")
        print("\nEach takes --help. `fatigue-db help` lists Django's commands, which work too.")
    elif name == "--version":
        print(__version__)
    else:
        from fatigue_db.cli.startup import run_django_command

        run_django_command(arguments, subcommands=list(COMMANDS))
