"""The ways to mark a run-out."""

import pytest

from tests.exchange.reading.support import asked, complaints, inspect, read


def marked(heading, failure, runout):
    return f"Δσ;N;{heading}\n200;100000;{failure}\n70;5000000;{runout}"


@pytest.mark.parametrize(
    ("heading", "failure", "runout"),
    [
        *(("Run-out", no, yes) for no, yes in (("0", "1"), ("", "x"), ("F", "T"), ("-", "RO"))),
        ("Durchläufer", "nein", "ja"),
        ("Run-out? (Y/N)", "N", "Y"),
        ("is_runout", "False", "True"),
        ("Censored", "0", "1"),
        ("No failure", "no", "yes"),
        *(("Failed", yes, no) for yes, no in (("1", "0"), ("x", ""), ("T", "F"), ("F", "RO"))),
        ("Bruch", "ja", "nein"),
        ("Bruch", "", "kein Bruch"),
        ("Failure", "weld toe", "run-out"),
        ("Failure location", "root", "no failure"),
        ("Status", "Failed", "Suspended"),
        ("Status (1 = failure, 0 = run-out)", "1", "0"),
        ("Run-out (0 = yes, 1 = no)", "1", "0"),
        ("Failure", "weld toe", "no"),
        ("Run-out", "", "*"),
        ("Bemerkung", "poliert", "Durchläufer, poliert"),
        ("Ergebnis", "Bruch", "DL"),
        ("Anything", "", "run out"),
        ("", "", "→"),
        *(("Remarks", "", words) for words in ("no failure", "Did not fail", "not broken", "R.O.")),
        *(("Remarks", "", words) for words in ("ohne Bruch", "nicht gebrochen", "kein Anriss")),
        *(("Remarks", "", words) for words in ("test stopped", "Durchl„ufer", "no cracks found")),
        ("Remarks", "no run-out", "stopped without failure"),
        ("Remarks", "kein Durchläufer", "Run-out at 5e6"),
        ("Remarks", "crack at pore no. 2", "didn't fail"),
    ],
)
def test_a_column_marks_the_runout(heading, failure, runout):
    assert read(marked(heading, failure, runout)).columns["runout"] == [False, True]


@pytest.mark.parametrize(
    "cell",
    [
        *(">5000000", "> 5e6", "≥5·10⁶", "(5000000)", "[5 000 000]", "5000000→", "5000000 ->"),
        *("5e6+", "5000000 RO", "5.000.000 (DL)", "5e6 run-out", "RO 5e6", "5 x 10^6 (no failure)"),
    ],
)
def test_a_mark_on_the_cycles(cell):
    columns = read(f"Δσ;N\n200;100000\n70;{cell}").columns
    assert (columns["cycles"], columns["runout"]) == ([1e5, 5e6], [False, True])


@pytest.mark.parametrize("cell", ["<5000000", "5000000*", "~5e6", "5 Mio RO", "5k RO", "RO"])
def test_other_marks_are_not_guessed(cell):
    assert complaints(f"Δσ;N\n200;100000\n70;{cell}") == [(3, cell)]


def test_a_legend_explains_a_star():
    assert read("Δσ;N\n200;100000\n70;5000000*\n* run-out").columns["runout"] == [False, True]


@pytest.mark.parametrize(
    "remark",
    [
        *("retested after run-out", "no failure at weld", "run-out?", "abgebrochen"),
        *("no failure in weld, broke in grip", "stopped for a power cut", "run-out: no"),
        *("weld run-out tab removed", "plate intact", "NF", "run-out, retested"),
    ],
)
def test_an_unclear_remark_needs_a_flag(remark):
    assert complaints(marked("Remarks", "", remark)) == [(3, remark)]
    assert read(f"Δσ;N;Run-out;Remarks\n70;5e6;no;{remark}").columns["runout"] == [False]


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("Δσ,N,runout\n70,>5e6,no", ">5e6"),
        ("Δσ,N,runout,remarks\n70,5e6,no,run-out", "run-out"),
        ("Δσ,N,runout,remarks\n70,5e6,yes,Bruch", "Bruch"),
        ("Δσ,N,runout,criterion\n70,5e6,no,N6", "N6"),
        ("Δσ,N,Run-out cycles\n200,1e5,5e6", "5e6"),
        ("Δσ,N,Failure location\n70,5e6,none", "none"),
        ("Δσ,N\n70,(5e6)\nBrackets show estimates", "(5e6)"),
        ("Δσ,N,runout,failed\n70,5e6,yes,yes", "yes"),
    ],
)
def test_marks_must_agree(content, value):
    assert complaints(content) == [(2, value)]


def test_two_flags_that_agree_are_read():
    content = "Δσ,N,Bruch,Durchläufer\n200,1e5,x,\n70,5e6,,x"
    assert read(content).columns["runout"] == [False, True]


@pytest.mark.parametrize("heading", ["Status", "Censoring indicator", "Event"])
def test_a_flag_that_may_be_meant_either_way(heading):
    content = marked(heading, "1", "0")
    assert asked(content) == ["runout_flag"]
    assert inspect(content).columns["runout"] == [None, None]
    assert read(content, runout_flag="failure").columns["runout"] == [False, True]
    assert "other way round" in read(content, runout_flag="runout").warnings[0]


@pytest.mark.parametrize(("failure", "runout"), [("0", "1"), ("", "*"), ("rompu", "non rompu")])
def test_an_unknown_column_that_may_mark_runouts(failure, runout):
    content = marked("Etat", failure, runout)
    assert asked(content) == ["column.runout"]
    assert read(content, column_runout="none").columns["runout"] == [False, False]


def test_failures_at_one_round_count_are_warned_of_and_kept():
    tests = read("Δσ,N\n200,123456\n70,1e7\n65,1e7\n60,1e7")
    assert tests.columns["runout"] == [False] * 4
    assert "3 failures at exactly 10,000,000 cycles" in tests.warnings[0]
    assert "1 failure at exactly 5,000,000" in read("Δσ,N\n200,123456\n70,5e6").warnings[0]
    assert read("Δσ,N\n200,123456\n70,2000000\n65,2345000").warnings == []


def test_cycles_for_several_criteria():
    content = "Δσ,N2,N4 [10³],N6\n200,80000,100,\n90,1e6,>5000,\n70,-,-,6e6"
    assert asked(content) == ["cycles_unit"]
    tests = read(content, cycles_unit="cycles")
    assert tests.columns == {
        "stress_range": [200, 90, 70],
        "cycles_n2": [8e4, 1e6, None],
        "cycles_n4": [1e5, None, None],
        "cycles_n6": [None, 5e6, 6e6],
        "runout": [False, True, True],
    }
    assert tests.sample().lives("N2").runout.tolist() == [False, False, True]
    assert complaints("Δσ,N2,N4\n200,,") == [(2, "")]


def test_a_legend_that_turns_the_flag_round():
    assert asked("# 0 = run-out, 1 = failure\nΔσ,N,runout\n200,1e5,1") == ["runout_flag"]


def test_a_word_in_an_unrelated_column_marks_nothing():
    content = "Δσ,N,Part\n200,1e5,suspension arm\n90,1.1e6,S355 DL\n70,5.1e6,beam"
    assert read(content).columns["runout"] == [False] * 3


@pytest.mark.parametrize("heading", ["Run-out cycles", "Run-out"])
def test_failures_and_runouts_in_a_column_each(heading):
    tests = read(f"Δσ,Cycles to failure,{heading}\n200,1e5,\n70,,5000000")
    lives = tests.sample().lives()
    assert (lives.cycles.tolist(), lives.runout.tolist()) == ([1e5, 5e6], [False, True])
