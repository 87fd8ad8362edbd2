"""Plots for checking a fit: a probability plot, a histogram, and residuals against stress."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtri

from evaluation import METHODS, Result, Sample
from evaluation.arrays import Flags, Floats
from evaluation.diagnostics import Diagnosis
from evaluation.least_squares import NEGLIGIBLE
from evaluation.sample import Lives
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.thinning import even_sample, thinning_note

FAILURE_MARKER = {"color": marks.COLOURS[0], "size": 7}
OUTLIER_MARKER = {"color": marks.COLOURS[1], "size": 10, "symbol": "diamond"}
CENSORED_MARKER = {"color": axes.INK, "size": 7, "symbol": "triangle-up-open"}
PROBABILITY_TICKS = (0.001, 0.1, 1, 5, 20, 50, 80, 95, 99, 99.9, 99.999)
# Thinning keeps this many tests at each end of the residuals, as the tails decide the result.
TAIL_POINTS = 150
MAX_BINS = 60


class DiagnosticPlots:
    """Builds the three diagnostic plots of one result.

    They show log aᵢ if the method fits a straight line, else the normal score of each life.
    """

    def __init__(
        self, diagnosis: Diagnosis, result: Result, sample: Sample, lives: Lives, symbol: str
    ) -> None:
        self._diagnosis, self._result, self._symbol = diagnosis, result, symbol
        self._sample, self._lives = sample, lives
        straight = METHODS[result.method].straight
        self._centre = result.log_a if straight else 0.0
        self._name = "log aᵢ" if straight else "Normal score of the life"
        self._residual_name = "log aᵢ − log a" if straight else self._name
        self._values = diagnosis.residual + self._centre
        order = np.argsort(diagnosis.residual)
        self._shown = even_sample(len(order))
        self._shown[[*order[:TAIL_POINTS], *order[-TAIL_POINTS:]]] = True

    def probability(self) -> Figure:
        """Return the normal probability plot of the failures."""
        expected = self._diagnosis.expected
        limit = max(float(np.nanmax(np.abs(expected))), 1.7) + 0.3
        ends = np.array([-limit, limit])
        line = _line("Assumed by the method", self._centre + ends * self._diagnosis.spread, ends)
        yaxis = axes.plain_axis("Probability of failure [%]") | {
            "tickvals": ndtri(np.array(PROBABILITY_TICKS) / 100).tolist(),
            "ticktext": [f"{share:g}" for share in PROBABILITY_TICKS],
            "range": ends.tolist(),
        }
        traces = [*self._tests(self._values, expected, censored=False), line]
        return self._figure(traces, axes.plain_axis(self._name), yaxis)

    def histogram(self) -> Figure:
        """Return the histogram of the failures, with the density that the method assumes."""
        failed, spread = self._diagnosis.failed, self._diagnosis.spread
        values = self._values[failed]
        bins = min(max(round(2 * len(values) ** (1 / 3)), 3), MAX_BINS)
        counts, edges = np.histogram(values, bins if np.ptp(values) > NEGLIGIBLE else 1)
        width = float(edges[1] - edges[0])
        traces = [
            {
                "type": "bar",
                "name": "Failures",
                "x": (edges[:-1] + width / 2).tolist(),
                "y": counts.tolist(),
                "width": width,
                "marker": {"color": marks.COLOURS[5], "line": {"color": "#ffffff", "width": 1}},
            }
        ]
        if spread > NEGLIGIBLE:
            z = np.linspace(-3.5, 3.5, 71)
            density = np.exp(-(z**2) / 2) / (spread * math.sqrt(2 * math.pi))
            name = "Assumed by the method" if failed.all() else "Assumed, had all tests failed"
            traces.append(_line(name, self._centre + z * spread, density * width * len(failed)))
        frame = axes.layout_with_axes(
            axes.plain_axis(self._name), axes.plain_axis("Number of failures")
        )
        return axes.make_figure(traces, frame)

    def residuals(self) -> Figure:
        """Return the residuals against the stress range, with the mean and characteristic lines."""
        stress = self._sample.stress_range[self._diagnosis.index]
        xaxis = axes.log_axis(
            f"Stress range {self._symbol} [MPa]", stress.tolist(), 0.05, upright=False
        )
        ends = 10 ** np.array(xaxis["range"])
        characteristic = -self._result.k * self._diagnosis.spread
        traces = [
            *self._tests(stress, self._diagnosis.residual, censored=True),
            _line("Mean", ends, np.zeros(2), "dash"),
            _line("Characteristic", ends, np.full(2, characteristic)),
        ]
        return self._figure(traces, xaxis, axes.plain_axis(self._residual_name))

    def _tests(self, x: Floats, y: Floats, censored: bool) -> list[Figure]:
        """Return traces of the failures, the outliers and, if `censored`, the censored tests."""
        diagnosis = self._diagnosis
        kinds: list[tuple[str, Flags, dict[str, Any]]] = [
            ("Failures", diagnosis.failed & ~diagnosis.outlier, FAILURE_MARKER),
            ("Outliers", diagnosis.outlier, OUTLIER_MARKER),
            ("Censored: at least this", ~diagnosis.failed & censored, CENSORED_MARKER),
        ]
        return [
            marks.points_at(
                self._sample, self._lives, name, diagnosis.index[drawn], x[drawn], y[drawn], marker
            )
            for name, where, marker in kinds
            if (drawn := where & self._shown).any()
        ]

    def _figure(self, traces: list[Figure], xaxis: Figure, yaxis: Figure) -> Figure:
        frame = axes.layout_with_axes(xaxis, yaxis) | thinning_note(self._shown)
        return axes.make_figure(traces, frame)


def _line(name: str, x: Floats, y: Floats, dash: str = "solid") -> Figure:
    return marks.line_trace(name, x.tolist(), y.tolist(), dash)
