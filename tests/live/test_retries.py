"""A retry that overlaps its first try adds nothing, on the database of this run."""

from concurrent.futures import ThreadPoolExecutor

import requests

from tests.live.processes import PATIENCE_SECONDS

RUNOUT = {"stress_range": 60, "cycles_n6": 5_000_000, "runout": True}
TRIES = 6


def test_the_same_request_several_times_at_once(seeded):
    seeded.serve()
    rest = seeded.rest_client("curator")

    def at_once(method, route, body, **headers):
        def send(_):
            return requests.request(
                method,
                f"{seeded.address}/api/v1/{route}",
                json=body,
                headers=rest.headers | headers,
                timeout=PATIENCE_SECONDS,
            )

        with ThreadPoolExecutor(TRIES) as pool:
            answers = list(pool.map(send, range(TRIES)))
        return sorted(a.status_code for a in answers), {a.json().get("id") for a in answers}

    for turn in range(3):
        before = rest.get("series/1/")
        statuses, _ = at_once(
            "PATCH", "series/1/", {"version": before["version"], "tests": [RUNOUT]}
        )
        assert statuses == [200] + [409] * (TRIES - 1)
        key = {"Idempotency-Key": str(turn)}
        statuses, ids = at_once("POST", "tests/", RUNOUT | {"series": 1}, **key)
        assert (statuses, len(ids)) == ([201] * TRIES, 1)
        assert rest.get("series/1/")["test_count"] == before["test_count"] + 2
