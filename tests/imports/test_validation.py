"""The quick check of an import refuses just what the models refuse."""

import math
import random

import pytest

from fatigue_db.common.validation import errors_of
from fatigue_db.imports.validation import RowValidator
from fatigue_db.records import models

NUMBERS = (-1, 0, 1, 2, 2, 300, 300, 2000, 10**16)
SAMPLES = {
    "FloatField": (*NUMBERS, *map(float, NUMBERS), 0.5, math.inf, math.nan),
    "BigIntegerField": NUMBERS,
    "BooleanField": (True, False),
    "CharField": ("a", "a", "a" * 2001),
}
SOUND = {
    models.FatigueTest: {"stress_range": 100, "cycles_n0": 200},
    models.Series: {"name": "A", "frequency_min": 5, "filler_yield_max": 200},
    models.Source: {"title": "A"},
    models.Material: {"yield_min": 200, "tensile_max": 200},
    models.PreviousEvaluation: {"slope": 3},
}


@pytest.mark.parametrize("model", SOUND)
def test_it_agrees_with_the_model_on_random_rows(db, model):
    dice, screen, verdicts = random.Random(1993), RowValidator(model, ["position"]), set()
    choices = {
        name: [*dict(field.flatchoices), *SAMPLES.get(field.get_internal_type(), ()), None]
        for name, field in screen.fields.items()
    }
    for _ in range(600):
        row = SOUND[model] | {n: dice.choice(choices[n]) for n in dice.sample([*choices], 3)}
        row = {name: value for name, value in row.items() if value is not None}
        is_refused = bool(errors_of(model(**row), ["position"]))
        assert bool(screen.clean(dict(row))) == is_refused, row
        verdicts.add(is_refused)
    assert verdicts == {True, False}
