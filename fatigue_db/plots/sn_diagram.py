"""S-N diagrams: tests with a result's lines, with background tests, or with several methods."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from evaluation import METHODS, REFERENCE_CYCLES, Polyline, Result, Sample, curves
from evaluation.arrays import Flags
from evaluation.categories import strength_text
from evaluation.sample import Lives
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import INK, MUTED, Figure, layout, make_figure
from fatigue_db.plots.marks import COLOURS, RUNOUT_ARROWS, SYMBOLS, legend_name, line_trace, points
from fatigue_db.plots.thinning import even_sample, thinning_note

DASHES = {"mean": "dash", "characteristic": "solid", "quantile": "dot", "limit": "dashdot"}
# Colour alone would not tell the curves apart in print.
METHOD_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
BACKDROP_COLOUR = "#a3adb8"


def sn_diagram(
    sample: Sample,
    lives: Lives,
    result: Result | None = None,
    *,
    groups: Sequence[str] | None = None,
    symbol: str = "Δσ",
) -> Figure:
    """Plot tests on log axes, with the result's lines and Δσc if there is a result.

    Failures are coloured by `groups` (one label per test), or else by series, as long as there
    are enough colours. Of very many tests, only an even sample is drawn.
    """
    excluded, censored = (result.excluded, result.censored) if result else ((), ())
    reasons = {test.index: test.reason for test in (*excluded, *censored)}
    left_out, is_censored = np.zeros((2, len(sample)), dtype=bool)
    left_out[[test.index for test in excluded]] = True
    is_censored[[test.index for test in censored]] = True
    failed = ~lives.runout & ~left_out & ~is_censored
    shown = even_sample(len(sample))

    def trace_of(name: str, where: Flags, **style: Any) -> Figure:
        return points(sample, lives, name, where & shown, reasons, **style)

    traces = [
        trace_of(name, where, marker={"color": colour, "symbol": shape, "size": 8})
        for (name, where), colour, shape in zip(
            _failure_groups(sample.series.tolist() if groups is None else groups, failed),
            COLOURS,
            SYMBOLS,
            strict=False,
        )
    ]
    traces += [
        trace_of(
            "Run-outs",
            lives.runout,
            marker={"color": INK, "symbol": "circle-open", "size": 8, "line": {"width": 1.5}},
            **RUNOUT_ARROWS,
        ),
        trace_of(
            "Censored failures",
            is_censored & ~lives.runout,
            marker={"color": INK, "symbol": "diamond-open", "size": 8, "line": {"width": 1.5}},
            **RUNOUT_ARROWS,
        ),
        trace_of(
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
    return make_figure(traces, frame)


def _failure_groups(groups: Sequence[str | None], failed: Flags) -> Iterator[tuple[str, Flags]]:
    """Yield a name and a mask for each group, or a single entry for one or too many groups."""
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
    """Return the result's lines, spanning the included tests and 2 million cycles."""
    included = np.ones(len(sample), dtype=bool)
    included[[test.index for test in result.excluded]] = False
    stresses = [*sample.stress_range[included].tolist(), result.strength_characteristic]
    if METHODS[result.method].straight:
        included[[test.index for test in result.censored]] = False
        longest = max(lives.cycles[included].max(), REFERENCE_CYCLES)
    else:
        longest = max(lives.cycles[included].max(), REFERENCE_CYCLES) * 2
    highest = max(*stresses, result.strength_mean)
    return curves(result, min(stresses) / 2, highest * 1.25, float(longest))


def _strength_mark(result: Result, symbol: str) -> Figure:
    strength = f"{symbol}c = {strength_text(result.strength_characteristic)} MPa"
    caveat = result.extra.get("caveat")
    return {
        "type": "scatter",
        "mode": "markers+text",
        "name": f"{strength}. {caveat}" if caveat else strength,
        "x": [REFERENCE_CYCLES],
        "y": [result.strength_characteristic],
        "text": [strength],
        "textposition": "bottom left",
        "marker": {"color": INK, "symbol": "cross", "size": 9},
        "hoverinfo": "text",
        # A downloaded plot leaves the page, and must take the caveat along.
        "showlegend": bool(caveat),
    }


def with_background_tests(figure: Figure, sample: Sample, name: str) -> Figure:
    """Return a copy of the figure with the sample in grey behind it, and axes that cover both."""
    lives = sample.lives()
    marker = {"color": BACKDROP_COLOUR, "size": 6}
    shared: Figure = {"legendgroup": "backdrop", "legendrank": 2000}
    traces = [
        marks.points(
            sample, lives, marks.legend_name(name), ~lives.runout, marker=marker, **shared
        ),
        marks.points(
            sample,
            lives,
            marks.legend_name(name),
            lives.runout,
            marker={**marker, "symbol": "circle-open"},
            textfont={"color": BACKDROP_COLOUR},
            showlegend=bool(lives.runout.all()),
            **marks.RUNOUT_ARROWS,
            **shared,
        ),
    ]
    frame = dict(figure["layout"])
    backdrop_frame = axes.layout(sample.stress_range.tolist(), lives.cycles.tolist(), "")
    for axis in ("xaxis", "yaxis"):
        (low, high), (backdrop_low, backdrop_high) = (
            frame[axis]["range"],
            backdrop_frame[axis]["range"],
        )
        frame[axis] = {**frame[axis], "range": [min(low, backdrop_low), max(high, backdrop_high)]}
    return {**figure, "data": [*(t for t in traces if t["x"]), *figure["data"]], "layout": frame}


def comparison_diagram(
    sample: Sample, lives: Lives, results: Sequence[Result], symbol: str
) -> Figure:
    """Plot the tests in grey, with the characteristic line of each method's result."""
    figure = sn_diagram(sample, lives, groups=[""] * len(sample), symbol=symbol)
    for trace in figure["data"]:
        trace["marker"] |= {"color": axes.MUTED, "size": 6}
    for result, colour, dash in zip(
        results, cycle(marks.COLOURS), cycle(METHOD_DASHES), strict=False
    ):
        name = f"{result.method}: {strength_text(result.strength_characteristic)} MPa"
        if caveat := result.extra.get("caveat"):
            name += f"<br>{caveat}"
        for line in result_curves(result, sample, lives):
            if line.role == "characteristic":
                trace = curve_trace(line, name, colour)
                trace["line"] |= {"dash": dash, "width": 2}
                figure["data"].append(trace)
    stresses = [*sample.stress_range.tolist(), *(r.strength_characteristic for r in results)]
    figure["layout"] |= axes.layout(stresses, [*lives.cycles.tolist(), REFERENCE_CYCLES], symbol)
    return figure
