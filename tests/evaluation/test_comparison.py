"""All methods on the same tests."""

import json

import pytest

from evaluation import METHODS, EvaluationError, OptionError, Options, compare, evaluate_sample
from tests.evaluation.support import sample_of_series

WORKED = sample_of_series("Worked example")


def by_name(*arguments, **keywords):
    return {entry.method.name: entry for entry in compare(WORKED, *arguments, **keywords)}


def test_each_method_gives_its_result_or_its_reason():
    answers = json.loads(json.dumps([entry.as_dict() for entry in compare(WORKED)]))
    assert [answer["method"] for answer in answers] == list(METHODS)
    assert [
        answer.get("error_code") or round(answer["result"]["strength_characteristic"], 2)
        for answer in answers
    ] == [72.47, 71.50, 71.31, 71.31, "limit_not_identified", "too_few_series", "too_few_sources"]


def test_each_method_gets_the_options_that_it_takes():
    compared = by_name({"slope": "free", "survival": "0.99"}, exclude={0: "Overloaded."})
    assert compared["prediction"].not_applied == ("slope", "survival")
    assert compared["tolerance"].options == Options("tolerance", survival=0.99)
    assert compared["likelihood"].outcome == evaluate_sample(
        WORKED, Options("likelihood", "free"), exclude={0: "Overloaded."}
    )


def test_a_missing_default_slope_stops_only_the_methods_that_need_it():
    def no_slope():
        raise EvaluationError("slope", "These details have different slopes.")

    compared = by_name(default_slope=no_slope)
    assert compared["prediction"].outcome.code == "slope"
    assert compared["regression"].outcome.slope == pytest.approx(3.102, abs=5e-4)


@pytest.mark.parametrize(
    ("options", "exclude", "code"),
    [({"slope": "3_0"}, {}, "slope"), ({"slop": 3}, {}, "slop"), ({}, {99: ""}, "exclude")],
)
def test_a_bad_request_is_refused_as_a_whole(options, exclude, code):
    with pytest.raises(OptionError) as refusal:
        compare(WORKED, options, exclude=exclude)
    assert refusal.value.code == code
