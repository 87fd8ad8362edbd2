"""Schemathesis against our own server: no 5xx, and every answer as the schema describes it."""

import json
import os
import subprocess
import sys

import pytest
import requests

from tests.support import ROOT, picture_file

# Its time is fixed, so a test beside it would cost it requests.
pytestmark = [pytest.mark.alone, pytest.mark.one_database]

SECONDS = int(os.environ.get("FATIGUE_DB_TEST_FUZZ_SECONDS") or 75)
SEED = os.environ.get("FATIGUE_DB_TEST_FUZZ_SEED") or "1993"
# The rules refuse much that the schema allows, and numbers may come as text. So only answers are
# judged, and not which requests are accepted.
CHECKS = (
    *("not_a_server_error", "status_code_conformance", "content_type_conformance"),
    *("response_headers_conformance", "response_schema_conformance"),
)


def fill(client):
    """So that the routes have something of every kind to show."""
    series = client.ids_of("End plate TB", "End plate LA")
    for mode in ("each", "pooled"):
        client.finished(client.submit(series=series, mode=mode))
    for detail in ("8.5-14", "8.4-6", "8.5-14"):
        client.send("POST", "derivations/", 202, json={"detail": detail})
    tests = client.get("tests/", series=series[0])["results"]
    copies = [{key: test[key] for key in ("stress_range", "cycles_n4")} for test in tests]
    repeated = {"name": "Copy", "sources": [2], "tests": copies, "confirm": True}
    client.send("POST", "series/", 201, json=repeated)
    picture = f"{client.installation.address}/api/v1/series/1/picture/"
    headers = {**client.headers, "Content-Type": "image/png"}
    requests.put(picture, picture_file(), headers=headers, timeout=60).raise_for_status()
    file = ROOT / "examples" / "worked_example.csv"
    client.send("POST", "imports/", 202, files={"file": (file.name, file.read_bytes())})


def test_generated_requests_meet_no_fault(seeded):
    seeded.variables["FATIGUE_DB_VERBOSE"] = "1"
    seeded.serve()
    token = seeded.token("curator")
    fill(seeded.rest_client("curator"))
    report = seeded.folder / "report.json"
    done = subprocess.run(
        [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{seeded.address}/api/v1/schema/"),
            *("--header", f"Authorization: Token {token}", "--checks", ",".join(CHECKS)),
            *("--seed", SEED, "--max-time", str(SECONDS), "--generation-database", "none"),
            *("--max-redirects", "0", "--request-timeout", "60", "--no-shrink", "--no-color"),
            *("--suppress-health-check", "all", "--report-json-path", report),
        ],
        cwd=seeded.folder,
        env={
            **seeded.variables,
            "SCHEMATHESIS_HOOKS": str(ROOT / "tests/live/fuzz_hooks.py"),
            "FUZZ_AUTHORIZATION": f"Token {token}",
        },
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    operations = json.loads(report.read_text())["operations"]
    assert operations["tested"] == operations["total"] > 50
    # The jobs that these requests started must not meet a fault either.
    log = seeded.logs()
    assert "Traceback" not in log, log[log.find("Traceback") :][:5000]
