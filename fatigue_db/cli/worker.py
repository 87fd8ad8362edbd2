"""Run a Celery worker, which takes evaluations, derivations and imports from REDIS_URL's Redis."""

import argparse
import gc
import os
import sys

from django.db import connections

from fatigue_db import environment
from fatigue_db.cli.errors import CommandRefusedError
from fatigue_db.cli.startup import start_with_database


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--concurrency",
        type=int,
        default=2,
        metavar="N",
        help="long jobs at a time (%(default)s); one more process is kept for small ones",
    )


def run(arguments: argparse.Namespace) -> None:
    if not environment.text("REDIS_URL"):
        raise CommandRefusedError(
            "A worker needs REDIS_URL, such as redis://localhost:6379/0. Without it, the server "
            "runs its jobs itself and no worker is needed."
        )
    if arguments.concurrency < 1:
        raise CommandRefusedError("--concurrency must be at least 1.")
    start_with_database()
    # Forked children must not share this process's connection.
    connections.close_all()
    from fatigue_db.celery import app

    # Jobs make millions of small objects, which the garbage collector would scan repeatedly.
    gc.freeze()
    gc.set_threshold(50_000)
    app.worker_main(
        [
            *("worker", "--loglevel=INFO", "--without-gossip", "--without-mingle"),
            f"--concurrency={arguments.concurrency + 1}",
            f"--hostname=fatigue-db-{os.getpid()}@%h",
            # Celery forks reliably on Linux only.
            f"--pool={'prefork' if sys.platform == 'linux' else 'threads'}",
        ]
    )
