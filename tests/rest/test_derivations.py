"""Derivations and their recipes over REST."""

import jsonschema
import pytest

from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.tasks import DerivationJob
from tests.derivation.support import STIFFENER, add_evidence, add_suggested
from tests.rest.test_schema import as_json_schema

LIST = "/api/v1/derivations/"


def post(client, body, address=LIST):
    return client.post(address, body, content_type="application/json")


def derived(api, **body):
    response = post(api, body)
    assert response.status_code == 202, response.json()
    DerivationJob.execute(response.json()["id"])
    return api.get(response["Location"]).json()


def test_it_gives_the_reports_value_for_the_starter_data(api):
    answer = derived(api, detail="8.5-14")
    assert (answer["status"], answer["detail"], answer["group"]) == ("done", "8.5-14", None)
    assert (answer["evidence"], answer["out_of_date"], "error" in answer) == ("verified", 0, False)
    whole = answer["subsets"][0]
    assert whole["n"] == whole["result"]["n"] == answer["n"] == 11
    assert whole["result"]["strength_characteristic"] == pytest.approx(45.7, abs=0.05)
    assert "error" not in whole

    evaluation = api.get(f"/api/v1/evaluations/{whole['evaluation']}/").json()
    assert whole["result"] == evaluation["result"] | {"interval": whole["interval"]}
    assert (evaluation["derivation"], evaluation["evidence"]) == (answer["id"], "verified")


def test_an_ordinary_evaluation_names_no_derivation(api, evaluated):
    answer = api.get(f"/api/v1/evaluations/{evaluated('Worked example').pk}/").json()
    assert not {"derivation", "evidence"} & set(answer)


def test_without_evidence_it_is_done_and_says_where_the_tests_went(api):
    answer = derived(api, detail="8.4-6")
    first, *steps = answer["funnel"]
    assert (answer["status"], first["tests"], steps[-1]["tests"]) == ("done", 49, 0)
    assert sum(step["failed"] + step["not_reported"] for step in steps) == 49
    (whole,) = answer["subsets"]
    assert whole["error"]
    assert not {"result", "interval", "evaluation"} & set(whole)

    page = api.get(f"{answer['url']}tests/?page_size=40&page=2").json()
    assert (page["count"], len(page["results"])) == (49, 9)
    assert all(t["rule"] and t["reason"] and not t["subsets"] for t in page["results"])
    assert api.get(f"{answer['url']}influences/").json()["influences"] == []


def test_changes_apply_and_every_answer_follows_the_schema(api):
    papers = add_suggested(12)
    add_evidence("Compressed", detail=None, tests={"stress_ratio": float("-inf")})
    request = {"group": "transverse-attachment", "evidence": "indicative"}
    before = derived(api, **request)
    changes = {
        "rules": {"environment": False},
        "required": ["material"],
        "slope": 4,
        "exclude": [{"series": papers[0].pk, "reason": "Overloaded"}],
        "splits": [{"field": "year", "at": [2000]}],
    }
    after = derived(api, **request, **changes, name="Flatter", previous=before["id"])
    whole = after["subsets"][0]
    assert (after["name"], after["changes"], len(after["departures"])) == ("Flatter", changes, 5)
    assert (whole["series"], whole["sources"]) == ([paper.pk for paper in papers[1:]], 11)
    assert (whole["result"]["slope"], after["subsets"][-1]["origin"]) == (4, "split")
    assert whole["interval"][0] < whole["result"]["strength_characteristic"] < whole["interval"][1]
    moved = {one["id"]: one["change"] for one in after["differences"]["series"]}
    assert moved[papers[0].pk] == "left"

    queued = post(api, {"detail": STIFFENER, "evidence": "best"}).json()
    cancelled = post(api, None, f"{queued['url']}cancel/").json()
    one = LIST + "{id}/"
    answers = [
        *((one, answer) for answer in (before, after, queued, cancelled)),
        *((one + part, api.get(after["url"] + part).json()) for part in ("tests/", "influences/")),
        (LIST, api.get(LIST).json()),
    ]
    schema = as_json_schema(api.get("/api/v1/schema/?format=json").json())
    for path, answer in answers:
        promised = schema["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]
        jsonschema.validate(answer, {**promised["schema"], "components": schema["components"]})
    # The schema allows further keys, so it would not notice a part that it fails to describe.
    described = schema["components"]["schemas"]
    parts = {"FunnelStep": "funnel", "Subset": "subsets", "CandidateSeries": "series"}
    for name, part in (parts | {"CandidateSource": "sources"}).items():
        assert set(after[part][0]) <= set(described[name]["properties"])
    assert set(after["recipe"]) == set(described["AppliedRecipe"]["properties"])
    assert set(Derivation.objects.get(pk=after["id"]).content) <= set(after)


def test_until_it_is_done_it_has_no_findings(api, reader, contributor):
    response = post(api, {"detail": "8.5-14"})
    queued = response.json()
    assert (response.status_code, response["Location"]) == (202, queued["url"])
    assert (queued["status"], queued["funnel"], queued["subsets"]) == ("queued", [], [])
    assert "still queued" in api.get(f"{queued['url']}tests/").json()["detail"]

    assert post(contributor, None, f"{queued['url']}cancel/").status_code == 403
    failed = post(api, None, f"{queued['url']}cancel/").json()
    assert (failed["status"], failed["error_code"], failed["subsets"]) == (
        "failed",
        "cancelled",
        [],
    )
    for part in ("tests/", "influences/"):
        assert api.get(queued["url"] + part).status_code == 409


def test_it_says_when_the_evidence_has_changed(api):
    add_evidence("First")
    answer = derived(api, detail=STIFFENER)
    add_evidence("Second")
    assert api.get(answer["url"]).json() == answer | {"out_of_date": True}


def test_bad_requests_are_refused_with_their_cause(api):
    detail = {"detail": "8.5-14"}
    refused = [
        ({}, "detail", "either"),
        (detail | {"group": "butt"}, "detail", "either"),
        ({"detail": "9.9-9"}, "detail", "no detail “9.9-9”"),
        ({"detail": "butt"}, "detail", "is a group"),
        ({"group": "8.4-6"}, "group", "is a detail"),
        ({"group": "but"}, "group", "transverse-attachment"),
        (detail | {"split": ["scale"]}, "split", "no such key"),
        (detail | {"evidence": "all"}, "evidence", "verified"),
        (detail | {"name": "x" * 121}, "name", "120"),
        (detail | {"previous": 99_999}, "previous", "no derivation"),
        (detail | {"rules": {"colour": False}}, "rules", "no rule “colour”"),
        (detail | {"rules": {"conditions": "cycles=..1000"}}, "rules", "for its strength"),
        (detail | {"required": "material"}, "required", "a list"),
        (detail | {"slope": "free"}, "slope", "fixed slope"),
        (detail | {"exclude": [{"series": 1}]}, "exclude", "reason"),
        (detail | {"splits": ["colour"]}, "splits", "colour"),
    ]
    for body, key, cause in refused:
        response = post(api, body)
        assert response.status_code == 400, body
        assert cause in str(response.json()["problems"][key]), body
    assert "JSON body" in post(api, detail, f"{LIST}?evidence=indicative").json()["detail"]
    assert not Derivation.objects.exists()


def test_it_counts_towards_the_quota(api, settings):
    settings.JOBS_PER_USER = 1
    assert [post(api, {"detail": "8.5-14"}).status_code for _ in range(2)] == [202, 429]


def test_the_list_is_filtered_and_light(api):
    done = derived(api, detail="8.5-14")["id"]
    waiting = post(api, {"group": "butt", "evidence": "indicative"}).json()["id"]
    found = {
        "": [waiting, done],
        "detail=8.5-14,8.4-6": [done],
        "group=butt": [waiting],
        "evidence=verified": [done],
        "status=queued": [waiting],
        "user=researcher": [waiting, done],
        "user=nobody": [],
    }
    for query, ids in found.items():
        assert [row["id"] for row in api.get(f"{LIST}?{query}").json()["results"]] == ids, query
    row = api.get(LIST).json()["results"][1]
    assert row["strength_characteristic"] == pytest.approx(45.7, abs=0.05)
    assert not {"funnel", "subsets", "series", "recipe"} & set(row)
    for query in ("?detail=butt", "?subject=butt", f"{done}/?status=done", f"{done}/tests/?used=1"):
        assert api.get(LIST + query).status_code == 400, query


def test_a_recipe_says_what_a_derivation_will_do(api):
    assert api.get("/api/v1/recipes/").json()["count"] == len(subjects())
    told, answer = api.get("/api/v1/recipes/8.5-14/").json(), derived(api, detail="8.5-14")
    assert told["recipe"].items() <= answer["recipe"].items()
    assert [(r["rule"], r["holds_when"]) for r in told["rules"] if r["setting"]] == [
        (step["rule"], step["holds_when"]) for step in answer["funnel"][1:]
    ]
    rules = {rule["rule"]: rule for rule in told["rules"]}
    assert rules["stress_ratio"]["required_for"] == ["verified", "indicative"]
    assert rules["treatment"]["required_for"] == ["verified"]
    offered = {key: rule["options"] for key, rule in rules.items() if rule["options"]}
    required = [key for key, rule in rules.items() if rule["may_be_required"]]
    assert (
        post(api, {"detail": "8.5-14", "rules": offered, "required": required}).status_code == 202
    )
    assert api.get("/api/v1/recipes/9.9-9/").status_code == 404
    assert api.get("/api/v1/recipes/?key=butt").status_code == 400
