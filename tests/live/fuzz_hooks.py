"""Steers most generated requests past the first refusal, so that they reach the code behind it."""

import os
import random

import requests
import schemathesis

# The first records of each kind stay, for the other requests to work on.
KEPT = 3
FEW = 3
# By route, the least that is accepted.
SOUND = {
    "sources": {"title": "Report", "confirm": True},
    "series": {"name": "Series", "sources": [1], "confirm": True},
    "tests": {"series": 2, "stress_range": 100, "cycles_n4": 10**6, "confirm": True},
    "previous-evaluations": {"series": 2, "source": 1},
    "evaluations": {"series": [2, 3]},
    "derivations": {"detail": "8.5-14"},
    "influences": {"field": "detail"},
}
chance = random.Random(0)


def few_of(values):
    """Among many generated values, one is always refused."""
    count = min(len(values), chance.randint(1, FEW))
    return {key: values[key] for key in chance.sample(sorted(values), count)}


def present_record(case):
    address = case.operation.schema.get_base_url().rstrip("/") + case.formatted_path
    headers = {"Authorization": os.environ["FUZZ_AUTHORIZATION"]}
    return requests.get(address, headers=headers, timeout=60).json()


@schemathesis.hook
def before_call(context, case, kwargs):
    place = case.path_parameters or {}
    if case.method == "DELETE":
        if str(place.get("id")).isdecimal() and int(place["id"]) <= KEPT:
            place["id"] = KEPT + chance.randint(1, 20)
        return
    if chance.random() < 0.2:
        return
    if "id" in place:
        place["id"] = chance.randint(1, KEPT)
    route = case.path.removeprefix("/api/v1/").removesuffix("/").removesuffix("/{id}")
    if case.query:
        needed = SOUND[route] if route == "influences" else {}
        case.query = needed | few_of(case.query)
    if route in SOUND and isinstance(case.body, dict):
        case.body = SOUND[route] | few_of(case.body)
        if case.method in ("PUT", "PATCH") and "id" in place:
            record = present_record(case)
            case.body |= {key: record[key] for key in ("version", "series") if key in record}
