"""`fatigue-db evaluate`."""

import json
import shlex

import pytest

from fatigue_db.cli import main
from tests.evaluation.support import COVER_PLATES, bent_sample, sample_of_series
from tests.exchange.reading.support import INPUTS, REPORTED
from tests.support import CYCLES, ROOT, STRESS, WORKED_STRENGTH

WORKED = str(ROOT / "examples" / "worked_example.csv")


@pytest.fixture
def run(capsys):
    def run_command(*arguments):
        return main(["evaluate", *map(str, arguments)]), *capsys.readouterr()

    return run_command


@pytest.fixture
def two_series(tmp_path):
    rows = [f"whole,{s},{n},no" for s, n in zip(STRESS, CYCLES, strict=True)]
    path = tmp_path / "two.csv"
    path.write_text("\n".join(["series,stress_range,cycles,runout", *rows, "<i>lone,70,4e6,yes"]))
    return path


@pytest.mark.parametrize(
    ("name", "verdict"),
    [("worked_example", "72.5 MPa, category 71"), ("end_plate_tc", "83.6 MPa, category 80")],
)
def test_the_examples(run, name, verdict):
    status, out, err = run(ROOT / "examples" / f"{name}.csv")
    assert (status, err) == (0, "")
    assert f"Δσc = {verdict}" in out


def test_the_json_is_that_of_rest(run, api, evaluated):
    stored = api.get(f"/api/v1/evaluations/{evaluated('Worked example').pk}/").json()
    assert json.loads(run(WORKED, "--json")[1]) == stored["result"]


def test_pooled_names_the_left_out_test(run, two_series):
    status, out, _ = run(two_series)
    assert status == 0
    assert "Left out: <i>lone, line 12 (70 MPa, 4,000,000 cycles). Run-out" in out


def test_each_series_has_its_result_or_its_error(run, two_series):
    status, out, _ = run(two_series, "--each", "--json")
    whole, lone = json.loads(out)
    assert status == 0
    assert whole["result"]["strength_characteristic"] == pytest.approx(WORKED_STRENGTH, abs=1e-3)
    assert lone["error_code"] == "too_few_failures"


def test_options(run):
    result = json.loads(run(WORKED, "--json", "--slope", "5", "--runout-limit", "1e6")[1])
    assert (result["slope"], result["n"]) == (5, 9)


def saved(sample, folder):
    columns = sample.series, sample.stress_range, sample.lives().cycles.round(), sample.runout
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    path = folder / "tests.csv"
    path.write_text("\n".join(["series,stress_range,cycles,runout", *rows]))
    return path


@pytest.mark.parametrize(
    ("names", "flags", "words"),
    [
        (["Worked example"], "--method tolerance", "Δσc = 71.3 MPa"),
        # Tables of one-sided tolerance factors give 3.981.
        (["Worked example"], "--method tolerance --survival 0.99 --confidence 0.95", "= 3.981"),
        (["S_WG_SSN_Ax"], "--method likelihood --slope free", "Δσc = 112.0 MPa"),
        (["S_WG_SSN_Ax"], "--method likelihood --slope free --bound profile", "Δσc = 116.1 MPa"),
        (["S_WG_SSN_Ax"], "--method likelihood", "Censored: S_WG_SSN_Ax, line"),
        (COVER_PLATES, "--method between-series", "s_between = 0.08"),
    ],
)
def test_other_methods(run, tmp_path, names, flags, words):
    assert words in run(saved(sample_of_series(*names), tmp_path), *flags.split())[1]


def test_the_plot_shows_the_curves_of_the_method(run, tmp_path):
    run(saved(bent_sample(), tmp_path), "--method", "fatigue-limit", "--plot", tmp_path / "p.html")
    written = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert "Fatigue limit that 50 % exceed" in written
    assert "Mean line" not in written


def test_compare(run):
    status, out, _ = run(WORKED, "--compare", "--known-s", "0.2")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert "tolerance 10 0 3.00 0.116 85.9 71.3 71" in lines
    assert "regression, tolerance, likelihood: Evaluated without --known-s." in lines
    assert "between-series: No result. At least 3 series" in out


def test_compare_each_as_json(run, two_series):
    whole, lone = json.loads(run(two_series, "--compare", "--each", "--json")[1])
    assert whole["methods"][3]["result"]["strength_characteristic"] == pytest.approx(
        71.31, abs=0.01
    )
    assert {entry["error_code"] for entry in lone["methods"]} == {"too_few_failures"}


def test_the_plot_keeps_labels_as_text(run, two_series, tmp_path):
    run(two_series, "--each", "--plot", tmp_path / "plot.html")
    written = (tmp_path / "plot.html").read_text(encoding="utf-8")
    assert "Characteristic line" in written
    assert "&lt;i&gt;lone" in written
    assert "<i>lone" not in written


def test_the_plot_never_overwrites_the_tests(run, two_series):
    before = two_series.read_text()
    assert run(two_series, "--plot", two_series)[0] == 1
    assert two_series.read_text() == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["missing.csv"], "Cannot read missing.csv: No such file"),
        ([ROOT], "Cannot read"),
        ([ROOT / "pyproject.toml"], "No line has the headings"),
        ([WORKED, "--slope", "nan"], "The slope must be"),
        ([WORKED, "--slope", "3_0"], "not '3_0'"),
        ([WORKED, "--compare", "--slope", "3_0"], "not '3_0'"),
        ([WORKED, "--compare", "--method", "tolerance"], "takes no --method"),
        ([WORKED, "--compare", "--runout-limit", "7e4"], "No method gives a result"),
        ([WORKED, "--survival", "0.9"], "needs the method tolerance"),
        ([WORKED, "--method", "between-series"], "At least 3 series"),
        ([WORKED, "--method", "guess"], "no method 'guess'"),
        ([WORKED, "--criterion", "N4"], "needs a column criterion"),
        ([WORKED, "--each"], "needs a column series"),
        ([WORKED, "--runout-limit", "7e4"], "8 beyond the run-out limit"),
        ([WORKED, "--plot", ROOT / "no" / "folder.html"], "Cannot write"),
    ],
)
def test_a_refusal_names_its_cause(run, arguments, cause):
    status, _, err = run(*arguments)
    assert status == 1
    assert cause in err


def test_a_specimen_with_a_row_for_each_criterion_counts_once(run, tmp_path):
    rows = [
        f"{label},{s},{n * share},{criterion}"
        for label, (s, n) in enumerate(zip(STRESS, CYCLES, strict=True))
        for criterion, share in (("N2", 0.5), ("N4", 1))
    ]
    path = tmp_path / "criteria.csv"
    path.write_text("\n".join(["specimen,stress_range,cycles,criterion", *rows]))
    assert "Lines 2 and 3 give specimen '0' twice" in run(path)[2]
    assert "72.5 MPa" in run(path, "--criterion", "N4")[1]


@pytest.mark.parametrize(
    "name",
    [
        *("clean.csv", "german_excel.csv", "unicode_text.txt", "amplitude_kilocycles.csv"),
        *("ksi_max_min.csv", "no_header.txt", "lab_sheet.xlsx"),
    ],
)
def test_one_series_saved_many_ways(run, name):
    status, out, err = run(INPUTS / name, "--json")
    result = json.loads(out)
    assert (status, result["n"], len(result["excluded"])) == (0, 10, 1)
    assert result["strength_characteristic"] == pytest.approx(WORKED_STRENGTH, abs=1e-3)
    assert err.startswith("Read 10 failures and 1 run-out")


def test_a_bad_cell_is_named(run):
    assert "Line 5, column cycles: 'l07000'" in run(INPUTS / "refuse_bad_cell.csv")[2]


def test_a_question_names_the_options_that_settle_it(run):
    path = INPUTS / "refuse_two_stresses.csv"
    status, _, err = run(path)
    assert status == 1
    assert "--column stress_range='Stress toe (MPa)' or --column stress_range='Stress root" in err
    assert "72.5 MPa" in run(path, "--column", "stress_range=Stress toe (MPa)")[1]


def test_options_for_reading(run, tmp_path):
    path = tmp_path / "maxima.csv"
    rows = [f"{s / 2},{n / 1000},1,Nahtübergang" for s, n in zip(STRESS, CYCLES, strict=True)]
    path.write_text("\n".join(["Stress,N,Status,Bruchort", *rows]), encoding="utf-8")
    assert "--runout-flag runout or --runout-flag failure" in run(path)[2]
    options = "--stress-is maximum --stress-ratio -1 --cycles-unit thousands --runout-flag failure"
    assert "72.5 MPa" in run(path, *options.split(), "--failure-location", "toe")[1]


def test_a_criterion_chooses_among_columns(run, tmp_path):
    path = tmp_path / "criteria.csv"
    rows = [f"{s},{n},{2 * n}" for s, n in zip(STRESS, CYCLES, strict=True)]
    path.write_text("\n".join(["stress_range,N2,N4", *rows]))
    assert "72.5 MPa" in run(path, "--criterion", "N2")[1]


def test_warnings_are_printed(run):
    assert "Warning: The file has no headings" in run(INPUTS / "no_header.txt")[1]


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("stop_reason.csv", "--runout-values 'Cycle limit'"),
        ("f_or_s.csv", "--runout-values S"),
        ("runouts_below_comment.txt", "--runout-lines 15"),
        ("milliers_de_cycles.csv", "--cycles-unit thousands"),
        ("amplitude_french.csv", "--column stress_amplitude='Amplitude de contrainte (MPa)'"),
    ],
)
def test_the_advice_includes_the_right_reading(run, name, advice):
    status, _, err = run(REPORTED / name)
    assert (status, advice in err) == (1, True)
    result = json.loads(run(REPORTED / name, "--json", *shlex.split(advice))[1])
    assert result["strength_characteristic"] == pytest.approx(72.47, abs=0.005)


def test_a_mark_that_looks_like_an_option_can_be_given(run, tmp_path):
    rows = [f"{s},{n:.0f}," for s, n in zip(STRESS, CYCLES, strict=True)]
    (path := tmp_path / "marks.csv").write_text("\n".join(["Δσ,N,Remarks", *rows, "70,4e6,-o-"]))
    assert "--runout-values=-o- " in run(path)[2]
    assert "10 failures and 1 run-out" in run(path, "--runout-values=-o-")[1]
