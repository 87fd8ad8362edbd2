"""Plots of the strengths at 2 million cycles, by group or against a numeric property."""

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

# With more failures than this, markers are small and pale. Groups up to this size are not thinned.
CROWDED = 300
GROUP_WIDTH = 0.5
MAX_HORIZONTAL_LABELS = 4


class InfluenceDiagram:
    """Builds the plot of an influence.

    `rows` are the failures' positions in the sample, and `strengths` their strengths in MPa at
    2 million cycles.
    """

    def __init__(
        self, sample: Sample, lives: Lives, rows: Integers, strengths: Floats, symbol: str
    ) -> None:
        self._sample, self._lives, self._rows, self._strengths = sample, lives, rows, strengths
        self._symbol, self._shown = symbol, even_sample(len(rows))
        self._size = {"size": 4, "opacity": 0.5} if len(rows) > CROWDED else {"size": 7}

    def by_groups(self, influence: Influence, labels: Labels, title: str) -> Figure:
        """Plot a column of strengths and its mean for each group; `labels` has one per failure."""
        # Spread sideways, so that tests of equal strength do not hide each other.
        jitter = (np.arange(len(labels)) * SPREAD**2 % PERIOD / PERIOD - 0.5) * GROUP_WIDTH
        styles = cycle(zip(marks.COLOURS, marks.SYMBOLS, strict=True))
        traces = []
        means_x: list[float | None] = []
        means_y: list[float | None] = []
        for index, (group, (colour, shape)) in enumerate(
            zip(influence.groups, styles, strict=False)
        ):
            in_group = labels == group.label
            # A small group must not be thinned away beside a large one.
            self._shown |= in_group & (group.n <= CROWDED)
            marker = {"color": colour, "symbol": shape}
            trace = self._points(marks.legend_name(group.label), in_group, index + jitter, marker)
            traces.append(trace | {"showlegend": False})
            means_x += [index - 0.36, index + 0.36, None]
            means_y += [group.strength_mean, group.strength_mean, None]
        means = marks.line_trace("Mean strength", means_x, means_y)
        means["line"]["width"] = 2.5
        xaxis = axes.plain_axis(marks.escape_label(title)) | {
            "tickvals": list(range(len(influence.groups))),
            "ticktext": [_tick(g.label, g.n, len(influence.groups)) for g in influence.groups],
            "tickangle": 0 if len(influence.groups) <= MAX_HORIZONTAL_LABELS else -35,
            "range": [-0.6, len(influence.groups) - 0.4],
            "showgrid": False,
            "zeroline": False,
        }
        return self._figure([*traces, means], xaxis, influence.slope)

    def along(self, influence: Influence, trend: Trend, values: Floats, title: str) -> Figure:
        """Plot the strengths against the values, with the trend line and its 95 % interval."""
        x, mean, low, high = zip(*trend.band, strict=True)
        band = marks.line_trace("95 % interval of the mean", [*x, *x[::-1]], [*low, *high[::-1]])
        band |= {"fill": "toself", "fillcolor": "rgba(31,41,51,0.15)", "line": {"width": 0}}
        all_failures = np.ones(len(values), dtype=bool)
        traces = [
            self._points("Failures", all_failures, values, {"color": marks.COLOURS[0]}),
            band,
            marks.line_trace("Mean strength", x, mean),
        ]
        title = marks.escape_label(title)
        is_log = trend.scale == LOGARITHMIC
        xaxis = (
            axes.log_axis(title, list(x), 0.05, upright=False) if is_log else axes.plain_axis(title)
        )
        return self._figure(traces, xaxis | {"exponentformat": "none"}, influence.slope)

    def _points(self, name: str, where: Flags, x: Floats, marker: Figure) -> Figure:
        drawn = where & self._shown
        rows_x_y = self._rows[drawn], x[drawn], self._strengths[drawn]
        return marks.points_at(self._sample, self._lives, name, *rows_x_y, marker | self._size)

    def _figure(self, traces: list[Figure], xaxis: Figure, slope: float) -> Figure:
        title = f"{self._symbol} at 2·10⁶ cycles, m = {slope:g} [MPa]"
        yaxis = axes.log_axis(title, self._strengths[self._shown].tolist(), margin=0.08)
        frame = axes.layout_with_axes(xaxis, yaxis) | thinning_note(self._shown)
        return axes.make_figure(traces, frame)


def _tick(label: str, n: int, n_groups: int) -> str:
    """Return a group's axis label with its size: wrapped, or on one line if there are many."""
    if n_groups > MAX_HORIZONTAL_LABELS:
        return f"{marks.legend_name(label)} ({n:,})"
    lines = textwrap.wrap(label, 64 // n_groups, max_lines=3, placeholder="…")
    return "<br>".join([*map(marks.escape_label, lines), f"n = {n:,}"])
