"""Evaluations as downloads."""

import io
import json

import openpyxl
import pytest
from django.template.loader import render_to_string

from evaluation.methods import METHODS
from fatigue_db import __version__
from fatigue_db.exchange.reading import UnreadableFileError
from tests.duplicates.support import CYCLES, STRESS, confirm, misread, store
from tests.exchange.formats.support import empty_database, read
from tests.exports.test_downloads import body
from tests.support import WORKED_STRENGTH, series_named


def download(client, evaluation, ending):
    return body(client.get(f"/api/v1/exports/evaluations/{evaluation.pk}.{ending}"))


def sheets(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    tables = {sheet.title: list(sheet.values) for sheet in book}
    about = dict(tables.pop("About"))
    return about, {
        name: [dict(zip(head, row, strict=True)) for row in rows]
        for name, (head, *rows) in tables.items()
    }


def test_it_comes_from_the_stored_copy(api, evaluated):
    evaluation = evaluated("Worked example")
    empty_database()
    document = json.loads(download(api, evaluation, "json"))
    (outcome,) = document["outcomes"]
    assert outcome["result"]["strength_characteristic"] == pytest.approx(WORKED_STRENGTH, abs=1e-3)
    assert (document["selection"], document["software_version"]) == ("Worked example", __version__)
    assert [test["used"] for test in outcome["tests"]] == [True] * 10

    about, tables = sheets(download(api, evaluation, "xlsx"))
    (result,) = tables["Results"]
    assert result["strength_characteristic [MPa]"] == outcome["result"]["strength_characteristic"]
    assert (about["Method"], about["Evaluated with version"]) == ("prediction", __version__)
    assert tables["Series"][0]["sources"] == outcome["series"][0]["sources"][0]
    assert tables["Series"][0]["sources"].startswith("Bartsch")


def test_a_spectrum_of_a_later_series_gets_its_column(api, evaluated):
    store("Constant", STRESS, CYCLES)
    variable = store("Variable", [300, 250, 200], [400_001, 700_001, 1_500_001])
    variable.constant_amplitude, variable.spectrum = False, "1: 4; 0.5: 100"
    variable.save()
    _, tables = sheets(download(api, evaluated("Constant", "Variable"), "xlsx"))
    assert [row["spectrum"] for row in tables["Series"]] == [None, "1: 4; 0.5: 100"]


def test_it_has_the_warnings_of_the_result(api, evaluated):
    evaluation = evaluated("End plate LA")
    _, tables = sheets(download(api, evaluation, "xlsx"))
    messages = [warning["message"] for warning in evaluation.outcomes.get().result["warnings"]]
    assert tables["Results"][0]["warnings"] == len(messages)
    assert [row["message"] for row in tables["Warnings"]] == messages != []


def test_a_test_that_was_left_out_has_its_reason(api, evaluated):
    test = series_named("Worked example").tests.first()
    evaluation = evaluated("Worked example", exclude=[{"test": test.pk, "reason": "=grip"}])
    _, tables = sheets(download(api, evaluation, "xlsx"))
    (left_out,) = (row for row in tables["Tests"] if row["used"] == "no")
    assert left_out["id"] == test.pk
    assert "=grip" in left_out["reason"]


def test_a_confirmed_duplicate_is_marked_as_not_used(api, evaluated):
    confirm(store("Original", STRESS, CYCLES), store("Copy", misread(STRESS), misread(CYCLES)))
    _, tables = sheets(download(api, evaluated("Original", "Copy"), "xlsx"))
    assert [(row["series"], row["used"], row["reason_code"]) for row in tables["Tests"]] == [
        *[("Original", "yes", None)] * 9,
        *[("Copy", "no", "duplicate")] * 9,
    ]


@pytest.mark.parametrize("method", METHODS)
def test_series_by_series_with_refusals(api, evaluated, method):
    evaluation = evaluated(mode="each", method=method)
    outcomes = json.loads(download(api, evaluation, "json"))["outcomes"]
    _, tables = sheets(download(api, evaluation, "xlsx"))
    assert len(outcomes) == len(tables["Results"]) == len(tables["Series"]) == 38
    assert len(tables["Tests"]) == 312
    assert any(row["error"] for row in tables["Results"])
    assert all((row["used"] == "no") == bool(row["reason"]) for row in tables["Tests"])
    used = sum(row["used"] == "yes" for row in tables["Tests"])
    assert used == sum(outcome["result"]["n"] for outcome in outcomes if outcome["result"])


def test_a_failed_evaluation_gives_its_cause(api, evaluated):
    evaluation = evaluated("Worked example", failure_location="bolt")
    about, tables = sheets(download(api, evaluation, "xlsx"))
    assert about["Status"] == f"failed. {evaluation.error}"
    assert {row["used"] for row in tables["Tests"]} == {"no"}


def test_one_that_has_not_finished_is_refused(api, reader, queued):
    evaluation = queued("Worked example")
    address = f"/exports/evaluations/{evaluation.pk}.xlsx"
    for response in (reader.get(address), api.get(f"/api/v1{address}")):
        assert (response.status_code, "still queued" in response.text) == (409, True)
    assert not render_to_string("exports/evaluation_links.html", {"evaluation": evaluation}).strip()


@pytest.mark.parametrize("ending", ["xlsx", "json"])
def test_it_is_linked_and_is_not_taken_for_records(reader, evaluated, ending):
    evaluation = evaluated("Worked example")
    address = f"/exports/evaluations/{evaluation.pk}.{ending}"
    assert address in render_to_string("exports/evaluation_links.html", {"evaluation": evaluation})
    with pytest.raises(UnreadableFileError, match="an exported evaluation"):
        read(body(reader.get(address)))
