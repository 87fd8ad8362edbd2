"""From the rows of a plain file to series and tests."""

from fatigue_db.records.models import Series
from tests.imports.support import OWN, stresses_of
from tests.support import series_named

TWO_SERIES = b"""series,stress range,cycles,Lab,Rig
A,200,50001,Aachen,r1
B,150,90001,Delft,r1
A,120,400001,Aachen,r2
"""


def test_a_series_column_parts_the_tests_and_no_text_is_lost(send):
    send(TWO_SERIES)
    first, second = series_named("A"), series_named("B")
    assert (first.extra, second.extra) == ({"Lab": "Aachen"}, {"Lab": "Delft", "Rig": "r1"})
    assert [test.remarks for test in first.tests.all()] == ["Rig: r1", "Rig: r2"]
    assert first.sources.get() == second.sources.get()


def test_with_a_name_that_column_gives_the_subseries(send):
    send(TWO_SERIES, name="Trial")
    assert [str(one) for one in Series.objects.filter(name="Trial")] == ["Trial / A", "Trial / B"]


def test_a_row_without_a_series_is_named(send):
    answer = send(TWO_SERIES + b",100,900001,,\n")
    assert answer["problems"][0].startswith("Line 5, column series")


def test_a_series_may_be_named_in_its_first_row_only(send):
    answer = send(b"series,stress range,cycles\nA,200,50001\n,120,400001\nB,150,90001\n,99,800001")
    assert (stresses_of("A"), stresses_of("B")) == ([200, 120], [150, 99])
    assert "a name also holds for the empty cells below it" in answer["reading"]


def test_the_criteria_of_one_specimen_become_one_test(send):
    send(b"specimen,stress range,criterion,cycles\nP1,200,N2,40001\nP1,200,N4,50001\n")
    test = series_named("own").tests.get()
    assert (test.cycles_n2, test.cycles_n4) == (40_001, 50_001)


def test_failures_at_a_round_count_stay_failures_with_a_warning(send):
    answer = send(OWN + b"70,10000000,no\n75,10000000,no\n72,10000000,no\n")
    assert any("10,000,000" in warning for warning in answer["warnings"])
    assert series_named("own").tests.filter(cycles_n0=10**7, runout=False).count() == 3


def test_a_question_over_rest_offers_its_alternatives(send):
    content = b"Ampiezza,Cycles\n100,50001\n60,400001\n"
    (question,) = send(content)["questions"]
    assert list(question["alternatives"]["column.stress_amplitude"]) == ["Ampiezza"]
    send(content, name="Italian", **{"column.stress_amplitude": "Ampiezza"})
    assert stresses_of("Italian") == [200, 120]


def test_tests_side_by_side_and_counted_ones_are_each_stored(send):
    content = "AW,,,,HFMI\nΔσ,N,Count,Rig,Δσ,N,Count\n200,50001,1,r1,300,90001,1\n70,>5e6,2,r2"
    assert send(content.encode())["counts"] == {"sources": 1, "series": 2, "tests": 4, "runouts": 2}
    assert (stresses_of("AW"), stresses_of("HFMI")) == ([200, 70, 70], [300])
    remarks = [test.remarks for test in series_named("AW").tests.all()]
    assert remarks == ["Rig: r1", "Rig: r2", "Rig: r2"]
