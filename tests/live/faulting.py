"""Installations to break: their own Redis, their database seen directly, and jobs that stall."""

import os
import re
import shutil
import signal
import sqlite3
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import numpy as np
import psycopg
import pytest
import requests

from fatigue_db.imports.dry_run import EXAMINE_SHARE
from tests.live.conftest import installed
from tests.live.processes import PATIENCE_SECONDS, free_port, wait_for
from tests.support import PASSWORD

SHORT_SILENCE = {"FATIGUE_DB_JOB_SILENCE_SECONDS": "4"}
# Evaluating these series, or importing these files, stalls at the end of storing.
STALLS_ONCE, STALLS_ALWAYS = "End plate TC", "End plate TB"
FILE_STALLS_ONCE = "stalls.csv"
STALLS = {
    "evaluation_outcomes": "SELECT 1 FROM evaluations WHERE id = NEW.evaluation_id AND "
    f"(selection = '{STALLS_ALWAYS}' OR selection = '{STALLS_ONCE}' AND attempts = 1)",
    "imported_records": "SELECT 1 FROM imports WHERE id = NEW.added_by_id AND attempts = 1 AND "
    f"file_name = '{FILE_STALLS_ONCE}' AND NEW.series_id IS NOT NULL",
}
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
RECORD_TABLES = ("sources", "series", "tests", "imported_records", "history")


class OwnRedis:
    def __init__(self, installation):
        if not shutil.which("redis-server"):
            pytest.skip("This test starts its own Redis, and redis-server is not on the PATH.")
        self.installation, self.port = installation, str(free_port())
        self.url = installation.variables["REDIS_URL"] = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        """Always empty."""
        command = ["redis-server", "--bind", "127.0.0.1", "--port", self.port, "--save", ""]
        self.process, _ = self.installation.start(command, "Ready to accept")

    def kill(self):
        self.installation.stop(self.process)


class Site:
    """A running installation, with a curator's client as `rest`."""

    def __init__(self, installation, with_worker):
        self.installation = installation
        self.redis = OwnRedis(installation) if with_worker else None
        installation.serve()
        self.rest = installation.rest_client("curator")
        self.is_sqlite = "DATABASE_URL" not in installation.variables
        self._lay_stalls()
        if with_worker:
            self.start_worker()

    def restart(self, **variables):
        self.installation.stop(self.installation.server)
        self.installation.variables |= variables
        self.installation.serve()

    def create_curator(self):
        """The user "first", who has a password. Gives the cookies of their session."""
        session = requests.Session()
        fields = {"username": "first", "password1": PASSWORD, "password2": PASSWORD}
        assert post_form(session, self.installation.first_curator_link, fields).status_code == 302
        return session.cookies.get_dict()

    def sign_in(self):
        fields = {"username": "first", "password": PASSWORD}
        return post_form(requests.Session(), f"{self.installation.address}/sign-in/", fields)

    def start_worker(self):
        self.worker = self.installation.start_worker()

    def kill_worker_children(self):
        children = []
        for status in Path("/proc").glob("[0-9]*/status"):
            with suppress(OSError):
                if f"PPid:\t{self.worker.pid}\n" in status.read_text():
                    children.append(int(status.parent.name))
        assert children
        for pid in children:
            os.kill(pid, signal.SIGKILL)

    def connect(self):
        if not self.is_sqlite:
            return psycopg.connect(self.installation.variables["DATABASE_URL"], autocommit=True)
        file = self.installation.folder / "home" / "fatigue.sqlite3"
        return sqlite3.connect(file, timeout=PATIENCE_SECONDS, isolation_level=None)

    def row(self, sql):
        with closing(self.connect()) as connection:
            return tuple(connection.execute(sql).fetchone())

    def state(self, table, pk):
        return self.row(f"SELECT status, attempts FROM {table} WHERE id = {pk}")

    def await_state(self, table, pk, *state):
        wait_for(lambda: self.state(table, pk) == state, f"{table} {pk} to be {state}")

    def outcomes(self, pk):
        return self.row(f"SELECT count(*) FROM evaluation_outcomes WHERE evaluation_id = {pk}")[0]

    def holdings(self):
        return {table: self.row(f"SELECT count(*) FROM {table}")[0] for table in RECORD_TABLES}

    def await_log(self, pattern):
        wait_for(lambda: re.search(pattern, self.installation.logs()), f"{pattern!r} in the log")

    def evaluate(self, name):
        return self.rest.submit(series=self.rest.ids_of(name))

    def send_file(self, name, content):
        return self.rest.send("POST", "imports/", 202, files={"file": (name, content)})["id"]

    def imported(self, pk):
        wait_for(lambda: self.state("imports", pk)[0] in ("done", "failed"), f"import {pk}")
        return self.rest.get(f"imports/{pk}/")

    def start_stalling_import(self, seed):
        """Returns once its transaction has written tests. It has 60 series with 3,000 tests."""
        pk = self.send_file(FILE_STALLS_ONCE, made_up_tests(60, 50, seed))
        route = f"imports/{pk}/"
        wait_for(lambda: self.rest.get(route)["progress"] > EXAMINE_SHARE + 0.01, "the first rows")
        assert self.state("imports", pk) == ("running", 1)
        return pk

    def _lay_stalls(self):
        """Triggers that never return, so that a job is still at work however late a kill comes."""
        with closing(self.connect()) as connection:
            if not self.is_sqlite:
                # Or PostgreSQL would sleep on, with its locks, for a client that is dead.
                connection.execute(
                    f"ALTER DATABASE {connection.info.dbname} "
                    "SET client_connection_check_interval = 200"
                )
            for table, condition in STALLS.items():
                trigger = f"CREATE TRIGGER stall_{table} AFTER INSERT ON {table} FOR EACH ROW"
                if self.is_sqlite:
                    connection.execute(
                        f"{trigger} WHEN EXISTS ({condition}) BEGIN SELECT ({ENDLESS}); END"
                    )
                    continue
                connection.execute(
                    f"CREATE FUNCTION stall_{table}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
                    f"IF EXISTS ({condition}) THEN PERFORM pg_sleep(3600); END IF; RETURN NULL; "
                    f"END $$; {trigger} EXECUTE FUNCTION stall_{table}()"
                )


@contextmanager
def running_site(folders, template, with_worker, **variables):
    with installed(folders.mktemp("faults"), template, **variables) as installation:
        yield Site(installation, with_worker)


def post_form(session, address, fields):
    session.get(address, timeout=PATIENCE_SECONDS)
    fields = {**fields, "csrfmiddlewaretoken": session.cookies["csrftoken"]}
    return session.post(address, fields, allow_redirects=False, timeout=PATIENCE_SECONDS)


def made_up_tests(series, tests_in_each, seed):
    """A plain file, drawn from a random fatigue limit."""
    random, count = np.random.default_rng(seed), series * tests_in_each
    stress = random.uniform(60, 300, count)
    above_limit = np.maximum(stress - random.lognormal(4.2, 0.12, count), 1e-3)
    cycles = np.minimum(np.exp(22 + random.normal(0, 0.3, count)) / above_limit**2, 1e7)
    rows = (
        f"Drawn {seed}-{row // tests_in_each},{s:.2f},{n:.0f},{int(n == 1e7)}\n"
        for row, (s, n) in enumerate(zip(stress, cycles, strict=True))
    )
    return f"series,stress_range,cycles,runout\n{''.join(rows)}".encode()
