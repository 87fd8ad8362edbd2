"""Further tests in grey, behind those of an S-N diagram."""

from evaluation import Sample
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure

GREY = "#a3adb8"


def with_backdrop(figure: Figure, sample: Sample, name: str) -> Figure:
    lives = sample.lives()
    marker = {"color": GREY, "size": 6}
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
            textfont={"color": GREY},
            showlegend=bool(lives.runout.all()),
            **marks.RUNOUT_ARROWS,
            **shared,
        ),
    ]
    layout = dict(figure["layout"])
    own = axes.layout(sample.stress_range.tolist(), lives.cycles.tolist(), "")
    for axis in ("xaxis", "yaxis"):
        (low, high), (own_low, own_high) = layout[axis]["range"], own[axis]["range"]
        layout[axis] = {**layout[axis], "range": [min(low, own_low), max(high, own_high)]}
    return {**figure, "data": [*(t for t in traces if t["x"]), *figure["data"]], "layout": layout}
