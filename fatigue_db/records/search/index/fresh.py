"""Columns of the series that the index does not keep, and that are read for one page.

Suggestions and lapsed checks change without an entry in the history. Ratios, extra values and a
site's own properties are too many to read before they are asked for.
"""

import numpy as np
from django.db.models import TextField
from django.db.models.functions import Cast

from fatigue_db.records.models import PaperCheck, Suggestion
from fatigue_db.records.search.index.build import column_type
from fatigue_db.records.search.index.columns import Column, Frame, Ids, Labels, spread
from fatigue_db.records.search.named_values import NamedValueCondition

# By the relation from Series: its rows, and the name under which they give each field.
UNRECORDED = {
    "suggestion": (
        Suggestion.objects.annotate(warnings_text=Cast("warnings", TextField())),
        {"verdict": "verdict", "detail": "detail", "group": "group", "warnings": "warnings_text"},
    ),
    "paper_check": (PaperCheck.objects.all(), {"lapsed": "lapsed"}),
}


def read_unrecorded(relation: str, series: Ids) -> dict[str, Column]:
    """Read the columns of one relation of UNRECORDED, by their paths from Series."""
    rows, names = UNRECORDED[relation]
    frame = Frame.read(rows.all(), "series", "pk", dict.fromkeys(names.values(), Labels))
    every_row = np.arange(len(frame.series))
    return {
        f"{relation}__{field}": spread(frame.columns[name], every_row, frame.series, series)
        for field, name in names.items()
    }


def read_named_value(parameter: NamedValueCondition, series: Ids) -> Column:
    values = parameter.values_by_series()
    return column_type(parameter).of([values.get(pk) for pk in series.tolist()])
