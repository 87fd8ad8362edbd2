"""The two web servers: waitress runs anywhere, in one process; gunicorn runs several."""

import ctypes
import os
import platform
import socket
from collections.abc import Callable
from typing import Any

import waitress
from django.conf import settings
from django.core.servers.basehttp import get_internal_wsgi_application
from django.db import connections

WAITRESS_THREADS = 8
# Each thread keeps a connection, and PostgreSQL allows 100 by default.
GUNICORN_THREADS = 4
GRACEFUL_TIMEOUT_SECONDS = 25
M_ARENA_MAX = -8  # From glibc's malloc.h.


def waitress_server(listener: socket.socket) -> Callable[[], None]:
    """Return a function that serves the site on `listener` with waitress."""
    server = waitress.create_server(
        get_internal_wsgi_application(),
        sockets=[listener],
        threads=WAITRESS_THREADS,
        # Waitress buffers a body first. Up to this size, the site sends its own error message.
        max_request_body_size=2 * settings.MAX_REQUEST_BYTES,
        # The settings decide whether a proxy's headers are trusted.
        clear_untrusted_proxy_headers=False,
    )
    return server.run  # type: ignore[no-any-return]


def gunicorn_server(listener: socket.socket, processes: int) -> Callable[[], None]:
    """Return a function that serves the site on `listener` with gunicorn."""
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": GUNICORN_THREADS,
        "timeout": 120,
        "graceful_timeout": GRACEFUL_TIMEOUT_SECONDS,
        # No limit: a URL lists the ticked series, and gunicorn's highest limit fits about 600.
        "limit_request_line": 0,
        "forwarded_allow_ips": "",
        "control_socket_disable": True,
        "logconfig_dict": {
            **settings.LOGGING,
            "loggers": {
                **settings.LOGGING["loggers"],  # type: ignore[dict-item]
                "gunicorn.error": {"level": "INFO", "propagate": True},
                "gunicorn.access": {"level": "WARNING"},
            },
        },
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            # Load after the fork: the threads that run jobs without Redis would not survive it.
            return get_internal_wsgi_application()

    # Forked children must not share this process's connection.
    connections.close_all()
    return Server().run  # type: ignore[no-any-return]


def share_one_heap() -> None:
    """Make all threads share one malloc heap, to save memory.

    glibc gives each thread its own heap, and each would keep the memory of a whole search index.
    """
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
