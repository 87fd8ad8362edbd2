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

THREADS = 8
# Each thread keeps a connection, and PostgreSQL allows 100 by default.
THREADS_OF_SEVERAL = 4
SECONDS_TO_FINISH = 25


def waitress_server(listener: socket.socket) -> Callable[[], None]:
    server = waitress.create_server(
        get_internal_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        # It stores a body before the site sees it. Up to here, the site's own refusal answers.
        max_request_body_size=2 * settings.MAX_REQUEST_BYTES,
        # The settings decide whether a proxy's headers are believed.
        clear_untrusted_proxy_headers=False,
    )
    return server.run  # type: ignore[no-any-return]


def gunicorn_server(listener: socket.socket, processes: int) -> Callable[[], None]:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": processes,
        "worker_class": "gthread",
        "threads": THREADS_OF_SEVERAL,
        "timeout": 120,
        "graceful_timeout": SECONDS_TO_FINISH,
        # An address lists the series that were ticked, and the highest limit holds about 600.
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
            # After the fork, which the threads that run jobs without Redis would not survive.
            return get_internal_wsgi_application()

    # Forked children must not share this process's connection.
    connections.close_all()
    return Server().run  # type: ignore[no-any-return]


M_ARENA_MAX = -8  # From glibc's malloc.h.


def share_one_heap() -> None:
    """glibc gives each thread a heap, and each would keep room for a search index of its own."""
    if platform.libc_ver()[0] == "glibc" and "MALLOC_ARENA_MAX" not in os.environ:
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)
