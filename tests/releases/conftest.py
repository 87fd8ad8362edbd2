"""Each recorded release, opened once in each way. The tests then only compare."""

import secrets
import sys
from contextlib import nullcontext
from functools import cached_property
from pathlib import Path

import pytest

from tests.databases import postgresql_database
from tests.live.processes import Installation
from tests.releases.comparison import answer_losses
from tests.releases.replay import read_json

FOLDER = Path(__file__).resolve().parent
# CI runs the replays at a low priority, beside other tests.
REPLAY_SECONDS = 600


def empty_database(server_url):
    """Its URL on the PostgreSQL server, or else none, which means SQLite."""
    if not server_url:
        return nullcontext("")
    return postgresql_database(server_url, f"test_release_{secrets.token_hex(6)}")


class Release:
    def __init__(self, folder, tmp_path_factory, server_url):
        self.folder, self._tmp_path_factory = folder, tmp_path_factory
        self._server_url = server_url
        self.surface = read_json(folder / "surface.json")
        self.requests = read_json(folder / "answers.json.gz")["requests"]

    @cached_property
    def database(self):
        return self._replay("database", database_url="")

    @cached_property
    def backup(self):
        with empty_database(self._server_url) as url:
            return self._replay("backup", url)

    @cached_property
    def exports(self):
        with empty_database(self._server_url) as url:
            return self._replay("exports", url)

    def losses(self, answers, part):
        return answer_losses(self.requests[part], answers[part])

    def _replay(self, what, database_url):
        folder = self._tmp_path_factory.mktemp(what)
        installation = Installation(folder, DATABASE_URL=database_url)
        installation.command = (sys.executable, "-m", "tests.releases.replay")
        run = installation.run(what, self.folder, folder / "out.json", timeout=REPLAY_SECONDS)
        if run.returncode:
            pytest.fail(run.stderr[-5000:], pytrace=False)
        return read_json(folder / "out.json")


@pytest.fixture(scope="session", params=sorted(path.name for path in FOLDER.glob("[0-9]*")))
def release(request, tmp_path_factory, database_url):
    return Release(FOLDER / request.param, tmp_path_factory, database_url)
