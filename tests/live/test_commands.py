"""The commands as real processes: first start, restart and faults of the set-up."""

from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

from tests.live.processes import free_port
from tests.support import ROOT


@pytest.mark.smoke
def test_a_restart_keeps_everything_and_adds_nothing(fresh):
    fresh.serve()
    assert "Loaded 38 starter series" in fresh.output
    client = fresh.rest_client()
    before = client.finished(client.submit(filter={"name": "End plate TC"}))
    fresh.stop(fresh.server)
    fresh.serve()
    assert client.get("tests/")["count"] == 312
    assert client.get(f"evaluations/{before['id']}/")["result"] == before["result"]


def test_a_database_started_empty_stays_empty(fresh):
    fresh.serve("--empty")
    fresh.stop(fresh.server)
    fresh.serve()
    client = fresh.rest_client()
    assert (client.get("series/")["count"], client.get("details/")["count"]) == (0, 105)
    assert fresh.run("load_starter_data").returncode == 0
    assert client.get("series/")["count"] == 38


def test_commands_that_start_together_create_one_database(fresh):
    def add(name):
        return fresh.run("adduser", name, "--role", "curator")

    with ThreadPoolExecutor(3) as pool:
        assert [added.stderr for added in pool.map(add, "abc")] == [""] * 3
    assert add("a").stderr.count("already exists") == 1


def test_a_busy_port_is_named_and_the_running_server_keeps_its_link(fresh):
    fresh.serve("--empty")
    second = fresh.run("serve", "--port", fresh.address.rsplit(":", 1)[1])
    assert (second.returncode, "Choose another --port" in second.stderr) == (1, True)
    assert requests.get(fresh.first_curator_link, timeout=60).status_code == 200


def test_evaluate_makes_no_database(fresh):
    done = fresh.run("evaluate", ROOT / "examples" / "end_plate_tc.csv")
    assert "83.6 MPa" in done.stdout
    assert list(fresh.folder.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "variables", "cause"),
    [
        ("worker", {}, "A worker needs REDIS_URL"),
        ("worker", {"REDIS_URL": "localhost"}, "REDIS_URL must look like"),
        ("serve --port 0", {"DATABASE_URL": "mysql://db/x"}, "DATABASE_URL must look like"),
        ("serve --port 0", {"DATABASE_URL": "postgresql://127.0.0.1:PORT/x"}, "cannot be used"),
        ("serve --port 0", {"FATIGUE_DB_PUBLIC_READ": "maybe"}, "must be 1 or 0"),
        ("serve --port 0", {"FATIGUE_DB_HOME": f"{__file__}/below"}, "cannot be created"),
        ("serve --port 70000", {}, "from 0 to 65535"),
        ("adduser someone --role king", {}, "invalid choice"),
        ("frobnicate", {}, "no command 'frobnicate'"),
    ],
)
def test_a_fault_of_the_setup_is_one_sentence(fresh, arguments, variables, cause):
    fresh.variables |= {k: v.replace(":PORT", f":{free_port()}") for k, v in variables.items()}
    refused = fresh.run(*arguments.split())
    assert refused.returncode != 0
    assert cause in refused.stderr
    assert "Traceback" not in refused.stderr
