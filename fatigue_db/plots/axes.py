"""The layout, axes, colours and Plotly configuration that all figures share."""

import math
from collections.abc import Iterable
from typing import Any

# A Plotly figure, or any part of one: a trace, a layout, an axis or a marker.
Figure = dict[str, Any]

INK, MUTED, GRID, FINE_GRID = "#1f2933", "#66717d", "#d5dae0", "#eef0f3"
CONFIG = {
    # By default plotly.js offers a button that uploads the data to its maker's service.
    "showSendToCloud": False,
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    "toImageButtonOptions": {"filename": "sn-diagram", "scale": 3},
}


def make_figure(traces: list[Figure], frame: Figure) -> Figure:
    """Combine traces and a layout (`frame`) into a figure with the shared configuration."""
    return {"data": traces, "layout": frame, "config": CONFIG}


def stress_symbol(stress_kinds: Iterable[object]) -> str:
    """Return "Δτ" if all the stresses are shear, else "Δσ"."""
    return "Δτ" if set(stress_kinds) == {"shear"} else "Δσ"


def layout(stresses: list[float], cycles: list[float], symbol: str) -> Figure:
    """Return the layout of an S-N diagram whose log axes cover these stress ranges and cycles.

    The cycle axis starts just below a power of ten and spans at least one decade.
    """
    cycle_axis = _axis("Cycles N", cycles, margin=0.35)
    cycle_axis["range"][0] = math.floor(cycle_axis["range"][0] + 0.3) - 0.02
    cycle_axis["range"][1] = max(cycle_axis["range"][1], cycle_axis["range"][0] + 1.05)
    return layout_with_axes(
        {**cycle_axis, "exponentformat": "power", "minexponent": 0, "dtick": 1},
        log_axis(f"Stress range {symbol} [MPa]", stresses),
    )


def log_axis(title: str, values: list[float], margin: float = 0.15, upright: bool = True) -> Figure:
    """Return a log axis that covers the values, labelled with plain numbers.

    `margin` is the space added at each end, in decades. A vertical axis has room for more labels;
    pass `upright=False` for a horizontal one.
    """
    axis = _axis(title, values, margin)
    # By default, Plotly can leave the lower third of a short axis without a label.
    decades = axis["range"][1] - axis["range"][0]
    if decades > 0.6:
        axis["dtick"] = "D1" if decades < 1.2 and upright else "D2" if decades < 3.5 else 1
    return {**axis, "exponentformat": "none", "minorloglabels": "complete"}


def plain_axis(title: str) -> Figure:
    """Return a linear axis in the shared style."""
    return {
        "title": {"text": title},
        "gridcolor": GRID,
        "zerolinecolor": GRID,
        "linecolor": MUTED,
        "mirror": True,
        "ticks": "outside",
        "automargin": True,
    }


def layout_with_axes(xaxis: Figure, yaxis: Figure) -> Figure:
    """Return a layout with these axes and the shared font, legend and margins."""
    return {
        "xaxis": xaxis,
        "yaxis": yaxis,
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "showlegend": True,
        "hovermode": "closest",
        "modebar": {"orientation": "v"},
        "margin": {"l": 60, "r": 32, "t": 10, "b": 50},
        "plot_bgcolor": "#ffffff",
    }


def _axis(title: str, values: list[float], margin: float) -> Figure:
    return {
        **plain_axis(title),
        "type": "log",
        "range": [math.log10(min(values)) - margin, math.log10(max(values)) + margin],
        "minor": {"showgrid": True, "gridcolor": FINE_GRID, "dtick": "D1"},
    }
