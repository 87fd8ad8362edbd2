"""Celery boot steps: keep one process of each worker free of long jobs, and fix a reconnect crash.

A worker stops reading the queue of long jobs while all its processes but one have a long job.
Waiting jobs thus stay in Redis, for whichever worker is free first.
"""

from typing import Any

from celery import bootsteps
from celery.signals import task_received
from celery.worker import state

from fatigue_db.jobs.queues import queue_name
from fatigue_db.jobs.status import Lane

POLL_SECONDS = 0.2


class ReadLongLane(bootsteps.StartStopStep):
    """Resumes reading the queue of long jobs whenever the worker has room for one."""

    requires = ("celery.worker.consumer.tasks:Tasks",)
    _timer: Any = None

    def start(self, consumer: Any) -> None:
        _read_if_room(consumer)
        # With a pool of threads, the timer has a thread of its own and must not use the connection.
        self._timer = consumer.timer.call_repeatedly(
            POLL_SECONDS, consumer.call_soon, (_read_if_room, consumer)
        )

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()

    shutdown = stop


@task_received.connect
def _stop_reading_if_full(sender: Any, request: Any, **_: Any) -> None:
    if _is_long(request) and not _has_room(sender, request):
        sender.cancel_task_queue(queue_name(Lane.LONG))


def _read_if_room(consumer: Any) -> None:
    # Celery still runs pending calls while the worker stops.
    if not consumer.pool.active:
        return
    name, reader = queue_name(Lane.LONG), consumer.task_consumer
    if reader and not reader.consuming_from(name) and _has_room(consumer):
        consumer.add_task_queue(name)


def _has_room(consumer: Any, *arriving: Any) -> bool:
    """Return whether the worker may take another long job. A single process may take one."""
    requests = {*state.reserved_requests, *state.active_requests, *arriving}
    return bool(sum(map(_is_long, requests)) < max(consumer.pool.num_processes - 1, 1))


def _is_long(request: Any) -> bool:
    return bool(request.delivery_info.get("routing_key") == queue_name(Lane.LONG))


class WatchDeadChildren(bootsteps.StartStopStep):
    """Keeps a worker from exiting when it reconnects just after a child process has died.

    Celery 5.7 sets the file descriptor of a dead child to None, and removes the child later. If it
    reconnects in between, it polls that None and exits. With the attribute deleted, it makes a new
    descriptor.
    """

    requires = ("celery.worker.consumer.connection:Connection",)

    def start(self, consumer: Any) -> None:
        processes = getattr(getattr(consumer.pool, "_pool", None), "_pool", ())
        for process in processes:
            if getattr(process, "_sentinel_poll", 0) is None:
                del process._sentinel_poll
