"""Strengths at 2 million cycles, by group or along a number."""

import textwrap
from itertools import cycle

import numpy as np

from evaluation import Sample
from evaluation.arrays import Flags, Floats, Integers, Labels
from evaluation.influences import Influence, Trend
from evaluation.influences.trend import LOGARITHMIC
from evaluation.sample import Lives
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.thinning import PERIOD, SPREAD, even_sample, thinning_note

CROWDED = 300
GROUP_WIDTH = 0.5
MAX_UPRIGHT_LABELS = 4


class InfluenceDiagram:
    """`rows` are the failures' positions in the sample, and `strengths` their strengths."""

    def __init__(
        self, sample: Sample, lives: Lives, rows: Integers, strengths: Floats, symbol: str
    ) -> None:
        self._sample, self._lives, self._rows, self._strengths = sample, lives, rows, strengths
        self._symbol, self._shown = symbol, even_sample(len(rows))
        self._size = {"size": 4, "opacity": 0.5} if len(rows) > CROWDED else {"size": 7}

    def by_groups(self, found: Influence, labels: Labels, title: str) -> Figure:
        # Spread sideways, so that tests of equal strength do not hide each other.
        aside = (np.arange(len(labels)) * SPREAD**2 % PERIOD / PERIOD - 0.5) * GROUP_WIDTH
        styles = cycle(zip(marks.COLOURS, marks.SYMBOLS, strict=True))
        traces = []
        means_x: list[float | None] = []
        means_y: list[float | None] = []
        for place, (group, (colour, shape)) in enumerate(zip(found.groups, styles, strict=False)):
            own = labels == group.label
            # A small group must not be thinned away beside a large one.
            self._shown |= own & (group.n <= CROWDED)
            marker = {"color": colour, "symbol": shape}
            trace = self._points(marks.legend_name(group.label), own, place + aside, marker)
            traces.append(trace | {"showlegend": False})
            means_x += [place - 0.36, place + 0.36, None]
            means_y += [group.strength_mean, group.strength_mean, None]
        means = marks.line_trace("Mean strength", means_x, means_y)
        means["line"]["width"] = 2.5
        xaxis = axes.plain_axis(marks.as_text(title)) | {
            "tickvals": list(range(len(found.groups))),
            "ticktext": [_tick(g.label, g.n, len(found.groups)) for g in found.groups],
            "tickangle": 0 if len(found.groups) <= MAX_UPRIGHT_LABELS else -35,
            "range": [-0.6, len(found.groups) - 0.4],
            "showgrid": False,
            "zeroline": False,
        }
        return self._figure([*traces, means], xaxis, found.slope)

    def along(self, found: Influence, trend: Trend, values: Floats, title: str) -> Figure:
        x, mean, low, high = zip(*trend.band, strict=True)
        band = marks.line_trace("95 % interval of the mean", [*x, *x[::-1]], [*low, *high[::-1]])
        band |= {"fill": "toself", "fillcolor": "rgba(31,41,51,0.15)", "line": {"width": 0}}
        every = np.ones(len(values), dtype=bool)
        traces = [
            self._points("Failures", every, values, {"color": marks.COLOURS[0]}),
            band,
            marks.line_trace("Mean strength", x, mean),
        ]
        title = marks.as_text(title)
        is_log = trend.scale == LOGARITHMIC
        xaxis = (
            axes.log_axis(title, list(x), 0.05, upright=False) if is_log else axes.plain_axis(title)
        )
        return self._figure(traces, xaxis | {"exponentformat": "none"}, found.slope)

    def _points(self, name: str, where: Flags, x: Floats, marker: Figure) -> Figure:
        own = where & self._shown
        place = self._rows[own], x[own], self._strengths[own]
        return marks.points_at(self._sample, self._lives, name, *place, marker | self._size)

    def _figure(self, traces: list[Figure], xaxis: Figure, slope: float) -> Figure:
        title = f"{self._symbol} at 2·10⁶ cycles, m = {slope:g} [MPa]"
        yaxis = axes.log_axis(title, self._strengths[self._shown].tolist(), margin=0.08)
        frame = axes.framed(xaxis, yaxis) | thinning_note(self._shown)
        return axes.figure_of(traces, frame)


def _tick(label: str, n: int, groups: int) -> str:
    if groups > MAX_UPRIGHT_LABELS:
        return f"{marks.legend_name(label)} ({n:,})"
    lines = textwrap.wrap(label, 64 // groups, max_lines=3, placeholder="…")
    return "<br>".join([*map(marks.as_text, lines), f"n = {n:,}"])
