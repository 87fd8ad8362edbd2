"""An S-N diagram of many tests, failures and run-outs alike coloured by a label."""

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
CROWDED = 500
# In MPa. No metal bears more, and a few mistyped values must not flatten all the others.
HIGHEST_ON_THE_AXIS = 5000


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
    """The largest groups get a colour each, and stand in the legend in the given order."""
    largest = dict(Counter(filter(None, labels)).most_common(MAX_GROUPS))
    array = np.array(labels, dtype=object)
    groups: list[tuple[str, Flags, tuple[str, str]]] = [
        (label, array == label, style)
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
    layout["legend"] |= {"title": {"text": f"{marks.as_text(title)}:"}, "traceorder": "normal"}
    # Drawn last to first, so that the grey groups lie beneath the coloured ones.
    return axes.figure_of([t for t in reversed(traces) if t["x"]], layout)


def _layout(sample: Sample, lives: Lives, shown: Flags, symbol: str) -> Figure:
    stresses, cycles = sample.stress_range, lives.cycles.tolist()
    above = stresses > HIGHEST_ON_THE_AXIS
    if not 0 < above.mean() < 0.5:
        return axes.layout(stresses.tolist(), cycles, symbol) | thinning_note(shown)
    layout = axes.layout(stresses[~above].tolist(), cycles, symbol) | thinning_note(shown)
    if hidden := int((stresses[shown] > 10 ** layout["yaxis"]["range"][1]).sum()):
        text = f"↑ {counted(hidden, 'point')} above the axis"
        layout["annotations"] = [*layout.get("annotations", ()), corner_note(text, top=True)]
    return layout
