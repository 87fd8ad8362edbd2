"""An S-N diagram of two series, with a line between each pair of matching tests."""

from collections.abc import Sequence

import numpy as np

from evaluation import Sample
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure

# A large pale marker and a small one, so that both stay visible where they coincide.
MARKERS = (
    {"color": marks.COLOURS[0], "symbol": "circle", "size": 13, "opacity": 0.45},
    {"color": marks.COLOURS[1], "symbol": "diamond", "size": 7},
)


def pair_diagram(
    sample: Sample,
    in_first: Sequence[bool],
    names: Sequence[str],
    joined: Sequence[Sequence[int]],
    symbol: str,
    factor: float = 1,
) -> Figure:
    """Plot two series and connect their matching tests.

    `in_first` is true for each test of the first series, and `names` has the two series' names.
    `joined` contains the positions in the sample of each matching pair. `symbol` is Δσ or Δτ.
    Unless `factor` is 1, the first series' matching tests are also drawn multiplied by it.
    """
    lives, first = sample.lives(), np.array(in_first, dtype=bool)
    traces = []
    for name, in_series, marker in zip(names, (first, ~first), MARKERS, strict=True):
        failed, label = in_series & ~lives.runout, marks.legend_name(name)
        traces += [
            marks.points(sample, lives, label, failed, marker=marker, legendgroup=label),
            marks.points(
                sample,
                lives,
                label,
                in_series & lives.runout,
                marker={**marker, "symbol": f"{marker['symbol']}-open", "opacity": 1},
                legendgroup=label,
                showlegend=not failed.any(),
                **marks.RUNOUT_ARROWS,
            ),
        ]
    traces.append(
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": "Matching tests",
            # None breaks the line between two pairs.
            "x": [x for rows in joined for x in (*lives.cycles[list(rows)].tolist(), None)],
            "y": [y for rows in joined for y in (*sample.stress_range[list(rows)].tolist(), None)],
            "line": {"color": axes.INK, "width": 1.5},
            "marker": {"color": axes.INK, "size": 3},
            "hoverinfo": "skip",
        }
    )
    moved = [] if factor == 1 else [rows[0] for rows in joined]
    scaled = (factor * sample.stress_range[moved]).tolist()
    traces.append(
        {
            "type": "scatter",
            "mode": "markers",
            "name": f"A × {factor:g}",
            "x": lives.cycles[moved].tolist(),
            "y": scaled,
            "marker": {**MARKERS[0], "symbol": "square-open", "opacity": 1},
            "hoverinfo": "skip",
        }
    )
    layout = axes.layout([*sample.stress_range.tolist(), *scaled], lives.cycles.tolist(), symbol)
    return axes.make_figure([trace for trace in traces if trace["x"]], layout)
