"""The S-N diagram: tests and lines on logarithmic axes."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evaluation import METHODS, REFERENCE_CYCLES, Polyline, Result, Sample, curves
from evaluation.arrays import Flags
from evaluation.categories import strength_text
from evaluation.sample import Lives
from fatigue_db.plots.axes import INK, MUTED, Figure, figure_of, layout
from fatigue_db.plots.marks import COLOURS, RUNOUT_ARROWS, SYMBOLS, legend_name, line_trace, points
from fatigue_db.plots.thinning import even_sample, thinning_note

DASHES = {"mean": "dash", "characteristic": "solid", "quantile": "dot", "limit": "dashdot"}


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
    return figure_of(traces, frame)


def _failure_groups(groups: Sequence[str | None], failed: Flags) -> Iterator[tuple[str, Flags]]:
    labels = np.array(groups, dtype=object)
    names = list(dict.fromkeys(labels[failed].tolist()))
    if not 1 < len(names) <= len(COLOURS):
        yield "Failures", failed
        return
    for name in names:
        yield legend_name(name or "no series"), failed & (labels == name)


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
