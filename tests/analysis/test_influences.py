"""Influences on the page and over REST."""

import json

import numpy as np
import pytest
from django.db.models import F
from scipy import stats

from fatigue_db.records.models import FatigueTest, Series
from tests.duplicates.support import confirm, store
from tests.support import ids_of, page_of, rows_under, series_named, text_of

PLATES = {"id": "2,3,4"}


@pytest.fixture
def ask(api):
    def post(status=200, **body):
        response = api.post("/api/v1/influences/", body, content_type="application/json")
        assert response.status_code == status, response.content
        return response.json()

    return post


def log_a(**conditions):
    tests = FatigueTest.objects.filter(runout=False, cycles_n4__lte=5e6, **conditions)
    return np.log10([test.cycles_n4 * test.stress_range**3 for test in tests])


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_the_published_cover_plates_show_no_thickness_effect(ask):
    """The DASt/FOSTA report finds p above 0.25; t = 1.191 and p = 0.261 were computed apart."""
    labels = [f"PK{plate}.{number}" for plate in (1, 2) for number in range(1, 7)]
    kept = FatigueTest.objects.filter(specimen__in=[*labels, "PK2.5H"])
    FatigueTest.objects.exclude(pk__in=kept).update(doubt="Not in the published comparison.")
    answer = ask(filter={"doubtful": "no"}, field="plate_thickness")
    assert (abs(answer["tests"][0]["statistic"]), answer["p"]) == pytest.approx(
        (1.191, 0.261), abs=6e-4
    )
    assert [(group["label"], group["n"]) for group in answer["groups"]] == [("20", 6), ("50", 6)]
    assert answer["conclusion"] == "no_evidence"
    assert "few_series" in codes(answer)


def test_two_selections_on_the_page_and_over_rest(ask, reader):
    first, second = ids_of("Cover plate end 1", "Cover plate end 3")
    answer = ask(filter={"id": first}, other={"id": second})
    expected = stats.ttest_ind(log_a(series=second), log_a(series=first))
    assert answer["p"] == pytest.approx(expected.pvalue)
    assert "“Cover plate end 3” against “Cover plate end 1”" in answer["verdict"]
    assert (
        reader.get(answer["page"].replace("/influences/", "/api/v1/influences/")).json() == answer
    )

    pasted = {"filter": f"id={first}", "other": f"http://testserver/series/{second}/"}
    page = page_of(reader.get("/influences/", pasted))
    assert text_of(page.find(id="verdict")) == answer["verdict"]
    drawn = [
        y for trace in json.loads(page.find(id="figure").string)["data"][:2] for y in trace["y"]
    ]
    assert drawn == pytest.approx(answer["points"]["strength"])
    assert [row["Failures"] for row in rows_under(page, "groups")] == [
        str(len(log_a(series=pk))) for pk in (first, second)
    ]


def test_a_selection_within_the_other_is_set_against_the_rest(ask):
    answer = ask(filter={"detail": "8.4-6"}, other={"detail": "8.4-6", "treatment": "HFMI"})
    by_field = ask(filter={"detail": "8.4-6"}, field="treatment", reference="none (as welded)")
    assert answer["effect"] == pytest.approx(by_field["effect"])
    assert answer["effect"]["ratio"] > 1.3
    assert "shared_tests" in codes(answer)
    for found in (answer, by_field):
        assert not any("differ in treatment" in w["message"] for w in found["warnings"])


def test_tests_without_a_value_are_a_group_only_on_request(ask):
    series_named("Q_WG_KMW_B").post_treatments.all().delete()
    search = {"filter": {"detail": "8.4-6"}, "field": "treatment"}
    assert "Two groups" in ask(409, **search)["detail"]
    answer = ask(**search, reference="not reported")
    assert [group["label"] for group in answer["groups"]] == ["not reported", "HFMI"]
    assert "unreported_as_group" in codes(answer)


def test_groups_that_also_differ_in_treatment_or_ratio_are_pointed_out(ask):
    one, other = ids_of("Q_WG_KMW_B", "Q_HFH_KMW_B")
    FatigueTest.objects.filter(series=one).update(stress_ratio=-1)
    said = " ".join(w["message"] for w in ask(filter={"id": one}, other={"id": other})["warnings"])
    assert "also differ in stress ratio" in said
    assert "also differ in treatment" in said


def test_a_trend_in_the_ratio_leaves_out_compression(ask):
    for pk, ratio in ((2, -1), (3, 0), (4, 0.5)):
        FatigueTest.objects.filter(series=pk).update(stress_ratio=ratio)
    FatigueTest.objects.filter(specimen="PK1.1").update(stress_ratio=float("inf"))
    answer = ask(filter=PLATES, field="stress_ratio")
    groups = [log_a(series__in=(2, 3, 4), stress_ratio=ratio) for ratio in (-1, 0, 0.5)]
    line = stats.linregress(np.repeat([-1, 0, 0.5], list(map(len, groups))), np.concatenate(groups))
    assert answer["trend"]["gradient"] == pytest.approx(line.slope)
    assert "off_the_scale" in codes(answer)
    assert len(ask(filter=PLATES, field="stress_ratio", scale="classes")["groups"]) == 3


def test_a_confirmed_duplicate_counts_once(ask):
    original = series_named("Cover plate end 1")
    before = ask(filter={"detail": "8.5-7a,8.5-7b"}, field="detail")
    tests = original.tests.filter(runout=False).values_list("stress_range", "cycles_n4")
    copy = store("Copy", *zip(*tests, strict=True), detail=original.detail)
    doubled = ask(filter={"detail": "8.5-7a,8.5-7b"}, field="detail")
    assert doubled["n"] > before["n"]
    assert "suspected_duplicates" in codes(doubled)
    confirm(original, copy)
    assert ask(filter={"detail": "8.5-7a,8.5-7b"}, field="detail") == before


def test_the_sources_are_those_of_the_compared_failures(reader):
    question = {"field": "name", "group": ["Cover plate end 1", "Cover plate end 2"]}
    page = page_of(reader.get("/influences/", question))
    cited = series_named("Cover plate end 1").cited_sources
    assert [text_of(item) for item in page.select(".references li")] == [s.citation for s in cited]
    bibtex = reader.get(page.find("a", string="BibTeX")["href"]).text
    assert bibtex.count("@") == len(cited)
    assert "Drebenstedt" in bibtex


def test_every_field_gives_a_finding_or_a_cause(reader):
    fields = [
        option["value"] for option in page_of(reader.get("/influences/")).select("#field option")
    ]
    assert len(fields) > 40
    for field in filter(None, fields):
        page = page_of(reader.get("/influences/", {"field": field, "filter": "table=8.5"}))
        assert bool(page.find(id="verdict")) != ("No finding." in page.main.text), field


def test_names_stay_text(reader):
    markup = "</script><u x='\">"
    Series.objects.filter(pk=2).update(name=markup)
    for question in ({"field": "name"}, {"filter": "id=3", "other": "id=4", "name": markup}):
        page = page_of(reader.get("/influences/", {"filter": "id=2,3"} | question))
        assert page.find("u") is None
        assert markup in page.find(id="verdict").text
        assert all(
            "<u" not in str(json.loads(page.find(id=i).string)) for i in ("figure", "sn-figure")
        )


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        ({}, 400, "Give a field"),
        ({"field": "colour"}, 400, "no field “colour”"),
        ({"field": "year", "other": {"id": 2}}, 400, "but not both"),
        ({"field": "year", "filter": {"detial": "8.5-1"}}, 400, "detial: There is no such"),
        ({"field": "year", "filter": {"name": "none"}}, 400, "No series matches"),
        ({"field": "treatment", "slope": "free"}, 400, "one fixed slope"),
        ({"field": "treatment", "scale": "linear"}, 400, "Only a number"),
        ({"field": "treatment", "group": ["HFM"]}, 400, "No test has “HFM”"),
        ({"field": "plate_thickness", "group": ["20"]}, 400, "A trend has no groups"),
        ({"field": "name", "filter": {"id": 2}}, 409, "Two groups of at least 3"),
        ({"field": "humidity", "filter": {"id": 2}}, 409, "No selected test has a value"),
    ],
)
def test_a_refusal_names_its_cause(ask, body, status, cause):
    assert cause in ask(status, **body)["detail"]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("feild=year", "no parameter “feild”"),
        ("other=http://testserver/sources/", "not the address of a search"),
        ("field=year&field=name", "only once"),
        ("filter=%00", "NUL"),
    ],
)
def test_a_bad_address_gets_its_cause(reader, query, cause):
    assert cause in text_of(page_of(reader.get(f"/influences/?{query}"), 400).main)


def test_only_sources_that_hold_a_comparison(ask, reader):
    """The two cover plate series share a source; the third series has one of its own."""
    own = ids_of("Cover plate end 1", "Cover plate end 2")
    lone = store("Lone", [200, 160, 120], [211_000, 405_000, 1_370_000])
    question = {"filter": {"id": [*own, lone.pk]}, "field": "name"}
    assert len(ask(**question, same_sources=False)["groups"]) == 3
    answer = ask(**question, same_sources=True)
    assert answer["p"] == pytest.approx(stats.ttest_ind(*(log_a(series=pk) for pk in own)).pvalue)
    assert "sources_left_out" in codes(answer)
    apart = {"filter": {"id": [own[0], lone.pk]}, "field": "name", "same_sources": True}
    assert "No source has failures in two" in str(ask(409, **apart))
    for text, status in {"no": 200, "yes": 409, "perhaps": 400}.items():
        query = {"filter": f"id={own[0]},{lone.pk}", "field": "name", "same_sources": text}
        assert reader.get("/api/v1/influences/", query).status_code == status


def test_the_criterion_of_either_selection_holds_for_both(ask):
    one, other = ids_of("Cover plate end 1", "Cover plate end 3")
    FatigueTest.objects.filter(series=one, runout=False).update(cycles_n2=F("cycles_n4") / 8)
    FatigueTest.objects.filter(series=other, runout=False).update(cycles_n2=F("cycles_n4") / 2)
    cracked, plain = {"id": other, "criterion": "N2"}, {"id": one}
    there, back = ask(filter=cracked, other=plain), ask(filter=plain, other=cracked)
    assert there["effect"]["ratio"] == pytest.approx(1 / back["effect"]["ratio"])
    broken = plain | {"criterion": "N4"}
    assert "different failure criteria" in ask(400, filter=cracked, other=broken)["detail"]
    assert ask(filter=cracked, other=broken, criterion="N2")["p"] == pytest.approx(there["p"])
