"""Evaluating without saving."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.analysis.own_tests.forms import MAX_FILE_BYTES, MAX_TESTS
from fatigue_db.records.models import FatigueTest
from tests.support import CYCLES, STRESS, errors_at, filled_in, page_of, rows_under, text_of

ADDRESS = "/evaluations/own/"
WORKED = "Δσc = 72.5 MPa"


def table(heading="Stress range [MPa]", stresses=STRESS):
    rows = (f"{stress}\t{cycles:.0f}" for stress, cycles in zip(stresses, CYCLES, strict=True))
    return "\n".join([f"{heading}\tCycles", *rows])


def send(client, page=None, **changes):
    page = page or page_of(client.get(ADDRESS))
    return page_of(client.post(ADDRESS, filled_in(page) | changes))


def strength(page):
    figure = page.find(id="strength")
    return figure and text_of(figure)


def test_pasted_tests_get_the_full_evaluation_and_nothing_is_written(reader):
    with CaptureQueriesContext(connection) as queries:
        page = send(reader, text=table() + "\n70\t>4000000")
    assert strength(page) == WORKED
    assert "10 failures and 1 run-out" in text_of(page.find(id="reading"))
    assert len(rows_under(page, "used")) == 10
    assert [row["Specimen"] for row in rows_under(page, "left-out")] == ["line 12"]
    assert "log a − k · s" in text_of(page.find(id="working"))
    assert {query["sql"].split()[0] for query in queries} == {"SELECT"}


def test_they_are_drawn_over_the_stored_tests_of_a_detail(reader):
    page = send(reader, text=table(), detail="8.5-1")
    figure = json.loads(page.find(id="figure").string)
    stored = FatigueTest.objects.filter(series__detail__code="8.5-1")
    grey = [trace for trace in figure["data"] if trace["name"] == "Stored tests of 8.5-1"]
    stresses = sorted(stress for trace in grey for stress in trace["y"])
    assert stresses == sorted(stored.values_list("stress_range", flat=True)) != []
    low, high = (10**end for end in figure["layout"]["yaxis"]["range"])
    assert low < min(stresses + STRESS) < max(stresses + STRESS) < high
    assert strength(page) == WORKED
    assert "detail 8.5-1" in text_of(page.find(id="catalogue-category"))


def test_a_detail_without_tests_still_gives_its_slope_and_symbol(reader):
    page = send(reader, text=table(), detail="8.1-6")
    assert "No tests are stored for detail 8.1-6" in text_of(page.find(id="compared"))
    assert strength(page).startswith("Δτc")
    assert "m = 5" in text_of(page.select_one(".verdict"))


def test_a_file_in_a_german_dialect(reader):
    rows = (f"{s},0;{n:_.0f}".replace("_", ".") for s, n in zip(STRESS, CYCLES, strict=True))
    content = "\r\n".join(["Spannungsschwingbreite [N/mm²];Lastwechsel", *rows]).encode("cp1252")
    assert strength(send(reader, file=SimpleUploadedFile("a.csv", content))) == WORKED


def test_an_open_question_is_asked_and_its_answer_holds_only_for_these_tests(reader):
    halves = table("Stress", [stress / 2 for stress in STRESS])
    asked = send(reader, text=halves)
    assert strength(asked) is None
    assert "amplitudes" in text_of(asked.select_one(".question"))
    answered = send(reader, asked, **{"answer.stress_is": "amplitude"})
    assert strength(answered) == WORKED

    mistyped = send(reader, answered, slope="steep")
    assert "must be “free” or a number" in errors_at(mistyped, "slope")
    assert strength(send(reader, mistyped, slope="3")) == WORKED

    other = send(reader, answered, text=table("Stress"))
    assert strength(other) is None
    assert "earlier answers" in text_of(other.main)


def test_one_series_of_several_can_be_chosen(reader):
    lines = table().splitlines()
    text = [f"{lines[0]}\tseries", *(f"{line}\t<u>A" for line in lines[1:]), "100\t9000\tB"]
    pooled = send(reader, text="\n".join(text))
    assert len(rows_under(pooled, "used")) == 11
    assert pooled.find("u") is None
    assert strength(send(reader, pooled, series="<u>A")) == WORKED
    assert "At least 3 failures" in text_of(send(reader, pooled, series="B").main)


@pytest.mark.parametrize(
    ("sent", "cause"),
    [
        ({}, "Paste your tests or choose a file"),
        ({"text": table().replace("107000", "l07000")}, "Line 5, column Cycles: 'l07000'"),
        ({"text": "Dear all"}, "No line has the headings"),
        ({"text": table(), "file": b"x"}, "but not both"),
        ({"file": b"1 2\n" * MAX_FILE_BYTES}, "This page takes 2 MB"),
        ({"text": "stress_range,cycles\n" + "90,50001\n" * (MAX_TESTS + 1)}, "takes 5,000 tests"),
    ],
    ids=["nothing", "bad cell", "prose", "both", "large", "many"],
)
def test_a_refusal_names_its_cause_and_keeps_the_text(reader, sent, cause):
    files = {"file": SimpleUploadedFile("a.txt", sent["file"])} if "file" in sent else {}
    page = send(reader, **sent | files)
    assert cause in text_of(page.select_one(".note.error"))
    assert strength(page) is None
    assert page.textarea.get_text().strip() == sent.get("text", "").strip()


def offered(page):
    labels = page.select(".question label:has(input[type=radio])")
    return {text_of(label): {label.input["name"]: label.input["value"]} for label in labels}


def test_an_unknown_heading_can_be_answered_as_amplitudes(reader):
    page = send(reader, text=table("Ampiezza", [stress / 2 for stress in STRESS]))
    (answer,) = (v for label, v in offered(page).items() if label.startswith("stress amplitude"))
    page = send(reader, page, **answer)
    assert strength(page) == WORKED
    assert strength(send(reader, page)) == WORKED


def test_answers_can_be_typed_and_last_from_one_question_to_the_next(reader):
    text = "Loads in kN\n" + table("Range", [stress / 4 for stress in STRESS])
    page = send(reader, text=text + "\n# non rompue\n17.5\t4000000")
    page = send(reader, page, **{"typed.stress_factor": "4"})
    assert strength(page) is None
    assert strength(send(reader, page, **offered(page)["line 14"])) == WORKED
