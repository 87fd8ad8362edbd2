"""The chapter of a stored derivation, and the pages behind its funnel."""

import json
import math
import statistics

import pytest
from scipy import stats

from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.reports import funnel, links
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.history.recording import recording
from fatigue_db.records.models import FatigueTest, Series
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive, whole
from tests.support import page_of, text_of

HOSTILE = '<img src=x onerror="alert(1)"></script>'


def opened(client, derivation, rest=""):
    return page_of(client.get(f"/derivations/{derivation.pk}/{rest}"))


def words(page, selector):
    return text_of(page.select_one(selector))


def cells(page, selector):
    return [list(map(text_of, row.select("td"))) for row in page.select(f"{selector} tbody tr")]


def links_in(page, selector):
    return [link["href"] for link in page.select(f"{selector} a:not(.explain)")]


def traces(page, source="figure"):
    data = json.loads(page.select_one(f"script#{source}").string)["data"]
    return {trace["name"]: trace for trace in data if trace.get("showlegend", True)}


def predicted(*series):
    """Gives Δσc of these series by the textbook's prediction bound, with m = 3."""
    tests = FatigueTest.objects.filter(series__in=series)
    log_a = [math.log10(test.cycles_n0 * test.stress_range**3) for test in tests]
    k = stats.t.ppf(0.95, len(log_a) - 1) * math.sqrt(1 + 1 / len(log_a))
    return (10 ** (statistics.mean(log_a) - k * statistics.stdev(log_a)) / 2e6) ** (1 / 3)


def test_the_end_plate_shows_the_reports_numbers(reader, user):
    derivation = derive(user, "8.5-14")
    for rest in ("", "print/"):
        page = opened(reader, derivation, rest)
        assert words(page, "#summary") == derivation.summary
        assert (
            words(page, "#level") == words(page, ".running-head .evidence") == "Verified evidence"
        )
        # Table 8-5 of the report, row 4.
        name, n, sources, slope, _, _, strength, *rest = cells(page, "#statistics")[0]
        assert (name, n, sources, slope, strength) == (
            "Everything together",
            "11",
            "1",
            "3",
            "45.7",
        )
        assert rest == ["–", "–", "45"]
    assert cells(page, "#margins")[0][3].startswith("40 (+14 %) supported")
    assert "An interval needs 3 sources" in words(page, "#footnotes")
    assert "A second source" in words(page, "#missing")
    assert page.select_one("#catalogue")
    assert page.select("#requirements li")
    assert page.select_one(".portrait img")["src"].endswith("8.5-14.svg")
    line = traces(page)["Δσc = 45.7 MPa, m = 3"]
    assert line["y"][0] * (line["x"][0] / 2e6) ** (1 / 3) == pytest.approx(45.7, abs=0.05)
    assert line["line"]["dash"] == "solid"
    # Fewer than 10 failures give only the step below.
    assert ["61.7", "(56)"] in [[row[6], row[-1]] for row in cells(page, "#statistics") if row[6:]]


def test_a_funnel_accounts_for_every_test_and_each_count_leads_to_its_series(reader, user):
    derivation = derive(user, "8.4-6")
    page = opened(reader, derivation)
    rows = cells(page, "#steps")
    assert rows[0][1] == "49"
    assert rows[-1][1] == "0"
    assert sum(int(row[4] or 0) + int(row[5] or 0) for row in rows) == 49
    assert not page.select("#strength, #statistics, #sources-plot, #other-level form")
    drawn = json.loads(page.select_one("script#figure").string)["data"]
    assert sum(len(trace["x"]) for trace in drawn if trace.get("meta") == "left-out") == 49
    assert not [trace for trace in drawn if trace["name"].startswith(("Δσ", "Mean"))]
    for row in page.select("#steps tbody tr"):
        for cell in [row.select("td")[index] for index in (1, 4, 5, 6)]:
            if cell.a:
                listed = cells(page_of(reader.get(cell.a["href"])), "#series")
                assert sum(int(one[2].split()[0]) for one in listed) == int(text_of(cell))


def test_a_series_that_fails_a_rule_in_part_and_omits_it_in_part(contributor, user):
    mixed = add_evidence("Mixed", size=12)
    tests = list(mixed.tests.values_list("pk", flat=True))
    FatigueTest.objects.filter(pk__in=tests[:2]).update(stress_ratio=-1)
    FatigueTest.objects.filter(pk__in=tests[2:5]).update(stress_ratio=None)
    derivation = derive(user, STIFFENER)
    for kind, count in {"failed": 2, "not_reported": 3, "left": 7}.items():
        page = opened(contributor, derivation, f"funnel/stress_ratio/?kind={kind}")
        assert cells(page, "#series")[0][:3] == ["Mixed", "Mixed (2020) Review", f"{count} of 12"]
    # The queue of the review would not list a settled series, but its paper's page does.
    assert links_in(page, ".toolbar") == [f"/series/?id={mixed.pk}"]
    assert f"/review/{mixed.sources.get().pk}/#series-{mixed.pk}" in links_in(page, "#series")
    address = f"/derivations/{derivation.pk}/funnel/"
    assert contributor.get(f"{address}colour/").status_code == 404
    assert contributor.get(f"{address}stress_ratio/?kind=lost").status_code == 400


def test_too_many_series_for_an_address_are_linked_page_by_page(reader, user, monkeypatch):
    monkeypatch.setattr(links, "MAX_LINKED_SERIES", 2)
    monkeypatch.setattr(funnel, "SERIES_PER_PAGE", 2)
    last = [add_evidence(name) for name in "ABC"][-1]
    page = opened(reader, derive(user, STIFFENER), "funnel/candidates/?page=2")
    assert links_in(page, ".toolbar") == [f"/series/?id={last.pk}"]
    assert "18 tests in 3 series from 3 sources" in words(page, "#count")


def test_the_weight_of_each_source(contributor, user):
    large, weak, third = add_evidence("A", size=12), add_evidence("B", 70), add_evidence("C")
    add_evidence("Ground", treatment="ground")
    derivation = derive(user, STIFFENER)
    page = opened(contributor, derivation)
    rows, every, without = (
        cells(page, "#source-weights"),
        predicted(large, weak, third),
        predicted(large, third),
    )
    assert [row[1:4] for row in rows] == [["1", "12", "50.0 %"], *[["1", "6", "25.0 %"]] * 2]
    assert rows[1][5:] == [f"{without:.1f}", f"{without - every:+.1f}"]
    assert f"[2] B (2020): from {every:.1f} to {without:.1f} MPa" in words(page, "#weightiest")
    source = weak.sources.get().pk
    assert links_in(page, "#source-weights tbody tr:nth-child(2) .row-actions") == [
        f"/review/{source}/#series-{weak.pk}",
        f"/derivations/new/?from={derivation.pk}&source={source}",
    ]
    assert traces(page, "sources-figure")["Mean of a series"]["y"] == pytest.approx(
        [110, 70, 110], rel=0.06
    )
    assert len(page.select("#used-sources li")) == 3
    assert "6 tests, lost to: Post-treatment" in words(page, "#unused-sources")
    assert "not 90 %" in words(page, "#coverage")
    assert "A gap" in words(page, ".unsettled")


def test_indicative_evidence_never_looks_verified(reader, user):
    papers = add_suggested()
    derivation = derive(user, "8.4-6", "indicative")
    page = opened(reader, derivation)
    assert words(page, "#level") == "Indicative evidence"
    assert f"{predicted(*papers):.1f} MPa" in words(page, "#strength")
    assert not page.select(".mark.applies, .mark.refused")
    assert "Category" not in words(page, "#statistics thead")
    for source in ("figure", "evidence-figure", "sources-figure"):
        figure = json.loads(page.select_one(f"script#{source}").string)
        assert "Indicative evidence" in [note["text"] for note in figure["layout"]["annotations"]]
        for trace in figure["data"]:
            assert trace.get("line", {}).get("dash") != "solid"
            if "color" in trace.get("marker", {}):
                assert trace["marker"]["symbol"].endswith("-open")
    assert len(cells(page, "details#review")) == 10

    address = f"/evaluations/{whole(derivation)['evaluation']}/"
    assert address in links_in(page, "#statistics")
    for tab in ("", "report/"):
        result = page_of(reader.get(address + tab))
        assert links_in(result, "#subset-of") == [f"/derivations/{derivation.pk}/#subsets"]
        assert words(result, ".verdict .evidence") == "Indicative evidence"
        assert words(result, "#category").startswith("None")
        assert "by hand" not in text_of(result)
    between = whole(derivation)["between_sources"]["strength_characteristic"]
    assert words(page, "#between-sources").endswith(f" {between:.1f} MPa")


def test_only_a_verified_subset_confirms_a_design_curve(reader, user):
    for number in range(10):
        add_evidence(f"Paper {number}")
    for evidence, verdict in {"verified": "confirms 71.0", "indicative": "no verdict"}.items():
        evaluation = whole(derive(user, STIFFENER, evidence))["evaluation"]
        panel = page_of(reader.get(f"/design/overlay/?evaluation={evaluation}&curve=en:71"))
        assert verdict in text_of(panel)
    assert "No verdict: indicative evidence" in text_of(panel)


def test_a_category_without_a_verdict_is_in_brackets(reader, user):
    add_evidence("Short", size=12, properties={"weld_toe_distance": 30})
    for changes, is_bracketed in (({}, False), ({"slope": 4}, True)):
        page = opened(reader, derive(user, STIFFENER, **changes))
        assert bool(page.select(".mark.applies")) != is_bracketed
        assert cells(page, "#statistics")[0][-1].startswith("(") == is_bracketed


def test_a_shear_detail_is_drawn_with_its_symbol_and_slope(reader, user):
    points = [(stress, round(2e6 * (100 / stress) ** 5)) for stress in range(110, 230, 10)]
    points[0] = (110, 900_000)
    add_evidence(
        "Lap", detail="8.5-9", loading="shear", points=points, tests={"failure_location": None}
    )
    page = opened(reader, derive(user, "8.5-9", "indicative"))
    assert "Δσ" not in words(page, "#summary") + words(page, "#statistics thead")
    figure = json.loads(page.select_one("script#figure").string)
    assert "Δτ" in figure["layout"]["yaxis"]["title"]["text"]
    line = next(trace for name, trace in traces(page).items() if name.startswith("Today"))
    at_reference = [y * (x / 2e6) ** (1 / 5) for x, y in zip(line["x"], line["y"], strict=True)]
    assert at_reference == pytest.approx([80, 80])


def test_a_verified_subset_keeps_its_category(reader, user):
    derivation = derive(user, "8.5-14")
    result = page_of(reader.get(f"/evaluations/{whole(derivation)['evaluation']}/"))
    assert words(result, "#category") == "45"
    assert words(result, "#subset-of .evidence") == "Verified evidence"


def test_too_little_evidence_leads_to_the_review_and_the_other_level(contributor, user):
    papers = add_suggested(3)
    indicative = opened(contributor, derive(user, "8.4-6", "indicative"))
    assert not indicative.select("#strength, #margins")
    assert "Δσc =" not in str(indicative)
    assert "7 more sources" in words(indicative, "#missing")

    derivation = derive(user, "8.4-6")
    page = opened(contributor, derivation)
    assert "18 failures in 3 series from 3 sources" in words(page, "#other-level")
    assert "a check against the paper" in words(page, "#missing")
    expected = {f"/review/{paper.sources.get().pk}/#series-{paper.pk}" for paper in papers}
    assert expected | {"/review/?suggested_detail=8.4-6"} <= set(links_in(page, "#missing"))
    step = opened(contributor, derivation, "funnel/assignment/?kind=not_reported")
    queue = page_of(contributor.get(links_in(step, ".toolbar")[1]))
    assert len(cells(queue, "table")) == 3
    form = page.select_one("#other-level form")
    contributor.post(form["action"], {box["name"]: box["value"] for box in form.select("input")})
    assert Derivation.objects.values_list("evidence", "previous")[0] == (
        "indicative",
        derivation.pk,
    )


def test_without_a_candidate(contributor, user):
    page = opened(contributor, derive(user, "8.1-1"))
    assert "No test is assigned" in words(page, "#summary")
    assert "/sources/new/" in links_in(page, "#add")
    assert not page.select(".plot, #steps")


def test_many_categories_are_shown_as_their_range(reader, user):
    add_evidence("Cruciform", detail="8.5-1", size=12)
    page = opened(reader, derive(user, "8.5-1"))
    assert cells(page, "#margins")[0][2].startswith("40 to 80 (")
    assert {"Today: 80 (max)", "Today: 40 (min)"} <= {
        name.replace(", proposed", "") for name in traces(page)
    }


def test_it_stays_as_it_was_when_a_series_is_deleted(reader, user):
    gone, _ = add_evidence("Gone"), add_evidence("Kept")
    derivation = derive(user, STIFFENER)
    before = opened(reader, derivation)
    assert not before.select("#out-of-date")
    with recording():
        source = gone.sources.get()
        Series.objects.get(pk=gone.pk).delete()
        source.delete()
    page = opened(reader, derivation)
    assert cells(page, "#statistics") == cells(before, "#statistics")
    assert page.select_one("#out-of-date [name=again]")["value"] == str(derivation.pk)
    assert "(deleted since)" in words(page, "#used-sources")
    listed = cells(opened(reader, derivation, "funnel/candidates/"), "#series")
    assert listed[0][0] == "Gone (deleted since)"


def test_users_text_stays_text(reader, user):
    add_evidence(
        HOSTILE, title=HOSTILE, properties={"plate_thickness": 10}, tests={"specimen": "<b>1"}
    )
    add_evidence("Plain", properties={"plate_thickness": 20})
    exclude = [{"series": add_evidence("Odd").pk, "reason": HOSTILE}]
    splits = [{"search": "plate_thickness=10", "name": HOSTILE}]
    derivation = derive(user, STIFFENER, name=HOSTILE, exclude=exclude, splits=splits)
    for rest in ("funnel/left_out/?kind=failed", "funnel/candidates/", "print/", ""):
        page = opened(reader, derivation, rest)
        assert words(page, "#name") == HOSTILE
        assert not page.select("[onerror]")
    assert HOSTILE in words(page, "#departures")
    assert HOSTILE in words(page, "#statistics")
    for source in ("figure", "evidence-figure", "sources-figure", "figure-thickness"):
        text = json.dumps(json.loads(page.select_one(f"script#{source}").string))
        assert "&lt;img" in text
        assert "<img" not in text
        assert "<b>" not in text


def test_waiting_cancelling_and_failing(reader, user):
    derivation = submit(user, subjects()["8.5-14"], "best", {})
    address = derivation.get_absolute_url()
    page = opened(reader, derivation)
    assert "Waiting for a worker" in words(page, "#progress")
    assert not page.select(".evidence")
    assert "HX-Refresh" not in reader.get(page.select_one("#progress")["hx-get"])
    assert reader.get(f"{address}funnel/candidates/").url == address
    assert reader.post(f"{address}cancel/").url == address
    assert reader.get(f"{address}progress/")["HX-Refresh"] == "true"
    page = opened(reader, derivation, "print/")
    assert "cancelled" in words(page, "#error")
    assert page.select("[name=again]")


def test_every_heading_has_its_explanation(reader, user):
    page = opened(reader, derive(user, "8.5-14"))
    fields = page_of(reader.get("/fields/"))
    for heading in page.select("th"):
        assert fields.find(id=heading.select_one(".explain")["href"].partition("#")[2])
