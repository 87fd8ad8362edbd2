"""The figures of a derivation: its candidates on S-N axes, and its strengths by source."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import NamedTuple

import numpy as np

from evaluation import REFERENCE_CYCLES, Sample
from evaluation.arrays import Flags
from evaluation.curve import Curve
from evaluation.options import DEFAULT_RUNOUT_LIMIT
from evaluation.sample import Lives
from evaluation.wording import counted
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import INK, MUTED, Figure
from fatigue_db.plots.grouped_diagram import CROWDED
from fatigue_db.plots.sn_diagram import BACKDROP_COLOUR
from fatigue_db.plots.thinning import corner_note, even_sample

# The last is for all further sources. Grey stands for what was left out, and black for our lines.
SOURCE_STYLES = (*zip(marks.COLOURS[:-1], marks.SYMBOLS, strict=False), ("#8a7440", "hexagon"))
# The legend's columns are as wide as its longest entry.
MAX_NAME_LENGTH = 28
LEFT_OUT_SYMBOLS = ("x-thin", "cross-thin", "asterisk", "y-up", "y-down", "hash", "y-left")
# A rule that removed no more tests than this is not thinned.
FEW_TESTS = 100
# The axes need not reach this share of the left-out tests at each end, as some are mistyped.
STRAY_SHARE = 0.005
SHORTEST_LIFE = 1e4
# Colour, width and dash of a line, by its role.
LINE_STYLES = {
    "characteristic": (INK, 2.5, "solid"),
    "mean": (INK, 1.25, "solid"),
    "today": ("#a4262c", 1.5, "dashdot"),
    "proposed": ("#6a3d9a", 2, "dot"),
}
# A line that is dashed anyway must still differ from the one that was solid.
INDICATIVE_DASHES = {"solid": "dash", "dash": "dot"}
# In pixels, of a downloaded figure without its legend, and for each entry of the legend.
PAPER_HEIGHT, ENTRY_HEIGHT = 420, 10
MAX_NUMBERS_ON_AXIS = 25


class Level(NamedTuple):
    """A strength at 2 million cycles with its slope. `role` is a key of LINE_STYLES."""

    role: str
    name: str
    strength: float
    slope: float


class SourceColumn(NamedTuple):
    """A source's mean strength, and the name, failures and mean strength of each of its series."""

    name: str
    strength: float
    series: list[tuple[str, int, float]]


@dataclass(frozen=True)
class Fates:
    """What became of each test: masks by the name in the legend, and the reasons by position.

    `used` has the failures by source, the largest first, and `left_out` the tests by rule.
    `outlasting` are the run-outs and late failures that pass every other rule.
    """

    used: Sequence[tuple[str, Flags]]
    outlasting: Flags
    left_out: Sequence[tuple[str, Flags]]
    reasons: Mapping[int, str]


def candidates_diagram(
    sample: Sample, lives: Lives, fates: Fates, levels: Sequence[Level], symbol: str
) -> Figure:
    """Plot the evidence in colour over the left-out tests in grey, with a line for each level."""
    evidence = np.any([fates.outlasting, *(where for _, where in fates.used)], axis=0)
    left_out = np.any([np.zeros_like(evidence), *(where for _, where in fates.left_out)], axis=0)
    shown = np.zeros_like(evidence)
    for where in (evidence, left_out):
        shown[where] = even_sample(int(where.sum()))
    for _, where in fates.left_out:
        shown |= where & (where.sum() <= FEW_TESTS)
    size = 6 if (shown & evidence).sum() > CROWDED else 8
    grey: Figure = {"line": {"color": MUTED, "width": 1}}
    if left_out.sum() > CROWDED:
        grey = {"line": {"color": BACKDROP_COLOUR, "width": 1}, "size": 5, "opacity": 0.7}

    def trace(name: str, where: Flags, marker: Figure, **style: object) -> Figure:
        marker = {"size": size} | marker
        return (
            marks.points(sample, lives, name, where & shown, fates.reasons, marker=marker) | style
        )

    traces = []
    for (title, where), shape in zip(fates.left_out, cycle(LEFT_OUT_SYMBOLS), strict=False):
        name = f"Out: {marks.legend_name(title)} ({where.sum():,})"
        marker = grey | {"symbol": shape}
        # chapter.js switches these by their `meta`.
        shared = {"legendgroup": name, "legendrank": 2000, "meta": "left-out"}
        failed = trace(name, where & ~lives.runout, marker, **shared)
        stopped = trace(name, where & lives.runout, marker, **shared, **marks.RUNOUT_ARROWS)
        stopped |= {"showlegend": not failed["x"], "textfont": {"color": BACKDROP_COLOUR}}
        traces += [failed, stopped]
    coloured = [
        trace(name, where, {"color": colour, "symbol": shape}, legendrank=rank)
        for rank, ((name, where), (colour, shape)) in enumerate(
            zip(_named_sources(fates.used), SOURCE_STYLES, strict=False), 1
        )
    ]
    hollow = {"color": MUTED, "line": {"width": 1.5}}
    traces += [
        *reversed(coloured),
        trace(
            "Run-outs",
            fates.outlasting & lives.runout,
            hollow | {"symbol": "circle-open"},
            **marks.RUNOUT_ARROWS,
        ),
        trace(
            "Failed too late to count",
            fates.outlasting & ~lives.runout,
            hollow | {"symbol": "hourglass-open"},
        ),
    ]
    stresses, cycles = (
        _reach(values, evidence, left_out) for values in (sample.stress_range, lives.cycles)
    )
    frame = axes.layout(
        [*stresses, *(level.strength for level in levels)], [*cycles, REFERENCE_CYCLES], symbol
    )
    frame["legend"] |= {"traceorder": "normal", "font": {"size": 10}}
    if note := _unseen_note(frame, sample, lives, shown, int((evidence | left_out).sum())):
        frame["annotations"] = [corner_note(note)]
    # Ours are drawn last, to lie on top.
    lines = [_sloping(level) | {"legendrank": 1500 + rank} for rank, level in enumerate(levels)]
    traces = [*(t for t in traces if t["x"]), *reversed(lines)]
    entries = sum(t.get("showlegend", True) for t in traces)
    frame["meta"] = {"paperHeight": PAPER_HEIGHT + ENTRY_HEIGHT * entries}
    return axes.make_figure(traces, frame)


def _named_sources(used: Sequence[tuple[str, Flags]]) -> Iterator[tuple[str, Flags]]:
    named = len(used) if len(used) <= len(SOURCE_STYLES) else len(SOURCE_STYLES) - 1
    for name, where in used[:named]:
        short = name if len(name) <= MAX_NAME_LENGTH else f"{name[: MAX_NAME_LENGTH - 1]}…"
        yield marks.escape_label(short), where
    if others := [where for _, where in used[named:]]:
        yield f"{len(others):,} more sources", np.any(others, axis=0)


def _reach(values: np.ndarray, evidence: Flags, left_out: Flags) -> list[float]:
    """Return the values that an axis must cover."""
    others = np.sort(values[left_out])
    stray = int(len(others) * STRAY_SHARE)
    return [*values[evidence].tolist(), *others[stray : len(others) - stray].tolist()]


def _unseen_note(frame: Figure, sample: Sample, lives: Lives, shown: Flags, total: int) -> str:
    inside = shown.copy()
    for axis, values in (("xaxis", lives.cycles), ("yaxis", sample.stress_range)):
        low, high = frame[axis]["range"]
        inside &= (values >= 10**low) & (values <= 10**high)
    notes = [f"{shown.sum():,} of {total:,} tests are drawn"] if shown.sum() < total else []
    if outside := int((shown & ~inside).sum()):
        notes.append(f"{counted(outside, 'left-out test lies', 'left-out tests lie')} off the axes")
    return "; ".join(notes)


def _line(level: Level, x: Sequence[float], y: Sequence[float]) -> Figure:
    colour, width, dash = LINE_STYLES[level.role]
    trace = marks.line_trace(marks.escape_label(level.name), x, y, dash, colour)
    trace["line"]["width"] = width
    return trace


def _sloping(level: Level) -> Figure:
    """Return the level's line, as far as failures count."""
    curve, ends = Curve.through(level.strength, level.slope), (SHORTEST_LIFE, DEFAULT_RUNOUT_LIMIT)
    return _line(level, ends, [10 ** curve.log_stress_at(cycles) for cycles in ends])


def sources_diagram(
    sources: Sequence[SourceColumn], levels: Sequence[Level], slope: float, symbol: str
) -> Figure:
    """Plot the mean strengths of the series in a column for each source, numbered from 1."""
    x, y, texts = [], [], []
    means_x: list[float | None] = []
    means_y: list[float | None] = []
    for number, source in enumerate(sources, 1):
        means_x += [number - 0.4, number + 0.4, None]
        means_y += [source.strength, source.strength, None]
        for place, (name, n, strength) in enumerate(source.series, 1):
            x.append(number + 0.6 * (place / (len(source.series) + 1) - 0.5))
            y.append(strength)
            lines = (f"[{number}] {source.name}", name, f"{strength:.1f} MPa, n = {n:,}")
            texts.append("<br>".join(map(marks.escape_label, lines)))
    series: Figure = {
        "type": "scatter",
        "mode": "markers",
        "name": "Mean of a series",
        "x": x,
        "y": y,
    }
    series |= {"hovertext": texts, "hoverinfo": "text"}
    series["marker"] = {"color": marks.COLOURS[0], "size": 7, "symbol": "circle"}
    means = marks.line_trace("Mean of a source", means_x, means_y, colour=marks.COLOURS[1])
    # Too short for dashes.
    means["line"] = {"color": marks.COLOURS[1], "width": 3}
    ends = [0.4, len(sources) + 0.6]
    lines_across = [_line(level, ends, [level.strength] * 2) for level in levels]
    step = 5 * math.ceil(len(sources) / 100) if len(sources) > MAX_NUMBERS_ON_AXIS else 1
    numbers = sorted({1, *range(step, len(sources) + 1, step)})
    xaxis = axes.plain_axis("Source, by its number in the table")
    xaxis |= {"range": ends, "tickvals": numbers, "zeroline": False, "tickangle": 0}
    yaxis = axes.log_axis(
        f"{symbol} at 2·10⁶ cycles, m = {slope:g} [MPa]",
        [*y, *(level.strength for level in levels)],
        margin=0.08,
    )
    frame = axes.layout_with_axes(xaxis, yaxis)
    frame["legend"] |= {"font": {"size": 11}}
    return axes.make_figure([series, means, *lines_across], frame)


def as_indicative(figure: Figure) -> Figure:
    """Hollow the figure's filled marks and dash its solid lines, and say why within it."""
    for trace in figure["data"]:
        marker = trace.get("marker", {})
        if "color" in marker and not (shape := marker.get("symbol", "circle")).endswith("-open"):
            marker |= {"symbol": f"{shape}-open", "line": {"width": 1.3}}
        if (dash := trace.get("line", {}).get("dash")) in INDICATIVE_DASHES:
            trace["line"]["dash"] = INDICATIVE_DASHES[dash]
    # A downloaded figure leaves the page, and must take its level of evidence along.
    note = corner_note("Indicative evidence", top=True) | {"x": 0.995}
    figure["layout"]["annotations"] = [*figure["layout"].get("annotations", ()), note]
    return figure
