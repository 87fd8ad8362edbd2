"""Draw only an even sample of very many points, so that a plot stays fast."""

from typing import Any

import numpy as np

from evaluation.arrays import Flags

MAX_POINTS = 3000
# SPREAD / PERIOD is about 0.618, the inverse golden ratio, whose multiples spread evenly.
# Taking every n-th test instead could pick the first test of each series every time.
SPREAD, PERIOD = 618_034, 1_000_003


def even_sample(size: int) -> Flags:
    """Return a mask that picks about MAX_POINTS of `size` points, or all if there are no more."""
    chosen: Flags = np.arange(size) * SPREAD % PERIOD < PERIOD * MAX_POINTS / max(size, 1)
    return chosen


def thinning_note(drawn: Flags) -> dict[str, Any]:
    """Return the layout entries for a note on how many tests are drawn; empty if all are.

    The note is part of the figure, so that a downloaded image has it too.
    """
    if drawn.all():
        return {}
    text = f"{drawn.sum():,} of {len(drawn):,} tests are drawn; the statistics use all."
    return {"annotations": [corner_note(text)]}


def corner_note(text: str, top: bool = False) -> dict[str, object]:
    """Return an annotation for the plot's bottom left corner, or its top left."""
    return {
        "name": "corner",  # plot.js finds it by this name to wrap the text on a phone
        "text": text,
        "align": "left",
        "xref": "paper",
        "yref": "paper",
        "x": 0.005,
        "y": 0.995 if top else 0.005,
        "showarrow": False,
        "bgcolor": "#ffffff",
        "font": {"size": 11},
    }
