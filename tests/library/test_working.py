"""What is printed must lead a calculator to the printed result."""

import math
import re

import pytest

from evaluation import category_of, evaluate, explain
from evaluation.categories import strength_text
from tests.support import CYCLES, STRESS


def calculator(typed):
    for sign, python in {"−": "-", "·": "*", "^": "**", "²": "**2", "√": "sqrt"}.items():
        typed = typed.replace(sign, python)
    assert re.fullmatch(r"(sqrt|[-+*/(). \d])+", typed)
    return eval(typed, {"sqrt": math.sqrt})


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"slope": 4.25},
        {"known_s": 0.2},
        {"slope": "free"},
        {"method": "regression", "slope": 5},
    ],
    ids=str,
)
def test_each_step_follows_from_its_printed_numbers(options):
    steps = [step for step in explain(evaluate(STRESS, CYCLES, **options)) if step.numbers]
    assert len(steps) >= 5
    assert steps[-1].symbol == "Δσc"
    for step in steps:
        allowed = 0.052 if step.unit else 5e-5
        assert calculator(step.numbers) == pytest.approx(float(step.value), abs=allowed), step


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
