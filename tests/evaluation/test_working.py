"""What is printed must lead a calculator to the printed result."""

import math
import re

import numpy as np
import pytest

from evaluation import (
    METHODS,
    EvaluationError,
    Options,
    category_of,
    curves,
    evaluate_sample,
    explain,
    working_table,
)
from evaluation.categories import strength_text
from tests.evaluation.support import COVER_PLATES, bent_sample, made_up_sources, sample_of_series


def calculator(typed):
    for sign, python in {"−": "-", "·": "*", "^": "**", "²": "**2", "√": "sqrt"}.items():
        typed = typed.replace(sign, python)
    assert re.fullmatch(r"(sqrt|exp|[-+*/(). \d])+", typed)
    return eval(typed, {"sqrt": math.sqrt, "exp": math.exp})


WORKED, RUNOUTS = sample_of_series("Worked example"), sample_of_series("S_WG_SSN_Ax")
CASES = [
    (WORKED, Options()),
    (WORKED, Options(slope=4.25)),
    (WORKED, Options(known_s=0.2)),
    (WORKED, Options(slope="free")),
    (WORKED, Options("regression", 5)),
    (WORKED, Options("tolerance", survival=0.977, confidence=0.9)),
    (RUNOUTS, Options("likelihood")),
    (RUNOUTS, Options("likelihood", "free")),
    (bent_sample(), Options("fatigue-limit")),
    (sample_of_series(*COVER_PLATES), Options("between-series")),
    (made_up_sources(), Options("between-sources")),
]


@pytest.fixture(scope="module", params=CASES, ids=lambda case: f"{case[1].method}-{case[1].slope}")
def case(request):
    return request.param[0], evaluate_sample(*request.param)


def test_every_method_is_among_the_cases_and_describes_itself():
    assert {options.method for _, options in CASES} == set(METHODS)
    for method in METHODS.values():
        assert re.fullmatch(r"Use it [^.]+\.", method.when_to_use)
        assert method.claim.endswith(".")


def test_each_step_follows_from_its_printed_numbers(case):
    result = case[1]
    steps = explain(result)
    assert (steps[-1].symbol, steps[-1].value) == (
        "Δσc",
        strength_text(result.strength_characteristic),
    )
    computed = [step for step in steps if step.numbers]
    assert len(computed) >= (5 if METHODS[result.method].straight else 2)
    for step in computed:
        allowed = 0.052 if step.unit else 5e-5
        value = calculator(step.value)
        assert calculator(step.numbers) == pytest.approx(value, abs=allowed), step


def test_the_curves_pass_through_the_strengths(case):
    result = case[1]
    lines = {line.role: line for line in curves(result, 20, 600)}
    for role in ("mean", "characteristic"):
        line = lines[role]
        at_reference = np.interp(math.log(2e6), np.log(line.cycles), np.log(line.stress_range))
        assert math.exp(at_reference) == pytest.approx(getattr(result, f"strength_{role}"), 1e-3)
    assert all(19.99 < s < 600.01 for line in lines.values() for s in line.stress_range)


def test_the_table_adds_up_to_the_steps(case):
    sample, result = case
    table = working_table(result, sample, sample.lives())
    left_out = {test.index for test in result.excluded}
    assert [row.index for row in table.rows] == sorted(set(range(len(sample))) - left_out)
    assert [row.index for row in table.rows if row.censored] == [t.index for t in result.censored]
    expected = {
        "log_a": result.log_a * result.n,
        "squared_deviation": result.extra.get("sum_of_squares"),
        "squared_deviation_within": result.extra.get("sum_of_squares_within"),
        "log_likelihood": result.extra.get("log_likelihood"),
    }
    totals = {column.key: column.total for column in table.columns if column.summed}
    assert totals
    assert totals == pytest.approx({key: expected[key] for key in totals})


def test_curves_need_a_window():
    with pytest.raises(EvaluationError, match="the lower first"):
        curves(evaluate_sample(WORKED), 300, 100)


@pytest.mark.parametrize(
    ("strength", "category", "text"),
    [
        (72.467, 71, "72.5"),
        (71, 71, "71.0"),
        (70.96, 63, "70.96"),
        (79.9996, 71, "79.9996"),
        (250, 160, "250.0"),
        (36, 36, "36.0"),
        (35.99, None, "35.99"),
    ],
)
def test_rounding_never_suggests_a_higher_category(strength, category, text):
    assert (category_of(strength), strength_text(strength)) == (category, text)
