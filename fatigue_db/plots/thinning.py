"""An even sample of many points, so that a plot stays quick."""

from typing import Any

import numpy as np

from evaluation.arrays import Flags

MAX_POINTS = 3000
# Multiples of the golden ratio spread evenly. Every n-th test could always be a series' first.
SPREAD, PERIOD = 618_034, 1_000_003


def even_sample(size: int) -> Flags:
    chosen: Flags = np.arange(size) * SPREAD % PERIOD < PERIOD * MAX_POINTS / max(size, 1)
    return chosen


def thinning_note(drawn: Flags) -> dict[str, Any]:
    """Part of a layout. The note is in the figure itself, so that a downloaded one has it too."""
    if drawn.all():
        return {}
    text = f"{drawn.sum():,} of {len(drawn):,} tests are drawn; the statistics use all."
    return {"annotations": [corner_note(text)]}


def corner_note(text: str, top: bool = False) -> dict[str, object]:
    return {
        "name": "corner",  # plot.js breaks its line on a phone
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
