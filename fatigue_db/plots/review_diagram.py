"""An S-N diagram of one paper's series over the tests of their groups."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from evaluation import REFERENCE_CYCLES, Sample
from evaluation.arrays import Floats
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.thinning import even_sample

BACKDROP_COLOUR = "#c3cad2"
MAX_SERIES_IN_LEGEND = 8
LINE_CYCLES = (1e4, 5e6)


@dataclass(frozen=True)
class Backdrop:
    """The failures of a group in other papers. `median` is its strength at 2 million cycles."""

    name: str
    stress: Floats
    cycles: Floats
    slope: float
    median: float | None


def review_diagram(
    sample: Sample, names: Mapping[int, str], backdrops: Sequence[Backdrop], symbol: str
) -> Figure:
    """Plot the series, named by ID, in front of the backdrops.

    A trace's `meta` is its series' ID or its backdrop's name, so that the page can show one series
    with its own backdrop.
    """
    lives, owners = sample.lives(), np.asarray(sample.series_ids)
    traces = [trace for backdrop in backdrops for trace in _backdrop_traces(backdrop)]
    styles = zip(cycle(marks.COLOURS), cycle(marks.SYMBOLS[:-1]))
    in_legend = len(names) <= MAX_SERIES_IN_LEGEND
    for (pk, name), (colour, shape) in zip(names.items(), styles, strict=False):
        failed, stopped = ((owners == pk) & mask for mask in (~lives.runout, lives.runout))
        marker = {"color": colour, "symbol": shape, "size": 9}
        shared: Figure = {"meta": pk, "legendgroup": str(pk)}
        label = marks.legend_name(name)
        traces += [
            marks.points(
                sample, lives, label, failed, marker=marker, showlegend=in_legend, **shared
            ),
            marks.points(
                sample,
                lives,
                label,
                stopped,
                marker={**marker, "symbol": f"{shape}-open"},
                showlegend=in_legend and not failed.any(),
                **marks.RUNOUT_ARROWS,
                **shared,
            ),
        ]
    # The axes leave out a backdrop's strays, which may be wrong by powers of ten.
    usual = [np.quantile(b.stress, (0.02, 0.98)) for b in backdrops if len(b.stress)]
    stresses = np.concatenate([sample.stress_range, *usual]).tolist()
    layout = axes.layout(stresses, [*lives.cycles.tolist(), *LINE_CYCLES], symbol)
    return axes.make_figure([trace for trace in traces if trace["x"]], layout)


def _backdrop_traces(backdrop: Backdrop) -> Iterator[Figure]:
    shown = even_sample(len(backdrop.stress))
    shared = {"meta": backdrop.name, "legendrank": 2000}
    yield {
        "type": "scatter",
        "mode": "markers",
        "name": marks.escape_label(backdrop.name),
        "x": backdrop.cycles[shown].tolist(),
        "y": backdrop.stress[shown].tolist(),
        "marker": {"color": BACKDROP_COLOUR, "size": 4},
        "hoverinfo": "skip",
        **shared,
    }
    if backdrop.median:
        line = [
            backdrop.median * (REFERENCE_CYCLES / n) ** (1 / backdrop.slope) for n in LINE_CYCLES
        ]
        name = f"Median of its papers, m = {backdrop.slope:g}"
        yield marks.line_trace(name, LINE_CYCLES, line, "dash", axes.MUTED) | shared
