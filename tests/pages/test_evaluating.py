"""The evaluation form and the result page."""

import json
import math
from datetime import timedelta

import pytest
from django.utils import timezone

from fatigue_db.analysis.models import Evaluation
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.catalogue.models import Detail, DetailCategory
from fatigue_db.records.models import FatigueTest, Series
from tests.support import (
    CYCLES,
    STRESS,
    filled_in,
    page_of,
    rows_of,
    rows_under,
    series_named,
    text_of,
)


@pytest.fixture
def form(reader):
    """The address and the values of the worked example's form, and its first test."""
    series = series_named("Worked example")
    address = f"/evaluations/new/?series={series.pk}"
    return address, filled_in(page_of(reader.get(address))), series.tests.first().pk


def result_page(client, response):
    EvaluationJob.execute(Evaluation.objects.first().pk)
    return page_of(client.get(response["Location"]))


def test_the_result_can_be_checked_from_the_page(reader, form):
    address, values, _ = form
    assert float(values["runout_limit"]) == 5e6
    page = result_page(reader, reader.post(address, values))
    assert text_of(page.find(id="strength")) == "Δσc = 72.5 MPa"
    assert text_of(page.find(id="category")) == "71"
    assert "72.4 MPa" in text_of(page.find(id="published-strength"))

    log_a = [math.log10(n * s**3) for s, n in zip(STRESS, CYCLES, strict=True)]
    for row, s, n, own in zip(rows_under(page, "used"), STRESS, CYCLES, log_a, strict=True):
        shown = [float(cell.replace(",", "")) for cell in list(row.values())[3:]]
        expected = [s, n, math.log10(s), math.log10(n), own, (own - sum(log_a) / 10) ** 2]
        assert shown == pytest.approx(expected, abs=6e-6)
    assert f"{sum(log_a):.5f} / 10 = 12.10" in text_of(page.find(id="working"))


def test_the_lines_of_the_diagram_pass_through_the_strengths(reader, evaluated):
    page = page_of(reader.get(evaluated("Worked example").get_absolute_url()))
    lines = [t for t in json.loads(page.find(id="figure").string)["data"] if t["mode"] == "lines"]
    for line, strength in zip(lines, (85.94, 72.467), strict=True):
        at_two_million = [
            s * (n / 2e6) ** (1 / 3) for n, s in zip(line["x"], line["y"], strict=True)
        ]
        assert at_two_million == pytest.approx([strength] * 2, abs=5e-3)


def test_an_unticked_test_is_listed_plotted_and_kept(reader, form):
    address, values, test = form
    del values[f"use-{test}"]
    page = result_page(reader, reader.post(address, values | {f"reason-{test}": "Overloaded"}))
    traces = {trace["name"]: trace for trace in json.loads(page.find(id="figure").string)["data"]}
    assert [row["Reason for leaving out"] for row in rows_under(page, "left-out")] == ["Overloaded"]
    assert (traces["Left out"]["x"], len(traces["Failures"]["x"])) == ([42000], 9)
    assert "Only 9 failures" in text_of(page.find(id="warnings"))
    assert FatigueTest.objects.filter(pk=test).exists()


@pytest.mark.parametrize(
    ("reason", "typed", "cause"),
    [
        ("", {"slope": "5"}, "Say why this test is left out"),
        ("Overloaded", {"slope": "-3"}, "The slope must be"),
        ("Overloaded", {"slope": "nan"}, "The slope must be"),
        ("Overloaded", {"runout_limit": "5 Mio"}, "The run-out limit must be"),
    ],
)
def test_a_mistake_is_named_and_nothing_typed_is_lost(reader, form, reason, typed, cause):
    address, values, test = form
    del values[f"use-{test}"], values["csrfmiddlewaretoken"]
    values |= {f"reason-{test}": reason, **typed}
    page = page_of(reader.post(address, values))
    again = filled_in(page)
    del again["csrfmiddlewaretoken"]
    assert cause in text_of(page.select_one(".errorlist"))
    assert again == values
    assert not Evaluation.objects.exists()


def test_a_form_sent_twice_in_a_moment_gives_one_evaluation(reader, form):
    address, values, _ = form
    first = reader.post(address, values)["Location"]
    assert reader.post(address, values)["Location"] == first
    assert reader.post(address, values | {"slope": "5"})["Location"] != first
    Evaluation.objects.update(created_at=timezone.now() - timedelta(minutes=1))
    assert reader.post(address, values)["Location"] != first


def test_a_test_added_while_the_form_was_open_is_not_taken_as_unticked(reader, form):
    address, values, _ = form
    series_named("Worked example").tests.create(stress_range=100, cycles_n0=10**6)
    assert len(rows_under(result_page(reader, reader.post(address, values)), "used")) == 11


def test_the_page_shows_progress_until_the_job_is_done(reader, queued):
    evaluation = queued("Worked example")
    waiting = page_of(reader.get(evaluation.get_absolute_url())).find(id="progress")
    assert "Waiting for a worker" in text_of(waiting)
    Evaluation.objects.update(status="running", progress=0.4)
    assert "40 % done" in text_of(page_of(reader.get(waiting["hx-get"])))
    Evaluation.objects.update(status="queued")
    EvaluationJob.execute(evaluation.pk)
    assert reader.get(waiting["hx-get"])["HX-Refresh"] == "true"


def test_series_by_series_shows_results_beside_errors(reader, evaluated):
    evaluation = evaluated("End plate A", "End plate TB", mode="each")
    page = page_of(reader.get(evaluation.get_absolute_url()))
    refused, done = rows_of(page.table)
    assert "At least 3 failures" in refused["Warnings or error"]
    assert (done["Δσc [MPa]"], done["Category"], done["Catalogue"]) == ("61.7", "56", "36*")
    own_pages = [page_of(reader.get(link["href"])) for link in page.select("td.name a")]
    assert "No result" in text_of(own_pages[0].main)
    assert text_of(own_pages[1].find(id="strength")) == "Δσc = 61.7 MPa"


def test_an_outdated_page_shows_what_it_showed_and_offers_a_rerun(reader, evaluated):
    series = series_named("End plate TB")
    exclude = [{"test": series.tests.first().pk, "reason": "Overloaded"}]
    address = evaluated("End plate TB", slope=4.5, exclude=exclude).get_absolute_url()
    before = page_of(reader.get(address)).main
    series.tests.update(stress_range=50)
    series.previous_evaluations.all().delete()
    Series.objects.update(name="Renamed")
    DetailCategory.objects.update(category=160)

    after = page_of(reader.get(address)).main
    notice = after.select_one("p.note.warning").extract()
    assert "Out of date" in text_of(notice)
    assert text_of(after) == text_of(before)
    rerun = filled_in(page_of(reader.get(notice.a["href"])))
    assert (rerun["slope"], rerun[f"reason-{exclude[0]['test']}"]) == ("4.5", "Overloaded")
    assert f"use-{exclude[0]['test']}" not in rerun


def test_shear_is_written_with_tau(reader, evaluated):
    Series.objects.update(detail=Detail.objects.filter(stress_kind="shear").first())
    page = page_of(reader.get(evaluated("Worked example").get_absolute_url()))
    assert text_of(page.find(id="strength")).startswith("Δτc = ")
