"""Traces of points and lines, with their colours, symbols and labels."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evaluation import Sample
from evaluation.arrays import Flags, Floats, Integers
from evaluation.sample import Lives
from fatigue_db.plots.axes import INK, Figure

# Okabe and Ito's colours. The symbols also tell groups apart, for print and colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star")
MAX_LEGEND_NAME_LENGTH = 40
RUNOUT_ARROWS: dict[str, Any] = {
    "mode": "markers+text",
    "text": "→",
    "textposition": "middle right",
}


def points(
    sample: Sample,
    lives: Lives,
    name: str,
    where: Flags,
    reasons: Mapping[int, str] | None = None,
    **style: Any,
) -> Figure:
    """Return a trace of the tests in the mask `where`, on S-N axes.

    `reasons` maps a test's position to why it was left out or censored, for its hover text.
    """
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": lives.cycles[where].tolist(),
        "y": sample.stress_range[where].tolist(),
        "hovertext": _hover_texts(sample, lives, np.flatnonzero(where), reasons or {}),
        "hoverinfo": "text",
        **style,
    }


def points_at(
    sample: Sample, lives: Lives, name: str, rows: Integers, x: Floats, y: Floats, marker: Figure
) -> Figure:
    """Return a trace of the tests at the positions `rows`, drawn at x and y instead of N and S."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": x.tolist(),
        "y": y.tolist(),
        "hovertext": _hover_texts(sample, lives, rows, {}),
        "hoverinfo": "text",
        "marker": marker,
    }


def line_trace(
    name: str,
    x: Sequence[float | None],
    y: Sequence[float | None],
    dash: str = "solid",
    colour: str = INK,
) -> Figure:
    """Return a trace of a line. None in x and y leaves a gap."""
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": list(x),
        "y": list(y),
        "line": {"color": colour, "width": 1.5, "dash": dash},
        "hoverinfo": "name",
        "hoverlabel": {"namelength": -1},
    }


def legend_name(text: str) -> str:
    """Shorten and escape a name for the legend."""
    too_long = len(text) > MAX_LEGEND_NAME_LENGTH
    return escape_label(text[: MAX_LEGEND_NAME_LENGTH - 1] + "…" if too_long else text)


def escape_label(text: str) -> str:
    """Escape a label, because Plotly interprets some HTML tags, including links."""
    return html.escape(text, quote=False)


def _hover_texts(
    sample: Sample, lives: Lives, rows: Integers, reasons: Mapping[int, str]
) -> list[str]:
    """Return each test's hover text: its names, its stress and cycles, and how it ended."""
    columns = (sample.series, sample.specimen, sample.stress_range, lives.cycles, lives.criterion)
    ends = np.where(lives.runout[rows], "Run-out", sample.failure_location[rows]).tolist()
    texts = []
    for row, end, series, specimen, stress, cycles, criterion in zip(
        rows.tolist(), ends, *(column[rows].tolist() for column in columns), strict=True
    ):
        lines = (
            ", ".join(filter(None, (series, specimen))),
            f"{stress:g} MPa, {cycles:,.0f} cycles" + (f" ({criterion})" if criterion else ""),
            reasons.get(row) or end,
        )
        texts.append("<br>".join(map(escape_label, filter(None, lines))))
    return texts
