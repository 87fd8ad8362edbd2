"""The queues of small and long jobs: in Redis if REDIS_URL is set, else in this process."""

import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.conf import settings
from kombu.exceptions import ChannelError, OperationalError
from redis import RedisError

from fatigue_db.celery import app
from fatigue_db.jobs.status import Lane

EMBEDDED_THREADS = 2
# Celery's defaults would block a request for a long time while Redis is down.
FAIL_FAST_OPTIONS = {"max_retries": 0, "socket_connect_timeout": 2, "socket_timeout": 2}

_embedded: dict[str, queue.SimpleQueue[Any]] = {}
_embedded_lock = threading.Lock()


class RedisDownError(Exception):
    """Redis cannot be reached."""


def queue_name(lane: str) -> str:
    return f"{settings.CELERY_TASK_DEFAULT_QUEUE}{'' if lane == Lane.SMALL else '.long'}"


def send(lane: str, task: Any, pk: int) -> None:
    """Put a message for job `pk` on the queue that `lane` names. May raise RedisDownError."""
    if not settings.REDIS_URL:
        _embedded_queue(lane).put(partial(task, pk))
        return
    with _broker() as broker:
        task.apply_async((pk,), queue=queue_name(lane), connection=broker, retry=False)


def length(lane: str) -> int:
    """Return the number of messages waiting in a queue. May raise RedisDownError."""
    if not settings.REDIS_URL:
        return _embedded_queue(lane).qsize()
    with _broker() as broker:
        try:
            declared = broker.default_channel.queue_declare(queue_name(lane), passive=True)
        except ChannelError:
            # Redis keeps no empty list.
            return 0
        return int(declared.message_count)


@contextmanager
def _broker() -> Iterator[Any]:
    try:
        with app.connection_for_write(
            settings.REDIS_URL, transport_options=FAIL_FAST_OPTIONS
        ) as broker:
            yield broker
    except (OperationalError, RedisError) as error:
        raise RedisDownError(error) from error


def _embedded_queue(lane: str) -> queue.SimpleQueue[Any]:
    """Return the in-process queue, and start its threads on first use."""
    with _embedded_lock:
        if lane not in _embedded:
            waiting = _embedded[lane] = queue.SimpleQueue()
            for _ in range(EMBEDDED_THREADS):
                threading.Thread(target=_serve, args=[waiting], daemon=True, name=lane).start()
        return _embedded[lane]


def _serve(waiting: queue.SimpleQueue[Any]) -> None:
    while True:
        waiting.get()()
