"""`fatigue-db derive`."""

import json

import pytest

from fatigue_db.cli import derive, main
from fatigue_db.derivation.models import CatalogueState, Derivation


@pytest.fixture
def run(db, capsys, monkeypatch):
    monkeypatch.setattr(derive, "start_with_database", lambda: None)

    def run_command(*arguments):
        status, printed = main(["derive", *arguments]), capsys.readouterr()
        assert not Derivation.objects.exists()
        assert not CatalogueState.objects.exists()
        return status, printed.out, printed.err

    return run_command


def line_of(text, start):
    return next(line.split() for line in text.splitlines() if line.strip().startswith(start))


def test_a_detail_gives_the_reports_value(run):
    status, text, _ = run("8.5-14")
    assert status == 0
    assert "Δσc = 45.7 MPa" in text.splitlines()[1]
    assert line_of(text, "Everything together")[2:6] == ["11", "1", "3", "45.7"]
    assert "A second source" in text.partition("What is missing:")[2]
    answer = json.loads(run("8.5-14", "--json")[1])
    assert (answer["detail"], answer["group"], answer["evidence"]) == ("8.5-14", None, "verified")
    assert round(answer["subsets"][0]["result"]["strength_characteristic"], 1) == 45.7


def test_too_little_evidence_gives_the_funnel_and_no_value(run):
    assert line_of(run("8.4-6")[1], "All candidates")[2] == "49"
    status, text, _ = run("8.5-14", "--evidence", "indicative")
    assert (status, line_of(text, "Everything together")[2:6]) == (0, ["11", "1", "3", "–"])


def test_all_gives_a_row_for_each(run):
    text = run("--all")[1]
    assert len(text.splitlines()) >= 3 + 127
    assert text.startswith("Of 105 details")
    assert " ".join(line_of(text, "8.5-14 ")).endswith("45.7 – 11 / 4 / 1 16 Verified, but thin")
    rows = json.loads(run("--all", "--json", "--evidence", "indicative")[1])["rows"]
    assert next(row for row in rows if row["key"] == "8.5-14")["standing"] == "too_few_sources"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["crucifrom"], "Did you mean cruciform"), ([], "--all"), (["8.5-1", "--all"], "either")],
)
def test_a_wrong_request_is_refused(run, arguments, cause):
    status, text, error = run(*arguments)
    assert (status, text) == (1, "")
    assert cause in error
