"""The pages and the REST routes of duplicates."""

import json

import jsonschema
import pytest
from django.template.loader import render_to_string

from fatigue_db.duplicates.glossary import ALL_TERMS
from fatigue_db.duplicates.models import current_pairs
from fatigue_db.duplicates.originals import suggested_original
from fatigue_db.history.models import Change
from fatigue_db.records.models import Series, Source
from tests.duplicates.support import CYCLES, STRESS, confirm, decide, pair_of, store
from tests.rest.test_schema import as_json_schema
from tests.support import page_of, rows_of, rows_under, text_of

LIST = "/api/v1/duplicates/"
MARKUP = "</script><u x='\">"


def send(client, pair, status, **more):
    values = {"status": status, "original": pair.first_id, "version": pair.version, **more}
    return client.post(f"/duplicates/{pair.pk}/verdict/", values, follow=True)


def post(client, pair, **body):
    return client.post(f"{LIST}{pair.pk}/verdict/", body, content_type="application/json")


def test_the_list_goes_by_status_and_series(reader, pair):
    def names(query=""):
        return [row["Pair"] for row in rows_of(page_of(reader.get(f"/duplicates/{query}")).table)]

    assert names() == names(f"?series={pair.second_id}&sort=-pair") == ["Original and Copy"]
    assert names("?series=1") == names("?status=dismissed") == []
    decide(pair, "dismissed")
    assert (names(), names("?status=dismissed")) == ([], ["Original and Copy"])
    assert "is not a choice" in text_of(page_of(reader.get("/duplicates/?status=x"), 400).main)


def test_a_pair_shows_its_plot_sources_and_evidence(reader, pair):
    page = page_of(reader.get(pair.get_absolute_url()))
    first, second, lines = json.loads(page.find(id="figure").string)["data"]
    assert (len(first["x"]), len(second["x"]), len(lines["x"])) == (9, 8, 3 * 6)
    assert lines["y"][:3] == [262, 264, None]
    assert list(rows_under(page, "matches")[0].values()) == [
        *("262 MPa, 151,372 cycles", "264 MPa, 152,583 cycles", "+0.8", "+0.8")
    ]
    assert all(words in text_of(page.main) for words in ("On Original", "On Copy", *pair.evidence))
    assert not page.main.form


def test_headings_have_terms_and_text_stays_text(curator, original, pair):
    send(curator, pair, "confirmed", remark=MARKUP)
    Series.objects.update(name=MARKUP)
    Source.objects.update(title=MARKUP, authors=f"Berg{MARKUP}")
    for address in ("/duplicates/?status=confirmed", pair.get_absolute_url()):
        page = page_of(curator.get(address))
        assert page.find("u") is None
        assert MARKUP in page.get_text()
        assert {link["href"] for link in page.select("th .explain")} < {t.url for t in ALL_TERMS}
    assert "<u" not in json.dumps(json.loads(page.find(id="figure").string))
    assert "<u " not in render_to_string("duplicates/of_series.html", {"series": original})


def test_a_verdict_is_kept_with_who_and_when_and_sent_twice_does_no_harm(curator, pair):
    for _ in range(2):
        page = page_of(send(curator, pair, "confirmed", remark="Figure 3"))
        assert "Saved: the pair is confirmed." in text_of(page.main)
    assert "confirmed by keeper on" in text_of(page.find(id="verdict"))
    change = Change.objects.get(kind="duplicates")
    assert (change.user.username, change.name) == ("keeper", "Original and Copy")
    lines = rows_of(page_of(curator.get(change.get_absolute_url())).table)
    assert {line["What"]: line["After"] for line in lines} == {
        "Status": "confirmed",
        "Original series": str(pair.first_id),
        "Remark": "Figure 3",
    }
    assert len(rows_of(page_of(curator.get("/history/?kind=duplicates")).table)) == 1
    for status in ("suspected", "dismissed"):
        send(curator, current_pairs().get(), status)
        assert current_pairs().values_list("status", "original").get() == (status, None)


def test_a_second_curator_is_told_and_overwrites_nothing(curator, original, copy, pair):
    confirm(original, copy)
    told = text_of(page_of(send(curator, pair, "dismissed", remark="Mine")).select_one(".warning"))
    assert "Nothing was changed. The pair was confirmed by judge" in told
    assert "Your remark was: Mine" in told
    assert post(curator, pair, status="confirmed", original=copy.pk).status_code == 409
    assert current_pairs().values_list("status", "original").get() == ("confirmed", original.pk)


def test_no_verdict_on_tests_that_the_curator_has_not_seen(curator, copy, pair):
    copy.tests.first().delete()
    assert "have changed since you looked" in text_of(page_of(send(curator, pair, "confirmed")))
    assert current_pairs().get().status == "suspected"
    copy.delete()
    assert "The pair is gone" in text_of(page_of(send(curator, pair, "confirmed")))
    assert curator.get(pair.get_absolute_url()).status_code == 404


def test_only_curators_judge(visitor, reader, contributor, pair):
    for client in (reader, contributor):
        assert send(client, pair, "dismissed").status_code == 403
        assert post(client, pair, status="dismissed").status_code == 403
    assert (visitor.get("/duplicates/").status_code, visitor.get(LIST).status_code) == (302, 401)
    assert current_pairs().get().status == "suspected"


def test_the_suggested_original(db):
    small, large = store("Small", STRESS[:7], CYCLES[:7]), store("Large", STRESS, CYCLES)
    assert suggested_original(pair_of(small, large)) == (large, "it has more tests")
    small.tests.update(read_from="table")
    assert suggested_original(pair_of(small, large)) == (small, "its values come from a table")
    Series.objects.filter(pk=large.pk).update(primary=True)
    assert suggested_original(pair_of(small, large)) == (large, "it is primary data")


def test_the_note_for_the_page_of_a_series(original, copy):
    def note(series):
        return " ".join(render_to_string("duplicates/of_series.html", {"series": series}).split())

    assert "Suspected of sharing 6 tests" in note(original)
    pair = confirm(original, copy)
    assert "The original of 6 tests" in note(original)
    assert "A confirmed copy of 6 tests" in note(copy)
    decide(decide(pair, "suspected"), "dismissed")
    assert note(copy) == ""


def test_rest_lists_suspected_pairs_and_takes_a_verdict(api, curator, original, copy, pair):
    [listed] = api.get(LIST).json()["results"]
    named = [(series["id"], series["name"]) for series in listed["series"]]
    assert named == [(original.pk, "Original"), (copy.pk, "Copy")]
    answer = post(curator, pair, status="confirmed", original=copy.pk, version=listed["version"])
    assert (answer.json()["original"], answer.json()["judged_by"]) == (copy.pk, "keeper")
    assert api.get(f"{LIST}{pair.pk}/").json() == answer.json()
    queries = ("", "?status=confirmed", f"?status=confirmed&series={copy.pk}")
    assert [api.get(LIST + query).json()["count"] for query in queries] == [0, 1, 1]
    assert api.get(f"{LIST}?status=confirmed&series=1").json()["count"] == 0
    schema = as_json_schema(api.get("/api/v1/schema/?format=json").json())
    for one in (listed, answer.json()):
        jsonschema.validate(one, {"$ref": "#/components/schemas/Pair", **schema})


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({"status": "confirmed"}, "Say which is the original"),
        ({"status": "confirmed", "original": 1}, "Say which is the original"),
        ({"status": "dismissed", "original": 1}, "Only a confirmed pair"),
        ({"status": "maybe"}, "not a valid choice"),
        ({"status": "dismissed", "why": ""}, "no such key"),
    ],
)
def test_a_bad_verdict_gets_its_cause(curator, pair, body, cause):
    answer = post(curator, pair, **body)
    assert (answer.status_code, cause in answer.json()["detail"]) == (400, True)


@pytest.mark.parametrize("address", ["/duplicates/", LIST])
def test_queries_do_not_grow_with_the_pairs(reader, address, django_assert_max_num_queries):
    for name in "ABCDE":
        store(name, STRESS, CYCLES)
    with django_assert_max_num_queries(6):
        assert reader.get(address).status_code == 200
