"""What each value of a parameter would find, given the search's other conditions.

Conditions on tests are counted in tests, all others in series.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from fatigue_db.records.search.index.columns import Labels, Numbers
from fatigue_db.records.search.index.reading import path_of
from fatigue_db.records.search.matches import Matches
from fatigue_db.records.search.parameters import TESTS, relation_of

MOST_LISTED_VALUES = 8


def count_of(matches: Matches, name: str, *values: Any) -> int:
    """With these values in place of the parameter's own. None is not reported."""
    chosen = matches.replacing(name, list(values))
    return chosen.test_count if relation_of(name) == TESTS else chosen.series_count


def span_of(matches: Matches, name: str) -> tuple[float, float] | None:
    """The lowest and highest value of a number, if any is reported."""
    relation = relation_of(name)
    column = matches.index.frames[relation].columns[path_of(name)]
    assert isinstance(column, Numbers)
    others = matches.without(name) if name in matches.selection.conditions else matches
    values = column.values[others.rows(relation)]
    if np.isnan(values).all():
        return None
    return float(np.nanmin(values)), float(np.nanmax(values))


def common_texts(matches: Matches, name: str, also: Iterable[str]) -> dict[str, int]:
    """The most frequent values of a text field, and those of `also`."""
    relation = relation_of(name)
    column = matches.index.frames[relation].columns[path_of(name)]
    assert isinstance(column, Labels)
    rows, kinds = matches.without(name).rows(relation), max(len(column.labels), 1)
    # A series counts once, though two of its parts may have the same text.
    held = np.unique(matches.index.owners[relation][rows] * kinds + column.codes[rows])
    sizes = np.bincount(held % kinds, minlength=len(column.labels)).tolist()
    every = {text: size for text, size in zip(column.labels, sizes, strict=True) if text and size}
    frequent = sorted(every, key=lambda text: (-every[text], text))[:MOST_LISTED_VALUES]
    return {text: every.get(text, 0) for text in (*frequent, *also)}
