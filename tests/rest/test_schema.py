"""The OpenAPI schema is valid, and real answers follow it."""

import io

import jsonschema
from django.core.management import call_command

from fatigue_db.derivation.judgements import record
from fatigue_db.derivation.state.upkeep import start
from fatigue_db.derivation.tasks import CatalogueStateJob
from fatigue_db.history.models import Change
from fatigue_db.imports.models import Import
from fatigue_db.review.decisions import decide
from tests.derivation.support import derive
from tests.duplicates.support import CYCLES, STRESS, misread, pair_of, store
from tests.exchange.formats.support import exported, import_bundle, read


def as_json_schema(part):
    """OpenAPI 3.0 says "nullable" where JSON Schema has a null type."""
    if isinstance(part, list):
        return [as_json_schema(inner) for inner in part]
    if not isinstance(part, dict):
        return part
    converted = {key: as_json_schema(inner) for key, inner in part.items()}
    return {"anyOf": [converted, {"type": "null"}]} if part.get("nullable") else converted


def test_the_schema_is_valid_and_generated_without_warnings(db):
    written = io.StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=written)
    assert "/api/v1/evaluations/{id}/results/" in written.getvalue()


def _query(path):
    """For the routes that need one."""
    queries = {"comparison": "series=1", "checks": "series=1", "influences": "field=treatment"}
    if "/derivations/" in path:
        return ""
    return "?" + {**queries, "standing": "series=9"}.get(path.split("/")[-2], "")


def test_every_answer_follows_the_schema(api, user, evaluated, queued):
    user.role = "curator"
    user.save()
    schema = as_json_schema(api.get("/api/v1/schema/?format=json").json())
    each = evaluated(mode="each")
    others = [evaluated("End plate LA"), evaluated("End plate A"), queued("End plate TC")]
    pair = pair_of(store("A", STRESS, CYCLES), store("B", misread(STRESS), misread(CYCLES)))
    import_bundle(read(exported("json", name="Worked example")), "again.json", user)
    CatalogueStateJob.execute((state := start(user)).pk)
    ids = {
        "evaluations": each.pk,
        "duplicates": pair.pk,
        "imports": Import.objects.get().pk,
        "decisions": decide(user, [1], {"checked": True}, versions={}).pk,
        "derivations": (derivation := derive(user, "8.5-14")).pk,
        "catalogue-states": state.pk,
        "recipes": "8.5-14",
        "judgements": record(user, derivation, 40, "Thin data")[0].pk,
        "history": Change.objects.latest("pk").pk,
        **{"groups": "butt", "properties": "thread", "collections": "wfd"},
    }
    asked = [
        (path, path.format(id=pk, key=pk, code="8.5-1") + _query(path))
        for path in schema["paths"]
        for pk in [ids.get(path.split("/")[3], 1)]
        if "get" in schema["paths"][path] and not path.endswith("picture/")
        if "/exports/" not in path
    ]
    asked += [("/api/v1/evaluations/{id}/", f"/api/v1/evaluations/{one.pk}/") for one in others]
    assert len(asked) >= 24
    for path, address in asked:
        response = api.get(address)
        assert response.status_code == 200, address
        promised = schema["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]
        jsonschema.validate(
            response.json(), {**promised["schema"], "components": schema["components"]}
        )


def test_every_download_has_a_media_type_that_the_schema_names(api, user, evaluated):
    paths = api.get("/api/v1/schema/?format=json").json()["paths"]
    downloads = {path: item["get"] for path, item in paths.items() if "/exports/" in path}
    assert len(downloads) == 4
    evaluation, derivation = evaluated("Worked example"), derive(user, "8.5-14")
    for path, promised in downloads.items():
        pk = derivation.pk if "/derivations/" in path else evaluation.pk
        parameters = {one["name"]: one["schema"] for one in promised.get("parameters", ())}
        sent = set()
        for ending in parameters["ending"]["enum"] if "{ending}" in path else [""]:
            response = api.get(path.format(id=pk, ending=ending))
            assert (response.status_code, bool(response.getvalue())) == (200, True), path
            sent.add(response["Content-Type"].split(";")[0])
        assert sent == set(promised["responses"]["200"]["content"])


def test_every_refusal_says_what_it_means(api):
    paths = api.get("/api/v1/schema/?format=json").json()["paths"]
    refusals = {
        (path, method, status): response["description"]
        for path, operations in paths.items()
        for method, operation in operations.items()
        for status, response in operation["responses"].items()
        if status >= "400"
    }
    assert {"409", "429"} <= {status for _, _, status in refusals}
    assert [key for key, meaning in refusals.items() if not meaning] == []
