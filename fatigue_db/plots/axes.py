"""The frame and the axes that all figures share."""

import math
from collections.abc import Iterable
from typing import Any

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


def figure_of(traces: list[Figure], frame: Figure) -> Figure:
    return {"data": traces, "layout": frame, "config": CONFIG}


def stress_symbol(stress_kinds: Iterable[object]) -> str:
    return "Δτ" if set(stress_kinds) == {"shear"} else "Δσ"


def layout(stresses: list[float], cycles: list[float], symbol: str) -> Figure:
    cycle_axis = _axis("Cycles N", cycles, margin=0.35)
    cycle_axis["range"][0] = math.floor(cycle_axis["range"][0] + 0.3) - 0.02
    cycle_axis["range"][1] = max(cycle_axis["range"][1], cycle_axis["range"][0] + 1.05)
    return framed(
        {**cycle_axis, "exponentformat": "power", "minexponent": 0, "dtick": 1},
        log_axis(f"Stress range {symbol} [MPa]", stresses),
    )


def log_axis(title: str, values: list[float], margin: float = 0.15, upright: bool = True) -> Figure:
    """Labelled with plain numbers, of which an upright axis has room for more."""
    axis = _axis(title, values, margin)
    # Left to itself, Plotly can leave the lower third of a short axis without a label.
    decades = axis["range"][1] - axis["range"][0]
    if decades > 0.6:
        axis["dtick"] = "D1" if decades < 1.2 and upright else "D2" if decades < 3.5 else 1
    return {**axis, "exponentformat": "none", "minorloglabels": "complete"}


def plain_axis(title: str) -> Figure:
    return {
        "title": {"text": title},
        "gridcolor": GRID,
        "zerolinecolor": GRID,
        "linecolor": MUTED,
        "mirror": True,
        "ticks": "outside",
        "automargin": True,
    }


def framed(xaxis: Figure, yaxis: Figure) -> Figure:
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
