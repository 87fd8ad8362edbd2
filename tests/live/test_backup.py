"""From SQLite to PostgreSQL and back, with the real commands and servers."""

import json
import secrets
from contextlib import suppress

import pytest

from tests.backup.support import lines_of
from tests.databases import postgresql_database
from tests.live.conftest import postgresql_url
from tests.live.processes import Installation, RestClient
from tests.support import END_PLATES

# It uses both kinds in every run.
pytestmark = pytest.mark.one_database


@pytest.fixture
def installations(tmp_path):
    server = postgresql_url()
    folders = [tmp_path / name for name in ("first", "second", "third")]
    for folder in folders:
        folder.mkdir()
    with postgresql_database(server, f"test_live_{secrets.token_hex(6)}") as url:
        made = [
            Installation(folders[0]),
            Installation(folders[1], DATABASE_URL=url),
            Installation(folders[2]),
        ]
        yield made
        for installation in made:
            installation.stop_all()


def output_of(installation, *arguments):
    finished = installation.run(*arguments)
    assert (finished.returncode, finished.stderr) == (0, "")
    return finished.stdout


def content_of(path):
    """Without what each start renews, and with JSON's keys sorted: PostgreSQL keeps no order."""

    def canonical(value):
        if isinstance(value, str) and value.startswith(("{", "[")):
            # A source's title may start with a bracket, too.
            with suppress(ValueError):
                value = json.loads(value)
        return json.dumps(value, sort_keys=True)

    tables = {}
    for line in lines_of(path)[1:-1]:
        if isinstance(line, dict):
            rows = tables[line["table"]] = [line]
        else:
            rows.append(list(map(canonical, line)))
    del tables["first_curator_link"]
    return tables


def test_from_sqlite_to_postgresql_and_back(installations, tmp_path):
    first, second, third = installations
    there, back, again = (tmp_path / f"{name}.backup" for name in ("there", "back", "again"))
    first.serve()
    client = first.rest_client()
    token = client.headers["Authorization"].split()[1]
    evaluation = client.finished(client.submit(series=client.ids_of(*END_PLATES)))
    series = client.get("series/", page_size=1000)["results"]
    assert "38 series, 312 tests, 1 evaluation and 1 user" in output_of(first, "backup", there)
    first.stop_all()

    assert "38 series, 312 tests" in output_of(second, "restore", there)
    second.serve()
    client = RestClient(second, token)
    restored = client.get(f"evaluations/{evaluation['id']}/")
    assert (restored["result"], restored["out_of_date"]) == (evaluation["result"], False)
    served = json.dumps(client.get("series/", page_size=1000)["results"], sort_keys=True)
    assert served.replace(second.address, first.address) == json.dumps(series, sort_keys=True)
    output_of(second, "backup", back)
    assert client.submit(filter={"name": "End plate A"}) == evaluation["id"] + 1

    output_of(third, "adduser", "former", "--role", "reader")
    refused = third.run("restore", back)
    assert refused.returncode == 1
    assert refused.stderr.startswith("fatigue-db: The database already holds data")
    output_of(third, "restore", back, "--overwrite")
    output_of(third, "backup", again)
    assert [lines_of(path)[0]["database"] for path in (there, back)] == ["sqlite", "postgresql"]
    assert content_of(there) == content_of(back) == content_of(again)
