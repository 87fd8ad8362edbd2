"""The review's pages, and the form behind their keys."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.records.models import Series, Source
from fatigue_db.records.search.index import current_index
from fatigue_db.review import decisions
from fatigue_db.review.models import Decision
from tests.review.support import ATTACHMENT, add_series, decide, paper_of, shown, stresses
from tests.support import page_of, text_of

MARKUP = "</script><u x='\">"


def paper_page(client, series, query=""):
    return page_of(client.get(f"/review/{paper_of(series).pk}/{query}"))


def send(client, series, /, **values):
    [row] = json.loads(paper_page(client, series).find(id="review-data").string)["series"]
    sent = {"series": series.pk, "version": row["version"], **values}
    return client.post("/review/decide/", sent).json()


def test_a_paper_shows_its_link_text_pictures_and_group(curator, series):
    Source.objects.filter(series=series).update(doi="10.1000/a#b")
    other = add_series("Other paper", points=[(77, 777_000)])
    page = paper_page(curator, series)
    assert page.select_one("[data-key=l]")["href"] == "https://doi.org/10.1000/a%23b"
    card = page.select_one("[data-card]")
    assert "Suggested: 8.4-6" in text_of(card)
    assert card.img["src"].endswith("8.4-6.svg")
    assert text_of(card.dd) == ATTACHMENT
    assert "transverse attachment" in map(text_of, card.dd.select("mark"))
    traces = json.loads(page.find(id="figure").string)["data"]
    [own] = (trace for trace in traces if trace["meta"] == series.pk)
    backdrop = next(trace for trace in traces if "Transverse attachment" in trace["name"])
    assert own["y"] == stresses(series)
    assert set(stresses(other)) <= set(backdrop["y"]) - set(own["y"])
    assert not set(own["y"]) & set(backdrop["y"])


def test_the_next_paper_keeps_the_search(curator, series):
    add_series("Gusset", description="Longitudinal attachment")
    other = add_series("Larger")
    query = "?suggested_detail=8.4-6"
    start = page_of(curator.get(f"/review/{query}")).select_one("a.primary")["href"]
    assert start == f"/review/{paper_of(other).pk}/{query}"
    following = page_of(curator.get(start)).select_one("[data-key=n]")["href"]
    assert following == f"/review/{paper_of(series).pk}/{query}"


def test_the_form_changes_only_what_is_filled_in(curator, keeper, series):
    decide(keeper, series, loading="axial", stress_concept="notch", post_treatments=["ground"])
    typed = {
        **{"treatment-1": "", "treatment-2": "", "loading": "", "properties.plate_width": ""},
        **{"stress_concept": "unknown", "constant_amplitude": "no", "stress_ratio": "0"},
        **{"properties.plate_thickness": "12,5", "remark": "unknown"},
    }
    assert send(curator, series, **typed)["saved"]
    now = shown(keeper, series)
    assert (now["loading"], now["stress_concept"], now["constant_amplitude"]) == (
        "axial",
        None,
        False,
    )
    assert (len(now["post_treatments"]), now["properties"]) == (1, {"plate_thickness": 12.5})
    assert set(series.tests.values_list("stress_ratio", flat=True)) == {0}
    assert Decision.objects.first().remark == "unknown"


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"stress_factor": "1,500"}, "may mean 1.5 or 1500"),
        ({"treatment-2": "HFMI"}, "Name the first treatment"),
        ({"stress_ratio": "1"}, "static load"),
        ({"detail": "9.9-9"}, "no detail “9.9-9”"),
        ({"checked": "true", "version": "old"}, "changed since you looked"),
        ({"series": "x", "detail": "8.4-6"}, "valid integer"),
        ({}, "Say what is to change"),
    ],
)
def test_the_form_names_the_cause_of_a_refusal(curator, series, typed, cause):
    answer = send(curator, series, **typed)
    assert (answer["saved"], cause in answer["message"]) == (False, True), answer
    assert not Decision.objects.exists()


def test_a_curator_accepts_a_proposal_from_the_list(curator, contributor, keeper, series):
    assert send(contributor, series, accept_suggestion="true")["message"].startswith("Proposed")
    entry = page_of(curator.get("/review/decisions/?status=proposed")).select_one("#decisions li")
    assert entry.a["href"] == f"/review/{paper_of(series).pk}/"
    assert contributor.post(entry.form["action"], {"answer": "accept"}).status_code == 403
    page = page_of(curator.post(entry.form["action"], {"answer": "accept"}, follow=True))
    assert "Applied. Stiffener: detail 8.4-6." in text_of(page.main)
    assert shown(keeper, series)["detail"] == "8.4-6"


def test_a_series_page_tells_a_suggestion_from_a_check(reader, keeper, series):
    def note():
        return text_of(page_of(reader.get(series.get_absolute_url())).find(id="review"))

    assert note().startswith("Suggested, and not confirmed by a person: detail 8.4-6, from “")
    decide(keeper, series, accept_suggestion=True, checked=True)
    assert note().startswith("Checked against the paper by ada on 20")
    series.tests.update(stress_ratio=0.1)
    assert "has lapsed" in note()


def test_users_text_stays_text(curator, keeper):
    source = Source.objects.create(title=f"{MARKUP} corroded", authors=MARKUP)
    text = f"{MARKUP} {ATTACHMENT} {MARKUP}"
    series = add_series(MARKUP, source=source, description=text, extra={MARKUP: text})
    decide(keeper, series, stress_concept="nominal", remark=MARKUP)
    for address in (f"/review/?source={source.pk}", f"/review/{source.pk}/", "/review/decisions/"):
        page = page_of(curator.get(address))
        assert (page.find("u"), MARKUP in page.get_text()) == (None, True), address
    assert "<u" not in paper_page(curator, series).find(id="figure").string


def test_queries_do_not_grow_with_the_series(curator, keeper, series):
    def queries():
        current_index()
        with CaptureQueriesContext(connection) as captured:
            page_of(curator.get(f"/review/{source.pk}/"))
        return len(captured)

    source, values = paper_of(series), {"properties": {"plate_thickness": 8}, "checked": True}
    decide(keeper, series, detail="8.4-6", **values)
    few = queries()
    decide(keeper, *(add_series(f"More {n}", source=source) for n in range(6)), **values)
    assert queries() == few


def test_a_long_paper_has_pages_and_an_empty_one_says_so(curator, series, monkeypatch):
    monkeypatch.setattr(decisions, "MAX_SERIES", 1)
    source = paper_of(series)
    second = add_series("Second", source=source)
    rows = paper_page(curator, series, "?page=2").select("[data-series]")
    assert [row["data-series"] for row in rows] == [str(second.pk)]
    Series.objects.filter(sources=source).delete()
    assert "No series cites" in text_of(page_of(curator.get(f"/review/{source.pk}/")).main)
