"""The warnings at entry and before pooling."""

import json

from fatigue_db.duplicates.models import current_pairs
from fatigue_db.records.models import Series
from tests.duplicates.support import CYCLES, STRESS, confirm, misread, store
from tests.support import filled_in, page_of, text_of

COPIED = list(zip(misread(STRESS), misread(CYCLES), strict=True))


def test_the_grid_warns_and_saves_once_confirmed(curator, original):
    series = store("New", [], [], "Berg, A.")
    address = f"/series/{series.pk}/tests/"
    rows = [{"stress_range": str(s), "cycles": str(n)} for s, n in COPIED]
    sent = filled_in(page_of(curator.get(address))) | {"rows": json.dumps(rows)}
    report = json.loads(page_of(curator.post(address, sent)).find(id="grid-data").string)["report"]
    [warning] = report["series_doubts"]
    assert "may repeat the stored series “Original”" in warning
    assert not series.tests.exists()
    assert curator.post(address, sent | {"confirm": report["doubts_key"]}).status_code == 302
    assert current_pairs().get().series == (original, series)


def test_rest_warns_once(curator, original):
    def send(method, address, **body):
        return getattr(curator, method)(address, body, content_type="application/json")

    tests = [{"stress_range": s, "cycles_n4": n} for s, n in COPIED]
    body = {"name": "New", "sources": [original.cited_sources[0].pk], "tests": tests}
    refused = send("post", "/api/v1/series/", **body)
    assert refused.status_code == 409
    assert "“Original”" in refused.json()["warnings"][0]
    assert send("post", "/api/v1/series/", **body, confirm=True).status_code == 201
    more = {"series": Series.objects.get(name="New").pk, "stress_range": 99, "cycles_n4": 3_210_987}
    assert send("post", "/api/v1/tests/", **more).status_code == 201


def test_the_series_and_the_form_for_pooling_say_so(reader, original, copy):
    def form(*series):
        query = {"series": [one.pk for one in series]}
        return text_of(page_of(reader.get("/evaluations/new/", query)).main)

    def note():
        return text_of(page_of(reader.get(copy.get_absolute_url())).find(id="duplicates"))

    assert "suspected duplicates: “Original” with “Copy”" in form(original, copy)
    assert "duplicates" not in form(original)
    assert "Suspected of sharing 6 tests with Original" in note()
    confirm(original, copy)
    assert "up to 6 failures will be left out" in form(original, copy)
    assert "A confirmed copy of 6 tests in Original" in note()


def test_a_copy_at_a_fitted_scale_holds_up_no_rest_client(curator, original):
    tests = [{"stress_range": 1.3 * s, "cycles_n4": n} for s, n in zip(STRESS, CYCLES, strict=True)]
    body = {"name": "New", "sources": [original.cited_sources[0].pk], "tests": tests}
    assert curator.post("/api/v1/series/", body, "application/json").status_code == 201
    assert round(current_pairs().get().factor, 2) == 1.3
