"""The S-N diagram: tests and lines on logarithmic axes."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from evaluation import METHODS, REFERENCE_CYCLES, Polyline, Result, Sample, curves
from evaluation.arrays import Flags, Floats, Integers
from evaluation.categories import strength_text
from evaluation.sample import Lives
from fatigue_db.plots.axes import INK, MUTED, Figure, layout
from fatigue_db.plots.thinning import even_sample, thinning_note

__all__ = [
    "COLOURS",
    "CONFIG",
    "INK",
    "MUTED",
    "RUNOUT_ARROWS",
    "SYMBOLS",
    "Figure",
    "as_text",
    "curve_trace",
    "layout",
    "legend_name",
    "line_trace",
    "points",
    "points_at",
    "result_curves",
    "sn_diagram",
    "stress_symbol",
]

# Okabe and Ito's colours; the symbols repeat the distinction for print and colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star")
DASHES = {"mean": "dash", "characteristic": "solid", "quantile": "dot", "limit": "dashdot"}
LONGEST_LEGEND_NAME = 40
RUNOUT_ARROWS: dict[str, Any] = {
    "mode": "markers+text",
    "text": "→",
    "textposition": "middle right",
}
CONFIG = {
    # By default plotly.js offers a button that uploads the data to its maker's service.
    "showSendToCloud": False,
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    "toImageButtonOptions": {"filename": "sn-diagram", "scale": 3},
}


def stress_symbol(stress_kinds: Iterable[object]) -> str:
    return "Δτ" if set(stress_kinds) == {"shear"} else "Δσ"


def sn_diagram(
    sample: Sample,
    lives: Lives,
    result: Result | None = None,
    *,
    groups: Sequence[str] | None = None,
    symbol: str = "Δσ",
) -> Figure:
    """Failures are coloured by `groups`, or else by series, while there are few enough."""
    excluded, censored = (result.excluded, result.censored) if result else ((), ())
    reasons = {test.index: test.reason for test in (*excluded, *censored)}
    left_out, outlasted = np.zeros((2, len(sample)), dtype=bool)
    left_out[[test.index for test in excluded]] = True
    outlasted[[test.index for test in censored]] = True
    failed = ~lives.runout & ~left_out & ~outlasted
    shown = even_sample(len(sample))

    def drawn(name: str, where: Flags, **style: Any) -> Figure:
        return points(sample, lives, name, where & shown, reasons, **style)

    traces = [
        drawn(name, where, marker={"color": colour, "symbol": shape, "size": 8})
        for (name, where), colour, shape in zip(
            _failure_groups(sample.series.tolist() if groups is None else groups, failed),
            COLOURS,
            SYMBOLS,
            strict=False,
        )
    ]
    traces += [
        drawn(
            "Run-outs",
            lives.runout,
            marker={"color": INK, "symbol": "circle-open", "size": 8, "line": {"width": 1.5}},
            **RUNOUT_ARROWS,
        ),
        drawn(
            "Censored failures",
            outlasted & ~lives.runout,
            marker={"color": INK, "symbol": "diamond-open", "size": 8, "line": {"width": 1.5}},
            **RUNOUT_ARROWS,
        ),
        drawn(
            "Left out",
            left_out & ~lives.runout,
            marker={"symbol": "x-thin", "size": 8, "line": {"color": MUTED, "width": 1.5}},
        ),
    ]
    traces = [trace for trace in traces if trace["x"]]
    stresses, cycles = sample.stress_range.tolist(), lives.cycles.tolist()
    if result:
        stresses += [result.strength_mean, result.strength_characteristic]
        cycles.append(REFERENCE_CYCLES)
        traces += map(curve_trace, result_curves(result, sample, lives))
        traces.append(_strength_mark(result, symbol))
    frame = layout(stresses, cycles, symbol) | thinning_note(shown)
    return {"data": traces, "layout": frame, "config": CONFIG}


def points(
    sample: Sample,
    lives: Lives,
    name: str,
    where: Flags,
    reasons: Mapping[int, str] | None = None,
    **style: Any,
) -> Figure:
    """A trace of the tests at `where`. `reasons` says why a test was left out."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": lives.cycles[where].tolist(),
        "y": sample.stress_range[where].tolist(),
        "hovertext": _hovers(sample, lives, np.flatnonzero(where), reasons or {}),
        "hoverinfo": "text",
        **style,
    }


def points_at(
    sample: Sample, lives: Lives, name: str, rows: Integers, x: Floats, y: Floats, marker: Figure
) -> Figure:
    """A trace of these tests on other axes than S and N."""
    return {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": x.tolist(),
        "y": y.tolist(),
        "hovertext": _hovers(sample, lives, rows, {}),
        "hoverinfo": "text",
        "marker": marker,
    }


def legend_name(text: str) -> str:
    too_long = len(text) > LONGEST_LEGEND_NAME
    return as_text(text[: LONGEST_LEGEND_NAME - 1] + "…" if too_long else text)


def _failure_groups(groups: Sequence[str | None], failed: Flags) -> Iterator[tuple[str, Flags]]:
    labels = np.array(groups, dtype=object)
    names = list(dict.fromkeys(labels[failed].tolist()))
    if not 1 < len(names) <= len(COLOURS):
        yield "Failures", failed
        return
    for name in names:
        yield legend_name(name or "no series"), failed & (labels == name)


def _hovers(sample: Sample, lives: Lives, rows: Integers, reasons: Mapping[int, str]) -> list[str]:
    columns = (sample.series, sample.specimen, sample.stress_range, lives.cycles, lives.criterion)
    ends = np.where(lives.runout[rows], "Run-out", sample.failure_location[rows]).tolist()
    texts = []
    for row, end, series, specimen, stress, cycles, criterion in zip(
        rows.tolist(), ends, *(column[rows].tolist() for column in columns), strict=True
    ):
        lines = (
            ", ".join(filter(None, (series, specimen))),
            f"{stress:g} MPa, {cycles:,.0f} cycles ({criterion})",
            reasons.get(row) or end,
        )
        texts.append("<br>".join(map(as_text, filter(None, lines))))
    return texts


def as_text(text: str) -> str:
    """Plotly reads some HTML tags in its labels, links among them."""
    return html.escape(text, quote=False)


def line_trace(
    name: str,
    x: Sequence[float | None],
    y: Sequence[float | None],
    dash: str = "solid",
    colour: str = INK,
) -> Figure:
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


def curve_trace(line: Polyline, name: str | None = None, colour: str = INK) -> Figure:
    return line_trace(name or line.name, line.cycles, line.stress_range, DASHES[line.role], colour)


def result_curves(result: Result, sample: Sample, lives: Lives) -> list[Polyline]:
    """Over the tests that count, and on to 2 million cycles."""
    counts = np.ones(len(sample), dtype=bool)
    counts[[test.index for test in result.excluded]] = False
    stresses = [*sample.stress_range[counts].tolist(), result.strength_characteristic]
    if METHODS[result.method].straight:
        counts[[test.index for test in result.censored]] = False
        longest = max(lives.cycles[counts].max(), REFERENCE_CYCLES)
    else:
        longest = max(lives.cycles[counts].max(), REFERENCE_CYCLES) * 2
    highest = max(*stresses, result.strength_mean)
    return curves(result, min(stresses) / 2, highest * 1.25, float(longest))


def _strength_mark(result: Result, symbol: str) -> Figure:
    strength = f"{symbol}c = {strength_text(result.strength_characteristic)} MPa"
    return {
        "type": "scatter",
        "mode": "markers+text",
        "name": strength,
        "x": [REFERENCE_CYCLES],
        "y": [result.strength_characteristic],
        "text": [strength],
        "textposition": "bottom left",
        "marker": {"color": INK, "symbol": "cross", "size": 9},
        "hoverinfo": "text",
        "showlegend": False,
    }
