"""Derivations as downloads, and the script that recomputes them."""

import io
import json
import math

import openpyxl
import pytest

from benchmarks import derivation_check
from fatigue_db import __version__
from fatigue_db.derivation.judgements import record
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.exchange.datasets.wfd.drafts import CREDIT, REMARK
from fatigue_db.exchange.reading import Choices, UnreadableFileError, read_tests
from fatigue_db.records.models import Series, Source
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive
from tests.exchange.formats.support import read
from tests.exports.test_downloads import body
from tests.exports.test_evaluations import sheets
from tests.project.test_structure import imports_in
from tests.support import ROOT

FORMULA = '=HYPERLINK("x")'


def download(client, derivation, ending):
    return body(client.get(f"/api/v1/exports/derivations/{derivation.pk}.{ending}"))


@pytest.fixture
def derivation(user):
    """Twelve papers, some with several series, and candidates that the rules leave out."""
    papers = add_suggested(12)
    for number, paper in enumerate(papers[:5]):
        own = {"source": paper.sources.get(), "size": 5 + number, "scale": "large"}
        add_evidence(f"More {number}", 80 + 9 * number, detail=None, remarks=REMARK, **own)
    papers[0].tests.create(stress_range=60, cycles_n6=10**7, runout=True, stress_ratio=0.1)
    add_evidence("Compressed", detail=None, tests={"stress_ratio": -math.inf})
    refused = add_evidence(FORMULA, detail=None, tests={"specimen": FORMULA})
    changes = {"exclude": [{"series": refused.pk, "reason": FORMULA}], "splits": ["scale"]}
    return derive(user, "8.4-6", "indicative", name=FORMULA, **changes)


def test_both_files_hold_the_chapter_after_its_series_are_gone(api, reader, user, derivation):
    user.role = "curator"
    record(user, derivation, 71, FORMULA)
    over_rest = api.get(f"/api/v1/derivations/{derivation.pk}/").json()
    Series.objects.all().delete()
    document = json.loads(download(api, derivation, "json"), parse_constant=pytest.fail)
    for key in ("summary", "evidence", "recipe", "departures", "funnel", "subsets", "series"):
        assert document[key] == over_rest[key], key
    assert (document["software_version"], document["out_of_date"]) == (__version__, True)
    assert [(one["category"], one["in_force"]) for one in document["judgements"]] == [(71, True)]
    tests = document["tests"]
    assert len(tests) == document["funnel"][0]["tests"]
    assert sum(test["used"] for test in tests) == 12 * 6 + 5 + 6 + 7 + 8 + 9
    compressed = next(test for test in tests if test["series_name"] == "Compressed")
    assert (compressed["stress_ratio"], compressed["rule"]) == ("-inf", "stress_ratio")

    response = reader.get(f"/exports/derivations/{derivation.pk}.xlsx")
    assert f"{derivation.pk}-8.4-6-indicative.xlsx" in response["Content-Disposition"]
    about, tables = sheets(content := body(response))
    assert (about["Finding"], about["Evidence"]) == (derivation.summary, "indicative")
    for name, rows in tables.items():
        assert {row["evidence"] for row in rows} == {"indicative"}, name
    whole = tables["Subsets"][0]
    assert (whole["strength_characteristic [MPa]"], whole["category"]) == (
        derivation.strength,
        None,
    )
    assert [(row["id"], row["rule"]) for row in tables["Tests"]] == [
        (test["id"], test["rule"]) for test in tests
    ]
    assert [row["citation"] for row in tables["Sources"]] == [
        source["citation"] for source in over_rest["sources"]
    ]
    by_name = {row["name"]: row for row in tables["Series"]}
    assert by_name["Compressed"]["removed"].startswith("stress_ratio: R = ")
    assert (by_name["Paper 1"]["removed"], "treatment" in by_name["Paper 1"]["assumed"]) == (
        None,
        1,
    )
    assert CREDIT in about["Credit 1"]
    credited = [row["name"] for row in tables["Series"] if CREDIT in (row["credit"] or "")]
    assert credited == [f"More {number}" for number in range(5)]

    book = openpyxl.load_workbook(io.BytesIO(content))
    cells = [cell for sheet in book for row in sheet.rows for cell in row if cell.value == FORMULA]
    assert {cell.parent.title for cell in cells} == {"About", "Series", "Tests", "Judgements"}
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_sources_licence_goes_with_its_series(api, user):
    licensed, plain = add_evidence("Licensed"), add_evidence("Plain")
    Source.objects.filter(series=licensed).update(remarks="CC BY-SA 4.0.")
    Source.objects.filter(series=plain).update(remarks="Ask for the scans.")
    (credit,) = json.loads(download(api, derive(user, STIFFENER), "json"))["credits"]
    assert credit == {
        "text": "Licensed, A. (2020): On Licensed. CC BY-SA 4.0.",
        "series": [licensed.pk],
    }


def test_it_is_neither_imported_nor_evaluated(api, user):
    derivation = derive(user, "8.4-6")
    for ending in ("xlsx", "json"):
        for reader in (read, read_tests):
            with pytest.raises(UnreadableFileError, match="exported derivation"):
                reader(download(api, derivation, ending))
    with pytest.raises(UnreadableFileError, match="exported derivation"):
        read_tests(download(api, derivation, "xlsx"), Choices(sheet="Tests"))


def test_the_evaluation_of_an_indicative_subset_says_so_beside_its_category(api, derivation):
    subset = api.get(f"/api/v1/derivations/{derivation.pk}/").json()["subsets"][0]
    address = f"evaluations/{subset['evaluation']}"
    document = json.loads(body(api.get(f"/api/v1/exports/{address}.json")))
    assert (document["derivation"], document["evidence"]) == (derivation.pk, "indicative")
    response = api.get(f"/api/v1/exports/{address}.xlsx")
    assert "-indicative.xlsx" in response["Content-Disposition"]
    about, tables = sheets(content := body(response))
    assert (about["Evidence"], tables["Results"][0]["category"]) == ("indicative", None)
    results = [
        subset["result"],
        api.get(f"/api/v1/{address}/").json()["result"],
        api.get(f"/api/v1/{address}/comparison/").json()["methods"][-1]["result"],
        document["outcomes"][0]["result"],
        tables["Results"][0],
    ]
    assert [result["category_note"].count("only indicative") for result in results] == [1] * 5
    assert "only indicative" in " ".join(read_tests(content).warnings)


def test_reading_a_subsets_evaluation_warns_of_the_tests_that_the_rules_left_out(api, user):
    pk = derive(user, "8.5-14").content["subsets"][0]["evaluation"]
    tests = read_tests(body(api.get(f"/api/v1/exports/evaluations/{pk}.xlsx")))
    assert len(tests.lines) == 16
    (warning,) = (text for text in tests.warnings if "left out" in text or "indicative" in text)
    assert "left out 5 tests" in warning


def test_only_one_that_is_done_is_exported(api, user):
    derivation = submit(user, subjects()[STIFFENER])
    address = f"/api/v1/exports/derivations/{derivation.pk}"
    assert "still queued" in api.get(f"{address}.json").json()["detail"]
    DerivationJob.cancel(user, derivation)
    assert [api.get(f"{address}.{ending}").status_code for ending in ("xlsx", "csv")] == [409, 404]

    _, tables = sheets(download(api, derive(user, STIFFENER), "xlsx"))
    assert (tables["Tests"], tables["Funnel"][0]["tests"]) == ([], 0)


def test_the_independent_script_reproduces_it(api, derivation, tmp_path, capsys):
    files = [tmp_path / f"derivation.{ending}" for ending in ("json", "xlsx")]
    for file in files:
        file.write_bytes(download(api, derivation, file.suffix[1:]))
    assert derivation_check.main(list(map(str, files))) == 0
    # Eight figures of two subsets, two of a third with too few sources, 12 sources, and the flags.
    assert capsys.readouterr().out.count("31 numbers checked, 0 differ.") == 2

    def differing(*path, factor):
        document = place = json.loads(files[0].read_bytes())
        for key in path[:-1]:
            place = place[key]
        place[path[-1]] *= factor
        (altered := tmp_path / "altered.json").write_text(json.dumps(document))
        assert derivation_check.main([str(altered)]) == 1
        lines = capsys.readouterr().out.splitlines()
        return [line.partition(":")[0] for line in lines if line.startswith("Subset ")]

    whole = ("subsets", 0)
    strength = "strength_characteristic"
    assert differing(*whole, "result", strength, factor=1.0001) == ["Subset 1, Δσc"]
    assert differing(*whole, "between_sources", strength, factor=1.001) == [
        "Subset 1, between-sources"
    ]
    assert differing(*whole, "interval", 0, factor=1.02) == ["Subset 1, from"]
    (line,) = differing("sources", 0, "without", factor=1.0001)
    assert line.startswith("Subset 1, Δσc without source")
    used = derivation.tests["rule"].index(None)
    assert {"Subset 1, m*", "Subset 1, s"} < set(differing("tests", used, "cycles", factor=1.1))


def test_the_script_shares_no_code_with_the_site():
    packages = {name.split(".")[0] for name in imports_in(ROOT / "benchmarks/derivation_check.py")}
    assert "scipy" in packages
    assert not packages & {"evaluation", "fatigue_db", "benchmarks"}
