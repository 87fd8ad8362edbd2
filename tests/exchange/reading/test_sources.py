"""The column that names each test's source."""

import pytest

from fatigue_db.exchange.reading import inspect_tests
from tests.exchange.reading.support import read


def table(heading, sources, series="aabb"):
    rows = zip(sources, series, (200, 180, 160, 140), (1e5, 2e5, 3e5, 5e5), strict=True)
    lines = (f"{source},{name},{stress},{cycles:.0f}" for source, name, stress, cycles in rows)
    return "\n".join([f"{heading},series,stress_range,cycles", *lines])


@pytest.mark.parametrize(
    "heading", ["source", "Source ID", "Quelle", "Literatur", "Veröffentlichung", "Paper", "Ref."]
)
def test_headings(heading):
    tests = read(table(heading, "AABC"))
    assert tests.sample().sources.tolist() == list("AABC")
    assert tests.mapping[0].role == "source"
    assert "in 2 series from 3 sources" in tests.reading


@pytest.mark.parametrize(
    ("heading", "cells", "series", "expected"),
    [
        ("source", ["A", "", "B", ""], "abab", "AABB"),
        ("source", ["A", "", "A", ""], "aabb", "AAAA"),
        ("source", ["A", "A", "n/a", ""], "aabb", ["A", "A", "", ""]),
        ("source", ["A", "B", "", "B"], "aaab", ["A", "B", "", "B"]),
        ("source", ["1", "1", "2", "1"], "aabb", "1121"),
        ("sources", ["A; B", "A", "B;C", "B"], "aabb", "AABB"),
        ("source", ["Li; Wu", "Li; Wu", "Li", "Li"], "aabb", ["Li; Wu", "Li; Wu", "Li", "Li"]),
    ],
)
def test_cells_are_read_and_the_series_stay_as_they_are(heading, cells, series, expected):
    columns = read(table(heading, cells, series)).columns
    assert (columns["source"], columns["series"]) == (list(expected), list(series))


def test_sources_do_not_become_series():
    tests = read("source,stress_range,cycles\nA,200,100000\nB,150,300000")
    assert set(tests.columns) == {"source", "stress_range", "cycles", "runout"}


def test_the_user_s_choice_wins():
    assert read(table("Lab", "AABC"), column_source="Lab").columns["source"] == list("AABC")
    assert "source" not in read(table("source", "AABC"), column_source="none").columns
    as_series = read(table("source", "AABC"), column_series="source").columns
    assert (as_series["series"], "source" in as_series) == (list("AABC"), False)


def test_of_two_columns_the_plainer_heading_counts_and_a_tie_is_not_guessed():
    cells = ["x,A", "y,A", "z,B", "z,C"]
    assert read(table("Reference,Source", cells)).columns["source"] == list("AABC")
    assert "not used: Quelle and Source" in read(table("Quelle,Source", cells)).reading


def test_a_caller_without_a_use_for_sources_is_told_of_the_unused_column():
    tests = inspect_tests(table("source", "AABC").encode(), with_sources=False)
    assert "not used: source" in tests.reading
