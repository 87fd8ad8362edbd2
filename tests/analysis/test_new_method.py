"""A method that is only registered gets its description, its labels and its queue."""

from dataclasses import replace

import pytest

from evaluation import METHODS, Result, curves
from evaluation.design import curve_of_result
from evaluation.methods.base import Formula
from tests.support import page_of, text_of


@pytest.fixture
def register(monkeypatch):
    def register_method(**fields):
        method = replace(METHODS["prediction"], name="new", standard="", **fields)
        monkeypatch.setitem(METHODS, "new", method)

    return register_method


def test_every_method_has_a_description():
    assert [name for name, method in METHODS.items() if not method.description] == []


def test_the_background_page_shows_its_description(register, reader):
    register(description=("Holds for s < 1, at Δσ_{c}.", Formula("a = <b>\nk_{n} = 2")))
    heading = page_of(reader.get("/background/")).find(id="new")
    assert text_of(heading) == "The method “new”"
    assert list(map(str, heading.find_next_siblings("p", limit=2))) == [
        "<p>Holds for s &lt; 1, at Δσ<sub>c</sub>.</p>",
        '<p class="formula">a = &lt;b&gt;<br/>k<sub>n</sub> = 2</p>',
    ]


def test_its_results_are_labelled_with_its_survival_level(register, evaluated, reader):
    register(survival_level=0.9)
    evaluation = evaluated("Worked example", method="new")
    result = Result.from_dict(evaluation.outcomes.get().result)
    line = curves(result, 50, 300)[1]
    assert (line.name, line.survival) == ("Characteristic line, 90 % survival", 0.9)
    assert curve_of_result(result).title.endswith("90 % survival")
    assert "90 % survival" in text_of(page_of(reader.get(evaluation.get_absolute_url())).main)


@pytest.mark.parametrize(("tests_per_second", "lane"), [(10, "small"), (9, "long")])
def test_its_cost_chooses_the_queue(register, queued, tests_per_second, lane):
    register(tests_per_second=tests_per_second)
    assert queued("Worked example", method="new").lane == lane
