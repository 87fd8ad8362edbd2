"""Uses the installation that the environment names, in this process, as its users do.

Only the command and the routes are used, so that this works with every version of the product.
"""

import io
import json
import os
import runpy
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from unittest import mock

import django
from django.core.servers.basehttp import get_internal_wsgi_application
from django.test import Client

API = "/api/v1/"
PASSWORD = "toe-and-root-71"
PATIENCE_SECONDS = 120


def set_up():
    os.environ["DJANGO_SETTINGS_MODULE"] = "fatigue_db.settings"
    django.setup()


def start_jobs():
    """As `serve` does. Without Redis, the jobs that the database holds then run in threads."""
    get_internal_wsgi_application()


def command(*arguments):
    """Runs `fatigue-db`, and returns its standard output."""
    argv, out, err = ["fatigue-db", *map(str, arguments)], io.StringIO(), io.StringIO()
    try:
        with mock.patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(err):
            runpy.run_module("fatigue_db", run_name="__main__")
    except SystemExit as end:
        if end.code:
            raise RuntimeError(f"{' '.join(argv)} failed: {err.getvalue()}") from None
    return out.getvalue()


class Browser(Client):
    def __init__(self, token=None):
        headers = {"Host": "localhost"} | ({"Authorization": f"Token {token}"} if token else {})
        super().__init__(headers=headers, raise_request_exception=False)

    def send(self, method, url, body=None):
        return self.generic(method, url, json.dumps(body) if body else "", "application/json")

    def finished(self, url):
        """The answer at a job's URL, once the job has ended."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while (answer := self.get(url).json()).get("status") in ("queued", "running"):
            if time.monotonic() > deadline:
                raise TimeoutError(f"{url} is still {answer['status']}.")
            time.sleep(0.05)
        return answer


def content_of(response):
    return b"".join(response.streaming_content) if response.streaming else response.content
