"""Exit with 0 if the server, or a worker, on this host is healthy. For containers' checks."""

import argparse
from contextlib import closing
from http.client import HTTPConnection, HTTPException

from django.core.exceptions import ImproperlyConfigured

from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.environment import redis_url, use_settings

TIMEOUT_SECONDS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("part", choices=("web", "worker"))
    parser.add_argument("--port", type=int, default=8000, help="the server's (%(default)s)")


def run(arguments: argparse.Namespace) -> None:
    # Skip django.setup(): it would take most of the time of this frequent check.
    print(_check_server(arguments.port) if arguments.part == "web" else _check_workers())


def _check_server(port: int) -> str:
    """Return the body of the local server's /health/ response. Raise unless its status is 200."""
    if not 0 < port <= 65535:
        raise CommandRefusedError(f"The port must be from 1 to 65535, not {port}.")
    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=TIMEOUT_SECONDS)) as connection:
            connection.request("GET", "/health/")
            response = connection.getresponse()
            report = response.read().decode(errors="replace")
    except (OSError, HTTPException) as error:
        raise CommandRefusedError(f"No server answers on port {port}: {error}") from None
    if response.status != 200:
        raise CommandRefusedError(f"The server answers {response.status}: {report}")
    return report


def _check_workers() -> str:
    """Return a line naming this host's workers that have a heartbeat. Raise if there are none."""
    from redis import RedisError

    from fatigue_db.hosting.workers import is_on_this_host, living_workers

    use_settings()
    try:
        if not redis_url():
            raise CommandRefusedError("Without REDIS_URL there are no workers.")
        local_workers = list(filter(is_on_this_host, living_workers()))
    except ImproperlyConfigured as error:
        raise CommandRefusedError(str(error)) from None
    except RedisError as error:
        raise CommandRefusedError(f"Redis does not answer: {error}") from None
    if not local_workers:
        raise CommandRefusedError("No worker on this host shows signs of life.")
    return f"Alive: {', '.join(local_workers)}"
