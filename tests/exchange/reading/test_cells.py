"""One cell at a time, and the choices."""

import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fatigue_db.exchange import reading
from fatigue_db.exchange.reading import Choices, UnreadableFileError
from fatigue_db.exchange.reading.cells import ORIGINS
from fatigue_db.exchange.reading.labels import LOCATIONS
from fatigue_db.records.choices import FailureLocation, ReadFrom
from tests.exchange.reading.support import inspect

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)


@seeded
@given(st.integers(-(10**12), 10**12), st.sampled_from(["", " ", "\u202f", "'", "other"]))
def test_a_written_number_reads_back(hundredths, grouping):
    for decimal, mark, other in (("point", ".", ","), ("comma", ",", ".")):
        marks = {ord("."): mark, ord(","): other if grouping == "other" else grouping}
        text = f"{hundredths / 100:,.2f}".translate(marks)
        assert reading.read_number(text, decimal) == hundredths / 100


CELLS = ["Δσ", "N", "Smax", "R", "N2", "runout", "MPa", "1", "0", "265", "42.000", ">1e6", "", "#"]


@seeded
@given(
    st.lists(st.lists(st.sampled_from(CELLS) | st.text(max_size=4), max_size=5), max_size=6),
    st.sampled_from(",;\t "),
)
def test_any_text_gives_a_refusal_or_whole_tests(rows, separator):
    try:
        tests = inspect("\n".join(map(separator.join, rows)))
    except UnreadableFileError:
        return
    assert {len(column) for column in tests.columns.values()} == {len(tests.lines)}
    assert tests.problems or tests.questions or len(tests.sample()) == len(tests.lines)


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1,23", "1.2.3", "1_000", "10³5", "²"])
def test_no_number(text):
    assert reading.read_number(text, "point") is None


@pytest.mark.parametrize(
    ("function", "arguments", "value"),
    [
        (reading.read_number, ("1,5·10⁶", "comma"), 1.5e6),
        (reading.read_number, ("10⁶", "point"), 1e6),
        (reading.read_cycles, (" >2.000.000 ", "comma"), (2e6, True)),
        (reading.read_cycles, ("42,000", "point"), (42_000, False)),
        (reading.read_cycles, ("0", "point"), None),
        (reading.read_runout_flag, ("x",), True),
        (reading.read_runout_flag, ("ja", "failure"), False),
        (reading.read_runout_flag, ("kein Bruch", "failure"), True),
        (reading.read_runout_flag, ("1", None), None),
        (reading.read_yes_no, ("Nein",), False),
        (reading.read_yes_no, ("maybe",), None),
        (reading.read_stress_ratio, ("−1",), -1),
        (reading.read_stress_ratio, ("0,125",), 0.125),
        (reading.read_stress_ratio, ("∞",), math.inf),
        (reading.read_stress_ratio, ("1",), None),
        (reading.read_failure_location, ("Failed at the weld toe",), "weld toe"),
        (reading.read_failure_location, ("Wurzelriss",), "weld root"),
        (reading.read_failure_location, ("WEZ",), "heat-affected zone"),
        (reading.read_failure_location, ("bolt hole",), "hole"),
        (reading.read_failure_location, ("toe and root",), "toe and root"),
        (reading.read_failure_location, ("-",), ""),
    ],
)
def test_one_cell(function, arguments, value):
    assert function(*arguments) == value


def test_the_words_are_those_of_the_records():
    assert [reading.read_failure_location(name.upper()) for name in LOCATIONS] == [*LOCATIONS]
    assert list(LOCATIONS) == FailureLocation.values
    assert set(ORIGINS.values()) == set(ReadFrom.values)


def test_choices_pass_through_a_form():
    choices = Choices(sheet="A", stress_unit="MPa", stress_ratio=0.0, columns={"cycles": "N"})
    flat = {"sheet": "A", "stress_unit": "MPa", "stress_ratio": "0.0", "column.cycles": "N"}
    assert choices.as_dict() == flat
    assert Choices.from_dict(flat | {"stress_unit": "mpa", "decimal": "", "token": "x"}) == choices


@pytest.mark.parametrize("flat", [{"decimal": "dot"}, {"stress_ratio": "1"}, {"column.life": "N"}])
def test_a_wrong_choice_is_refused(flat):
    with pytest.raises(UnreadableFileError, match="will not do"):
        Choices.from_dict(flat)


def test_the_reader_loads_no_models():
    script = "import sys, fatigue_db.exchange.reading; print('django.db' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
