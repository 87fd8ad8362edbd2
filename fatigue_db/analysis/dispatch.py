"""Gets a job to a worker: through Redis where it is set, else to a thread of this process."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from celery.signals import worker_ready
from django.conf import settings
from django.db import connection
from kombu.exceptions import OperationalError
from redis import RedisError

from fatigue_db.analysis import jobs
from fatigue_db.celery import app

logger = logging.getLogger(__name__)

EMBEDDED_THREADS = 2
WATCH_SECONDS = 5
# Celery's defaults would hold a request for a long time while Redis is down.
IMPATIENT = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 2}


@app.task(name="fatigue_db.evaluate")
def evaluate(evaluation_id: int) -> None:
    jobs.run_evaluation(evaluation_id)


def wake_worker(evaluation_id: int) -> None:
    if not settings.REDIS_URL:
        _embedded_queue().put(evaluation_id)
        return
    try:
        with app.connection_for_write(transport_options=IMPATIENT) as broker:
            evaluate.apply_async((evaluation_id,), connection=broker, retry=False)
    except (OperationalError, RedisError) as error:
        logger.warning("Evaluation %s stays queued until Redis is back: %s", evaluation_id, error)


@worker_ready.connect
def watch_for_stranded_jobs(**_: Any) -> None:
    def look() -> None:
        for evaluation_id in jobs.requeue_stranded():
            wake_worker(evaluation_id)

    _repeat_in_background("job-watch", look, pause=WATCH_SECONDS)


@cache
def _embedded_queue() -> queue.SimpleQueue[int]:
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for _ in range(EMBEDDED_THREADS):
        _repeat_in_background("evaluation", lambda: evaluate(waiting.get()), pause=0)
    return waiting


def _repeat_in_background(name: str, step: Callable[[], None], pause: float) -> None:
    def repeat() -> None:
        while True:
            try:
                step()
            except Exception:
                logger.exception("The thread %s met an error, and goes on.", name)
            finally:
                connection.close()
            time.sleep(pause)

    # A daemon, so that stopping is prompt. A job that is cut off is claimed again later.
    threading.Thread(target=repeat, daemon=True, name=name).start()
