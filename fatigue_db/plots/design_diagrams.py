"""Plots of design curves, of a spectrum with its curve, and of the low-cycle method."""

import math
from collections.abc import Sequence
from itertools import cycle, pairwise
from typing import Any

import numpy as np

from evaluation import REFERENCE_CYCLES, Curve
from evaluation.design import DesignCurve, HotSpot, Life, LowCycleLife, Path
from evaluation.design.design_curve import MIN_CYCLES
from fatigue_db.plots.axes import (
    INK,
    MUTED,
    Figure,
    layout,
    layout_with_axes,
    make_figure,
    plain_axis,
    stress_symbol,
)
from fatigue_db.plots.marks import COLOURS, escape_label

# Paul Tol's dark colours, distinct from those of the tests. The dashes also tell curves apart.
CURVE_COLOURS = ("#882255", "#117733", "#332288", "#997700", "#aa4499", "#225555")
CURVE_DASHES = ("solid", "longdash", "dashdot", "dot")
# Curves are drawn up to this many cycles, far beyond the end of the axis.
MAX_DRAWN_CYCLES = 1e12
MAX_BARS = 60


def design_traces(curves: Sequence[DesignCurve]) -> list[Figure]:
    """Return a trace for each curve, in its constant-amplitude shape, as tests are usually run."""
    return [
        _curve_trace(curve.title, curve.constant, colour, dash)
        for curve, colour, dash in zip(curves, cycle(CURVE_COLOURS), cycle(CURVE_DASHES))
    ]


def curves_diagram(curves: Sequence[DesignCurve]) -> Figure:
    """Plot design curves, with a dotted branch where the shape under a spectrum differs."""
    traces = design_traces(curves)
    for curve, trace in zip(curves, list(traces), strict=True):
        if curve.variable != curve.constant:
            knee_cycles = curve.constant.knees[-1].cycles
            name = f"{curve.title}, under a spectrum"
            branch = _curve_trace(
                name, curve.variable, trace["line"]["color"], "dot", first=knee_cycles
            )
            traces.append({**branch, "showlegend": False})
    ends = [MIN_CYCLES, 1e9]
    stresses = [curve.variable.stress_at(cycles) for curve in curves for cycles in ends]
    symbol = stress_symbol(curve.stress_kind for curve in curves)
    return make_figure(traces, layout(stresses, [1.2 * ends[0], ends[1]], symbol))


def spectrum_diagram(life: Life) -> Figure:
    """Plot the design curve and the spectrum, as steps of the cycles at or above each range."""
    spectrum, curve = life.spectrum, life.curve
    cumulative_cycles = spectrum.cycles.cumsum()
    first = min(cumulative_cycles[0] / 3, MIN_CYCLES)
    stairs = _line_trace(
        "Spectrum, cycles at or above", [first, *cumulative_cycles], [], COLOURS[0]
    )
    stairs["y"] = [spectrum.largest, *spectrum.stress_range.tolist()]
    stairs["line"]["shape"] = "vh"
    name = curve.title if life.gamma_mf == 1 else f"Over γ_Mf = {life.gamma_mf:g}"
    traces = [stairs, _curve_trace(name, life.applied, CURVE_COLOURS[0])]
    if life.gamma_mf != 1:
        traces.append(_curve_trace(curve.title, life.applied.scaled(life.gamma_mf), MUTED, "dash"))
    if (limit := life.design.limit) and limit != life.design.cut_off:
        name = f"Constant-amplitude limit, {limit:.1f} MPa"
        traces.append(_line_trace(name, [first, MAX_DRAWN_CYCLES], [limit, limit], MUTED, "dot"))
    cycles = [first, max(spectrum.total, 2e8)]
    lowest = max(spectrum.stress_range[-1], spectrum.largest / 100)
    stresses = [spectrum.largest, lowest, *map(life.applied.stress_at, (MIN_CYCLES, 1e8))]
    return make_figure(traces, layout(stresses, cycles, stress_symbol([curve.stress_kind])))


def share_diagram(life: Life) -> Figure:
    """Plot each block's share of Miner's sum. More than MAX_BARS blocks are grouped into bins."""
    stress, shares = life.spectrum.stress_range, 100 * life.block_damage / life.block_damage.sum()
    labels = [f"{value:.6g}" for value in stress]
    if len(stress) > MAX_BARS:
        shares, edges = np.histogram(stress, MAX_BARS // 2, weights=shares)
        labels = [f"{low:.4g}–{high:.4g}" for low, high in pairwise(edges)]
        labels, shares = labels[::-1], shares[::-1]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": shares.tolist(),
        "y": labels,
        "marker": {"color": COLOURS[0]},
        "hovertemplate": "%{y} MPa: %{x:.1f} %<extra></extra>",
    }
    yaxis = {**plain_axis("Stress range [MPa]"), "type": "category", "autorange": "reversed"}
    frame = layout_with_axes(plain_axis("Share of Miner’s sum [%]"), {**yaxis, "showgrid": False})
    return make_figure([bars], {**frame, "showlegend": False})


def path_diagram(path: Path, spot: HotSpot, thickness: float) -> Figure:
    """Plot stress (left axis) and strain (right axis) along the path, with their lines to the toe.

    Points that the extrapolation does not use have open markers.
    """
    used, line_ends, traces = path.used(thickness), [0, 1.5 * thickness], []
    for name, values, at_toe, gradient, colour, axis in (
        ("σa", path.stress_amplitude, spot.stress_amplitude, spot.gradients[0], COLOURS[0], "y"),
        ("εa", path.strain_amplitude, spot.strain_amplitude, spot.gradients[1], COLOURS[1], "y2"),
    ):
        shape = "circle" if axis == "y" else "square"
        symbols = [shape if is_used else f"{shape}-open" for is_used in used]
        line = _line_trace(
            name, line_ends, [at_toe + gradient * x for x in line_ends], colour, "dash"
        )
        traces += [
            {**_marker_trace(name, path.distance, values, colour, symbols), "yaxis": axis},
            {**line, "yaxis": axis, "showlegend": False},
        ]
    from_zero = {"rangemode": "tozero"}
    frame = layout_with_axes(
        {**plain_axis("Distance from the toe [mm]"), **from_zero},
        {**plain_axis("Stress amplitude σa [MPa]"), **from_zero},
    )
    right = {"overlaying": "y", "side": "right", "showgrid": False, "tickmode": "auto"}
    strain = {**plain_axis("Strain amplitude εa"), **from_zero, **right, "tickformat": ".2%"}
    return make_figure(traces, {**frame, "yaxis2": strain})


def life_curve_diagram(result: LowCycleLife) -> Figure:
    """Plot the low-cycle life curve, and mark the weld on it if it has a life."""
    curve = result.curve
    name = f"Life curve, 97.5 % survival, slope {curve.slope:.2f}"
    traces = [_curve_trace(name, curve, CURVE_COLOURS[0], first=1, last=REFERENCE_CYCLES)]
    if result.life:
        traces.append(
            _marker_trace("This weld", [result.life], [result.damage_parameter], INK, "cross")
        )
    frame = layout([curve.stress_at(1), curve.strength], [1.2, REFERENCE_CYCLES], "")
    frame["yaxis"]["title"] = {"text": "Damage parameter P [MPa]"}
    return make_figure(traces, frame)


def _curve_trace(
    name: str,
    curve: Curve,
    colour: str,
    dash: str = "solid",
    first: float = MIN_CYCLES,
    last: float = MAX_DRAWN_CYCLES,
) -> Figure:
    # Plotly shows hover labels only at a line's points, so add one for each decade.
    decades = (10.0**power for power in range(math.ceil(math.log10(first)), 13))
    points = sorted(
        {*curve.corners(first, last), *((n, curve.stress_at(n)) for n in decades if n < last)}
    )
    cycles, stresses = zip(*points, strict=True)
    trace = _line_trace(name, cycles, stresses, colour, dash)
    return trace | {"hovertemplate": "%{y:.1f} MPa at %{x:.3~e}<extra>%{fullData.name}</extra>"}


def _line_trace(name: str, x: Any, y: Any, colour: str, dash: str = "solid") -> Figure:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": escape_label(name),
        "x": list(map(float, x)),
        "y": list(map(float, y)),
        "line": {"color": colour, "width": 2, "dash": dash},
    }


def _marker_trace(name: str, x: Any, y: Any, colour: str, symbol: Any) -> Figure:
    marker = {"color": colour, "symbol": symbol, "size": 9}
    return {**_line_trace(name, x, y, colour), "mode": "markers", "marker": marker}
