"""Finds jobs whose message or process was lost, and queues them again."""

import logging
import threading
import time
from typing import Any

from celery.signals import worker_ready
from django.db import OperationalError, connection, transaction

from fatigue_db.jobs import queues
from fatigue_db.jobs.claims import HEARTBEAT_TIMEOUT, requeue_timed_out
from fatigue_db.jobs.kinds import kinds
from fatigue_db.jobs.status import Lane, Status

logger = logging.getLogger(__name__)

WATCH_SECONDS = HEARTBEAT_TIMEOUT.total_seconds() / 6


@worker_ready.connect
def start_watchdog(**_: Any) -> None:
    """Start the thread that keeps looking for lost jobs."""
    kinds()
    threading.Thread(target=_watch, daemon=True, name="job-watch").start()


def resend_lost_jobs() -> None:
    """Send a new message for each job whose heartbeat has timed out.

    Nothing is sent while a queue has a message for each of its queued jobs: they are only waiting.
    """
    for lane in Lane.values:
        rows = {kind: kind.model.objects.filter(lane=lane) for kind in kinds()}
        timed_out = [(kind, pk) for kind, jobs in rows.items() for pk in requeue_timed_out(jobs)]
        if not timed_out:
            continue
        waiting = sum(jobs.filter(status=Status.QUEUED).count() for jobs in rows.values())
        if queues.length(lane) < waiting:
            for kind, pk in timed_out:
                logger.info("%s showed no sign of life, and is sent again.", kind.label(pk))
                queues.send(lane, kind.task, pk)


def _watch() -> None:
    # While the database is locked, running jobs cannot send heartbeats. Give them time afterwards.
    grace = HEARTBEAT_TIMEOUT.total_seconds() / 2
    last_writable, blocked_until = time.monotonic(), 0.0
    while True:
        try:
            # On SQLite this waits for the write lock, which a long import holds.
            with transaction.atomic():
                now = time.monotonic()
            if now - last_writable > grace:
                blocked_until = now
            last_writable = now
            if not blocked_until or now - blocked_until > grace:
                resend_lost_jobs()
        except (OperationalError, queues.RedisDownError) as error:
            logger.warning("The search for stranded jobs must wait: %s", error)
        except Exception:
            logger.exception("The search for stranded jobs met an error, and goes on.")
        finally:
            connection.close()
        time.sleep(WATCH_SECONDS)
