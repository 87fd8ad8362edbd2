"""`fatigue-db export`, and the commands that read its files."""

import json

import pytest

from fatigue_db.catalogue.models import Detail
from fatigue_db.cli import main
from fatigue_db.records.models import FatigueTest, Series
from tests.derivation.support import derive
from tests.exchange.formats.support import (
    ENDINGS,
    csv_rows,
    empty_database,
    make_records,
    read,
    stored,
)
from tests.support import series_named


@pytest.fixture
def run(db, capsys, monkeypatch, tmp_path):
    # The test's database is migrated, and SQLite cannot change its journal in a transaction.
    monkeypatch.setattr("fatigue_db.cli.startup.prepare_database", lambda: None)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main([*map(str, arguments)]), *capsys.readouterr())


@pytest.mark.parametrize("ending", ENDINGS)
def test_export_then_import(run, ending):
    make_records()
    before = stored(pictures=ending != "csv")
    status, said, _ = run("export", f"all.{ending}")
    assert (status, "lacks 2 pictures" in said) == (0, ending == "csv")
    empty_database()
    for _ in range(2):
        assert run("import", f"all.{ending}")[0] == 0
        assert stored() == before


def test_filters_add_up(run, tmp_path):
    _, said, _ = run(
        "export", "a.CSV", "--filter", "name=Worked example", "--filter", "cycles=..1e5"
    )
    assert said == "Wrote a.CSV: 1 series with 3 tests.\n"
    rows = csv_rows((tmp_path / "a.CSV").read_bytes())
    assert [row["cycles"] for row in rows] == ["42000", "70000", "79000"]


def test_the_template(run, tmp_path):
    assert run("export", "a.xlsx", "--template")[0] == 0
    assert read((tmp_path / "a.xlsx").read_bytes()).reading.startswith("Read the template")


def test_an_evaluation(run, evaluated, tmp_path):
    pk = evaluated("Worked example").pk
    assert run("export", "a.json", "--evaluation", pk)[0] == 0
    assert json.loads((tmp_path / "a.json").read_bytes())["outcomes"][0]["result"]["category"] == 71


def test_a_derivation(run, user, tmp_path):
    assert run("export", "a.json", "--derivation", derive(user, "8.5-14").pk)[0] == 0
    assert json.loads((tmp_path / "a.json").read_bytes())["subsets"][0]["n"] == 11


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["a.pdf"], "End it with .csv, .xlsx, .json or .bib."),
        (["a.csv", "--filter", "detial=8.5-1"], "Did you mean detail"),
        (["a.csv", "--filter", "name=nothing"], "No series matches"),
        (["a.csv", "--evaluation", 1], "End it with .xlsx or .json."),
        (["a.csv", "--template"], "End it with .xlsx."),
        (["a.json", "--evaluation", 10**30], "There is no evaluation"),
        (["a.json", "--derivation", 10**30], "There is no derivation"),
        (["absent/a.csv"], "No such file or directory"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_no_file(run, tmp_path, arguments, cause):
    status, _, complaint = run("export", *arguments)
    assert (status, cause in complaint, [*tmp_path.iterdir()]) == (1, True, [])


def test_a_failure_halfway_keeps_the_old_file(run, tmp_path, monkeypatch):
    monkeypatch.setattr("fatigue_db.exchange.formats.workbook.MAX_ROWS", 300)
    (old := tmp_path / "a.xlsx").write_text("old")
    assert run("export", old)[0] == 1
    assert ([*tmp_path.iterdir()], old.read_text()) == ([old], "old")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_evaluating_the_file_gives_the_results_of_the_site(run, evaluated, ending):
    # Nothing but the flag may make a run-out, and namesakes stay apart.
    FatigueTest.objects.filter(runout=False).update(remarks="run-out", specimen="# 1")
    Series.objects.filter(name__startswith="End plate").update(name="# Plate")
    run("export", f"all.{ending}")
    pooled = json.loads(run("evaluate", f"all.{ending}", "--json")[1])
    assert pooled["strength_characteristic"] == evaluated().outcomes.get().strength
    each = json.loads(run("evaluate", f"all.{ending}", "--json", "--each")[1])
    assert [entry.get("result", {}).get("strength_characteristic") for entry in each] == [
        outcome.strength for outcome in evaluated(mode="each").outcomes.all()
    ]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_evaluating_the_file_heeds_the_slope_of_a_shear_detail(run, ending):
    series = series_named("Worked example")
    series.detail = Detail.objects.filter(slope=5).first()
    series.save()
    run("export", f"a.{ending}", "--filter", f"id={series.pk}")
    assert "Worked example has the slope 5" in run("evaluate", f"a.{ending}")[1]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_evaluating_the_file_warns_of_a_spectrum(run, ending):
    series = series_named("Worked example")
    series.constant_amplitude, series.spectrum = False, "1: 4; 0.5: 100"
    series.save()
    run("export", f"a.{ending}", "--filter", f"id={series.pk}")
    assert "The spectrum of Worked example is not read" in run("evaluate", f"a.{ending}")[1]
