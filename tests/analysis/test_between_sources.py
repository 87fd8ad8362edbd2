"""The method between-sources on stored tests, on a user's own, and on our exports."""

import csv
import json
from itertools import groupby
from urllib.parse import urlencode

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Study
from fatigue_db.analysis.outcomes import Inputs
from fatigue_db.analysis.studies import compared_methods
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.cli import main
from fatigue_db.history.recording import recording
from fatigue_db.imports.options import Options
from fatigue_db.imports.parse import parse_file
from fatigue_db.records.models import FatigueTest, Series, SeriesSource, Source
from tests.support import ROOT, ids_of, page_of, rows_of, rows_under, series_named, text_of

FILE = ROOT / "examples" / "made_up_sources.csv"
METHOD = "between-sources"
# Calculated separately, for that file.
STRENGTH = pytest.approx(57.49, abs=0.005)


@pytest.fixture
@recording()
def names(db):
    """Stores the file. All sources have one short name, and all series share a second source."""
    rows = list(csv.DictReader(FILE.read_text().splitlines()))
    review = Source.objects.create(title="A review", authors="Made up", year=2001)
    sources = {
        title: Source.objects.create(title=title, authors="Made up", year=2000)
        for title in dict.fromkeys(row["source"] for row in rows)
    }
    for (title, name), tests in groupby(rows, lambda row: (row["source"], row["series"])):
        series = Series.objects.create(name=name)
        for source in (sources[title], review):
            SeriesSource.objects.create(series=series, source=source)
        FatigueTest.objects.bulk_create(
            FatigueTest(series=series, stress_range=t["stress_range"], cycles_n4=t["cycles"])
            for t in tests
        )
    return list(dict.fromkeys(row["series"] for row in rows))


def by_command(capsys, path):
    assert main(["evaluate", str(path), "--method", METHOD, "--json"]) == 0
    return json.loads(capsys.readouterr().out)["strength_characteristic"]


def test_stored_tests_on_the_page_over_rest_and_in_a_comparison(names, evaluated, reader, api):
    address = evaluated(*names, method=METHOD).get_absolute_url()
    result = api.get(f"/api/v1{address}").json()["result"]
    assert (result["strength_characteristic"], result["n_sources"]) == (STRENGTH, 8)
    page = page_of(reader.get(address))
    assert "0.21804" in text_of(page.find(id="working"))
    assert len({row["Source's weight"] for row in rows_under(page, "used")}) > 1
    compared = api.get(f"/api/v1/evaluations/{evaluated(*names).pk}/comparison/").json()
    assert compared["methods"][-1]["result"]["strength_characteristic"] == STRENGTH


def test_only_this_method_goes_out_of_date_and_only_with_a_first_source(names, evaluated):
    evaluations = evaluated(*names, method=METHOD), evaluated(*names, method="between-series")
    series_named(names[0]).source_links.last().delete()
    assert list(map(is_out_of_date, evaluations)) == [False, False]
    series_named(names[1]).source_links.first().delete()
    assert list(map(is_out_of_date, evaluations)) == [True, False]


def test_an_outcome_without_the_ids_of_its_sources_goes_by_their_names(names, evaluated):
    outcome = evaluated(*names).outcomes.get()
    for facts in outcome.series:
        facts["sources"] = [f"Paper {pk}" for pk in facts.pop("source_ids")]
    result = compared_methods(Inputs.of(outcome))[-1]["result"]
    assert result["strength_characteristic"] == STRENGTH


def test_a_series_without_a_source_is_named(names, evaluated):
    series_named(names[0]).source_links.all().delete()
    evaluation = evaluated(*names, method=METHOD)
    assert (evaluation.error_code, names[0] in evaluation.error) == ("source_unknown", True)


def test_the_command_on_a_file_and_on_our_exports(names, evaluated, api, capsys, tmp_path):
    assert by_command(capsys, FILE) == STRENGTH
    evaluation = evaluated(*names)
    search = urlencode({"id": ids_of(*names)}, doseq=True)
    addresses = [
        "search.csv?" + search,
        "search.xlsx?" + search,
        f"evaluations/{evaluation.pk}.xlsx",
    ]
    for address in addresses:
        (tmp_path / "export").write_bytes(
            b"".join(api.get(f"/api/v1/exports/{address}").streaming_content)
        )
        assert by_command(capsys, tmp_path / "export") == STRENGTH, address


def test_series_of_one_name_stay_apart_in_an_evaluations_workbook(names, api, capsys, tmp_path):
    ids = ids_of(*names)
    Series.objects.filter(pk__in=ids).update(name="Stiffener")
    pk = api.post("/api/v1/evaluations/", {"series": ids}, content_type="application/json").json()[
        "id"
    ]
    EvaluationJob.execute(pk)
    response = api.get(f"/api/v1/exports/evaluations/{pk}.xlsx")
    (tmp_path / "export").write_bytes(b"".join(response.streaming_content))
    assert by_command(capsys, tmp_path / "export") == STRENGTH


def test_a_comparison_from_before_the_method_gains_it(evaluated, api):
    address = f"/api/v1/evaluations/{evaluated('Worked example').pk}/comparison/"
    whole = api.get(address).json()
    Study.objects.update(content=Study.objects.get().content[:-1])
    assert api.get(address).json() == whole


def test_own_tests_uploaded(reader):
    data = {"file": SimpleUploadedFile("tests.csv", FILE.read_bytes()), "method": METHOD}
    page = page_of(reader.post(reverse("own-tests"), data))
    assert text_of(page.find(id="strength")) == "Δσc = 57.5 MPa"


def test_own_tests_whose_papers_number_their_series_alike(reader):
    def compared(heading):
        rows = [line.split(",") for line in FILE.read_text().splitlines()[1:]]
        lines = [[heading, "Serie", "Schwingbreite", "Lastwechsel"]]
        lines += [[source, f"S{series[-1]}", *test] for source, series, *test in rows]
        data = {"text": "\n".join(map("\t".join, lines)), "method": "prediction", "compare": ""}
        table = page_of(reader.post(reverse("own-tests"), data)).find(id="comparison").table
        return {row["Method"]: row["Δσc [MPa]"] for row in rows_of(table)}

    assert compared("Quelle") == compared("Prüfer") | {METHOD: "57.5"}


def test_an_import_keeps_the_column_as_text(db):
    bundle = parse_file(FILE.read_bytes(), FILE.name, Options()).bundle
    assert (len(bundle.sources), len(bundle.series)) == (1, 19)
    assert bundle.series[0].values["extra"] == {"source": "Source 1"}
