"""Serve the site. The first start creates the database and loads the starter data."""

import argparse
import socket
import sys
from typing import Any

from django.conf import settings

from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import collect_static_files, start_with_database
from fatigue_db.hosting.servers import gunicorn_server, share_one_heap, waitress_server

EVERY_INTERFACE = ("0.0.0.0", "::")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (%(default)s)")
    parser.add_argument("--port", type=int, default=8000, help="%(default)s; 0 takes a free one")
    parser.add_argument("--empty", action="store_true", help="do not load the starter data")
    parser.add_argument(
        "--processes", type=int, metavar="N", help="serve with gunicorn, in N processes"
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.processes is not None and arguments.processes < 1:
        raise CommandRefusedError("--processes must be at least 1.")
    if arguments.processes and sys.platform == "win32":
        raise CommandRefusedError("--processes needs gunicorn, which does not run on Windows.")
    share_one_heap()
    listener = _bind(arguments.host, arguments.port)
    start_with_database()
    from fatigue_db.records.starter import offer_starter_data

    if loaded := offer_starter_data(wanted=not arguments.empty):
        print(f"Loaded {loaded} starter series.")
    host = "localhost" if arguments.host in EVERY_INTERFACE else arguments.host
    host = f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, host, socket.gethostname()]
    url = f"http://{host}:{listener.getsockname()[1]}"
    invitation = _first_curator_message(url)
    if settings.SITE_URL:
        collect_static_files()
    if arguments.processes:
        serve = gunicorn_server(listener, arguments.processes)
    else:
        serve = waitress_server(listener)

    print(f"Data:        {_database_in_words(settings.DATABASES['default'])}")
    print(f"Evaluations: {'by `fatigue-db worker`' if settings.REDIS_URL else 'inside the server'}")
    if settings.SITE_URL:
        print(f"Public:      {settings.SITE_URL}/, through your TLS proxy")
    if invitation:
        print(invitation)
    print(f"Fatigue DB is serving at {url}/ (Ctrl+C stops it)", flush=True)
    serve()


def _first_curator_message(url: str) -> str:
    """Return instructions for creating the first curator, or "" if none is needed."""
    from fatigue_db.accounts.invitations import needs_first_curator, new_first_curator_path

    if not needs_first_curator():
        return ""
    if settings.SITE_URL:
        # A hosted server's output goes to a log. Its readers must not get the one-time link.
        return "Create the first curator with: fatigue-db adduser NAME --role curator"
    return f"Create the first curator at this one-time link: {url}{new_first_curator_path()}"


def _bind(host: str, port: int) -> socket.socket:
    """Return a socket that listens on the host and port.

    Call it early: a start that cannot serve must not replace a running server's one-time link.
    """
    if not 0 <= port <= 65535:
        raise CommandRefusedError(f"The port must be from 0 to 65535, not {port}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        raise CommandRefusedError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --port or --host."
        ) from None


def _database_in_words(database: dict[str, Any]) -> str:
    is_sqlite = "sqlite" in database["ENGINE"]
    return f"{'SQLite file' if is_sqlite else 'PostgreSQL database'} {database['NAME']}"
