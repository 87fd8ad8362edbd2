"""Every method on the page and over REST, side by side, checked, and printed."""

import json

import numpy as np
import pytest

from evaluation import METHODS
from fatigue_db.analysis import submission
from fatigue_db.analysis.models import Evaluation, Outcome, Study
from fatigue_db.analysis.tasks import EvaluationJob, StudyJob
from fatigue_db.records.models import FatigueTest, Source
from tests.analysis.support import give_each_its_own_source
from tests.duplicates.support import confirm, store
from tests.support import filled_in, ids_of, page_of, rows_of, rows_under, series_named, text_of

PLATES = [f"Cover plate end {number}" for number in (1, 2, 3)]


def figure_of(page, name="figure"):
    return json.loads(page.find(id=name).string)


def sent_form(reader, names, **changes):
    address = "/evaluations/new/?" + "&".join(f"series={pk}" for pk in ids_of(*names))
    response = reader.post(address, filled_in(page_of(reader.get(address))) | changes)
    assert response.status_code == 302, text_of(page_of(response).select_one(".errorlist"))
    EvaluationJob.execute(Evaluation.objects.first().pk)
    return page_of(reader.get(response["Location"]))


@pytest.fixture
def bent(db):
    """Tests that reach down to a fatigue limit of about 100 MPa."""
    random, stress = np.random.default_rng(2), np.repeat([115.0, 130, 160, 220, 320], 12)
    limit = np.exp(random.normal(np.log(100), 0.03, 60))
    cycles = np.exp(23 - 2.4 * np.log(stress - limit) + random.normal(0, 0.25, 60)).round()
    return store("Bent", stress.tolist(), cycles.tolist())


@pytest.mark.parametrize(
    ("method", "names", "shown"),
    [
        ("regression", ["Worked example"], "71.5"),
        ("tolerance", ["Worked example"], "71.3"),
        ("likelihood", ["S_WG_SSN_Ax"], "87.0"),
    ],
)
def test_the_independently_computed_values_reach_the_page(reader, method, names, shown):
    assert text_of(sent_form(reader, names, method=method).find(id="strength")) == (
        f"Δσc = {shown} MPa"
    )


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
def test_each_method_has_its_curves_working_advice_checks_and_report(reader, api, bent, method):
    give_each_its_own_source(*PLATES)
    page = sent_form(reader, PLATES if method.straight else ["Bent"], method=method.name)
    address = Evaluation.objects.first().get_absolute_url()
    result = api.get(f"/api/v1{address}").json()["result"]
    assert result["method"] == method.name
    assert method.when_to_use in text_of(page.main)
    assert text_of(page.find(id="strength")).split("= ")[1] in text_of(page.find(id="working"))
    solid = next(t for t in figure_of(page)["data"] if t.get("line", {}).get("dash") == "solid")
    drawn = np.interp(np.log(2e6), np.log(solid["x"]), np.log(solid["y"]))
    assert np.exp(drawn) == pytest.approx(result["strength_characteristic"], rel=1e-3)
    assert len(rows_under(page, "used")) == result["n"]
    assert page_of(reader.get(f"{address}checks/")).find(id="probability-figure")
    assert method.title in page_of(reader.get(f"{address}report/")).main.text
    assert page_of(reader.get("/background/")).find(id=method.name)
    assert (
        b"".join(reader.get(page.find("a", string="xlsx")["href"]).streaming_content)[:2] == b"PK"
    )


def test_censored_tests_are_shown_as_such(reader):
    page = sent_form(reader, ["S_WG_SSN_Ax"], method="likelihood")
    censored = [row for row in rows_under(page, "used") if row["Counts as"] == "censored"]
    assert len(censored) == len(rows_under(page, "censored")) > 0
    assert {row["N [cycles]"] for row in censored} == {"5,000,000"}


def test_another_survival_is_stated(reader):
    page = sent_form(reader, ["Worked example"], method="tolerance", survival="0.977")
    assert "97.7 % survival" in text_of(page.select_one(".verdict"))


def test_methods_side_by_side(reader, api):
    page = sent_form(reader, ["Worked example"], compare="")
    rows = {row["Method"]: row["Δσc [MPa]"] for row in rows_of(page.find(id="comparison").table)}
    assert rows == {
        "prediction": "72.5",
        "regression": "71.5",
        "tolerance": "71.3",
        "likelihood": "71.3",
    }
    assert [dt.text for dt in page.select("#refused dt")] == [
        "fatigue-limit",
        "between-series",
        "between-sources",
    ]
    assert "3 series" in page.select("#refused dd")[1].text
    answer = api.get(f"/api/v1/evaluations/{Evaluation.objects.get().pk}/comparison/").json()
    assert [("result" in entry, "error" in entry) for entry in answer["methods"]] == [
        (name in rows, name not in rows) for name in METHODS
    ]
    again = page_of(reader.get(page.select("a[href*='?method=']")[-1]["href"]))
    assert filled_in(again)["method"] == "likelihood"


def test_a_comparison_rests_on_the_stored_tests_exclusions_and_duplicates(api, evaluated):
    original = series_named("Cover plate end 1")
    tests = original.tests.filter(runout=False).values_list("stress_range", "cycles_n4")
    confirm(original, store("Copy", *zip(*tests, strict=True), detail=original.detail))
    exclude = [{"test": series_named(PLATES[1]).tests.first().pk, "reason": "Overloaded"}]
    expected = {
        name: evaluated(*PLATES, exclude=exclude, method=name).outcomes.get().strength
        for name in ("prediction", "likelihood", "between-series")
    }
    evaluation = evaluated(*PLATES, "Copy", exclude=exclude)
    FatigueTest.objects.update(stress_range=50)
    compared = api.get(f"/api/v1/evaluations/{evaluation.pk}/comparison/").json()["methods"]
    found = {e["method"]: e.get("result", {}).get("strength_characteristic") for e in compared}
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_a_large_study_is_a_job(reader, api, evaluated, monkeypatch):
    monkeypatch.setattr(submission, "MAX_TESTS_FOR_INLINE_STUDY", 5)
    address = evaluated("Worked example").get_absolute_url()
    waiting = page_of(reader.get(f"{address}compare/")).find(id="progress")
    assert api.get(f"/api/v1{address}comparison/").status_code == 202
    assert "Waiting for a worker" in reader.get(waiting["hx-get"]).text
    StudyJob.execute(Study.objects.get().pk)
    assert reader.get(waiting["hx-get"])["HX-Refresh"] == "true"
    assert api.get(f"/api/v1{address}comparison/").status_code == 200


def test_an_interrupted_study_says_so_and_is_tried_again(reader, evaluated, monkeypatch):
    monkeypatch.setattr(submission, "MAX_TESTS_FOR_INLINE_STUDY", 5)
    address = f"{evaluated('Worked example').get_absolute_url()}compare/"
    reader.get(address)
    Study.objects.update(attempts=3)
    StudyJob.execute(Study.objects.get().pk)
    assert "interrupted 3 times" in reader.get(address).text
    assert page_of(reader.get(address)).find(id="progress")


def test_one_series_of_many_has_its_own_pages(reader, api, evaluated):
    address = evaluated(*PLATES, mode="each").get_absolute_url()
    page = page_of(reader.get(f"{address}series/{ids_of(PLATES[0])[0]}/"))
    for name in ("Compare methods", "Can I trust it?", "Report"):
        assert "104.4" in page_of(reader.get(page.find("a", string=name)["href"])).main.text
    assert "Name one" in api.get(f"/api/v1{address}comparison/").json()["detail"]
    assert len(rows_of(page_of(reader.get(f"{address}report/")).table)) == 3


def test_an_outlier_is_marked_and_stays(reader, api, evaluated):
    test = series_named("Worked example").tests.last()
    FatigueTest.objects.filter(pk=test.pk).update(stress_range=40)
    evaluation = evaluated("Worked example")
    page = page_of(reader.get(f"{evaluation.get_absolute_url()}checks/"))
    assert [row["S [MPa]"] for row in rows_under(page, "outliers")] == ["40"]
    for name in ("probability-figure", "residuals-figure"):
        sizes = {trace["name"]: len(trace["x"]) for trace in figure_of(page, name)["data"]}
        assert (sizes["Failures"], sizes["Outliers"]) == (9, 1)
    assert sum(figure_of(page, "histogram-figure")["data"][0]["y"]) == 10
    assert "come from one source" in page.main.text
    checks = api.get(f"/api/v1/evaluations/{evaluation.pk}/checks/").json()
    assert [outlier["test"] for outlier in checks["outliers"]] == [test.pk]
    assert evaluation.outcomes.get().result["n"] == 10


@pytest.mark.parametrize("is_older", [False, True])
def test_each_source_is_left_out(reader, api, evaluated, is_older):
    evaluation = evaluated("Worked example", "Q_WG_KMW_B")
    if is_older:
        older = [facts | {"source_ids": None} for facts in evaluation.outcomes.get().series]
        Outcome.objects.update(series=older)
        Evaluation.objects.update(sources={})
    checks = api.get(f"/api/v1/evaluations/{evaluation.pk}/checks/").json()
    without = {entry["name"]: entry for entry in checks["left_out"]}
    entry = without[str(series_named("Q_WG_KMW_B").cited_sources[0])]
    assert entry["strength_characteristic"] == pytest.approx(72.467, abs=1e-3)
    assert entry["change"] == pytest.approx(72.467 - evaluation.outcomes.get().strength, abs=1e-3)
    page = page_of(reader.get(f"{evaluation.get_absolute_url()}checks/"))
    assert "72.5" in [row["Δσc [MPa]"] for row in rows_under(page, "sources")]


def test_the_report_keeps_the_sources_as_they_were(reader, evaluated):
    evaluation = evaluated(search={"detail": ["8.5-3"], "failure_location": ["weld root"]})
    citation = series_named("End plate TB").cited_sources[0].citation
    Source.objects.update(title="Changed")
    text = text_of(page_of(reader.get(f"{evaluation.get_absolute_url()}report/")).main)
    for part in (citation, "only their tests with", "EN 1990", "Fatigue DB version", "TB1"):
        assert part in text
