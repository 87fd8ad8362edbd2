"""Tracks which Celery workers are alive. Each renews its entry in Redis every few seconds."""

import os
import socket
import threading
from contextlib import suppress
from typing import Any

from django.conf import settings
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

RENEW_SECONDS = 5
EXPIRY_SECONDS = 30
REDIS_TIMEOUT_SECONDS = 2

_shutting_down = threading.Event()


def living_workers() -> list[str]:
    """Return the workers that are alive, each as HOST:PID. May raise RedisError."""
    with _redis() as redis:
        names = redis.zrangebyscore(_key(), _now(redis) - EXPIRY_SECONDS, "+inf")
    return [name.decode() for name in names]


def is_on_this_host(worker: str) -> bool:
    return worker.rpartition(":")[0] == socket.gethostname()


def announce_this_worker(**_: Any) -> None:
    """Start the thread that keeps renewing this worker's entry."""
    threading.Thread(target=_keep_renewing, daemon=True, name="worker-presence").start()


def withdraw_this_worker(**_: Any) -> None:
    """Stop renewing this worker's entry, and remove it."""
    _shutting_down.set()
    with suppress(RedisError), _redis() as redis:
        redis.zrem(_key(), _worker_name())


def _keep_renewing() -> None:
    while not _shutting_down.is_set():
        # Celery already logs that Redis is down.
        with suppress(RedisError), _redis() as redis:
            now = _now(redis)
            redis.zadd(_key(), {_worker_name(): now})
            redis.zremrangebyscore(_key(), "-inf", now - EXPIRY_SECONDS)
        _shutting_down.wait(RENEW_SECONDS)


def _redis() -> Any:
    url = settings.REDIS_URL
    if url.startswith("redis+socket://"):
        # Celery's spelling of a Unix socket and its database.
        url = url.replace("redis+socket://", "unix://").replace("virtual_host=", "db=")
    # Celery also takes the names of Python's constants, which the client itself does not.
    url = url.replace("=CERT_REQUIRED", "=required").replace("=CERT_OPTIONAL", "=optional")
    return Redis.from_url(
        url.replace("=CERT_NONE", "=none"),
        socket_connect_timeout=REDIS_TIMEOUT_SECONDS,
        socket_timeout=REDIS_TIMEOUT_SECONDS,
        retry=Retry(NoBackoff(), 0),
    )


def _now(redis: Any) -> int:
    """Return the time by Redis's clock, as the clocks of the hosts may differ."""
    return int(redis.time()[0])


def _key() -> str:
    return f"fatigue-db.{settings.DATABASES['default']['NAME']}.living-workers"


def _worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"
