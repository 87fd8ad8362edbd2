"""An S-N diagram of many tests, in which failures and run-outs are coloured by a label."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from evaluation import Sample
from evaluation.arrays import Flags
from evaluation.sample import Lives
from evaluation.wording import counted
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.thinning import corner_note, even_sample, thinning_note

MAX_GROUPS = len(marks.COLOURS)
OTHERS_STYLE, UNLABELLED_STYLE = ("#6b7684", "hexagon"), ("#b4bcc5", "circle")
# With more tests than this, the markers are smaller.
CROWDED = 500
# In MPa. No metal withstands more, and a few mistyped values must not squash the other points.
MAX_AXIS_STRESS = 5000


def grouped_diagram(
    sample: Sample,
    lives: Lives,
    labels: Sequence[str | None],
    order: Sequence[str],
    *,
    title: str,
    unlabelled: str,
    symbol: str = "Δσ",
    thinned: bool = False,
) -> Figure:
    """Plot tests on S-N axes, with a colour for each of the MAX_GROUPS largest groups.

    `labels` gives each test's group, and `order` lists all groups in the order of the legend.
    Smaller groups share one grey entry. `title` heads the legend, and `unlabelled` names the tests
    whose label is None. With `thinned`, only an even sample of many tests is drawn.
    """
    largest = dict(Counter(filter(None, labels)).most_common(MAX_GROUPS))
    label_array = np.array(labels, dtype=object)
    groups: list[tuple[str, Flags, tuple[str, str]]] = [
        (label, label_array == label, style)
        for label, style in zip(
            filter(largest.get, order), zip(marks.COLOURS, marks.SYMBOLS, strict=True), strict=False
        )
    ]
    missing = np.array([label is None for label in labels])
    others = np.array([label not in largest for label in labels]) & ~missing
    groups.append((f"{len(order) - len(largest):,} more", others, OTHERS_STYLE))
    groups.append((unlabelled, missing, UNLABELLED_STYLE))

    size = 5 if len(sample) > CROWDED else 7
    shown = even_sample(len(sample)) if thinned else np.ones(len(sample), dtype=bool)
    traces = []
    for rank, (label, where, (colour, shape)) in enumerate(groups):
        failed, stopped = where & shown & ~lives.runout, where & shown & lives.runout
        shared: Figure = {"legendgroup": str(rank), "legendrank": rank}
        marker = {"color": colour, "size": size, "symbol": shape}
        name = marks.legend_name(label)
        traces += [
            marks.points(sample, lives, name, failed, marker=marker, **shared),
            marks.points(
                sample,
                lives,
                name,
                stopped,
                marker={**marker, "symbol": f"{shape}-open"},
                textfont={"color": colour},
                showlegend=not failed.any(),
                **marks.RUNOUT_ARROWS,
                **shared,
            ),
        ]
    layout = _layout(sample, lives, shown, symbol)
    layout["legend"] |= {"title": {"text": f"{marks.escape_label(title)}:"}, "traceorder": "normal"}
    # Drawn last to first, so that the grey groups lie beneath the coloured ones.
    return axes.make_figure([t for t in reversed(traces) if t["x"]], layout)


def _layout(sample: Sample, lives: Lives, shown: Flags, symbol: str) -> Figure:
    """Return the layout. If a minority of stresses is implausibly high, the axis omits them."""
    stresses, cycles = sample.stress_range, lives.cycles.tolist()
    above = stresses > MAX_AXIS_STRESS
    if not 0 < above.mean() < 0.5:
        return axes.layout(stresses.tolist(), cycles, symbol) | thinning_note(shown)
    layout = axes.layout(stresses[~above].tolist(), cycles, symbol) | thinning_note(shown)
    if hidden := int((stresses[shown] > 10 ** layout["yaxis"]["range"][1]).sum()):
        text = f"↑ {counted(hidden, 'point')} above the axis"
        layout["annotations"] = [*layout.get("annotations", ()), corner_note(text, top=True)]
    return layout
