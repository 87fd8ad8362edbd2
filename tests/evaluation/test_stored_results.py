"""What the first release stored: released_results.json holds its options, results and steps."""

import json
from dataclasses import asdict
from pathlib import Path

import pytest

from evaluation import Options, Result, curves, explain, working_table
from tests.evaluation.support import evaluate_series, sample_of_series

STORED = json.loads(Path(__file__).with_name("released_results.json").read_text(encoding="utf-8"))
pytestmark = pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["series"])


def test_it_is_read_and_explained_as_before(stored):
    result, sample = Result.from_dict(stored["result"]), sample_of_series(stored["series"])
    assert result.as_dict() == stored["result"]
    assert [step.value for step in explain(result)] == stored["steps"]
    assert [line.role for line in curves(result, 50, 300)] == ["mean", "characteristic"]
    assert len(working_table(result, sample, sample.lives()).rows) == result.n


def test_a_rerun_gives_the_same(stored):
    assert stored["options"].items() <= asdict(Options(**stored["options"])).items()
    rerun = evaluate_series(stored["series"], **stored["options"]).as_dict()
    assert list(rerun) == list(stored["result"])
    for name, value in stored["result"].items():
        assert rerun[name] == (pytest.approx(value, 1e-12) if isinstance(value, float) else value)
