"""Mistyped stresses do not flatten the diagram of a search, and do not vanish unsaid."""

from fatigue_db.records.search import Selection
from fatigue_db.records.search.diagram import search_diagram
from fatigue_db.records.search.matches import Matches
from tests.duplicates.support import CYCLES, STRESS, store


def layout_of(series):
    return search_diagram(Matches(Selection({"id": [series.pk]}))).figure["layout"]


def test_a_few_impossible_stresses_lie_above_the_axis(db):
    layout = layout_of(store("Mistyped", [*STRESS[:-1], 1e7], CYCLES))
    assert max(STRESS) < 10 ** layout["yaxis"]["range"][1] < 2 * max(STRESS)
    assert [note["text"] for note in layout["annotations"]] == ["↑ 1 point above the axis"]


def test_a_search_for_them_shows_them(db):
    layout = layout_of(store("In pascals", [1e6 * stress for stress in STRESS], CYCLES))
    assert 10 ** layout["yaxis"]["range"][1] > 1e6 * max(STRESS)
    assert "annotations" not in layout
