"""The tests, with the characteristic curve of each of several methods."""

from collections.abc import Sequence
from itertools import cycle

from evaluation import REFERENCE_CYCLES, Result, Sample
from evaluation.categories import strength_text
from evaluation.sample import Lives
from fatigue_db.plots import axes, marks
from fatigue_db.plots.axes import Figure
from fatigue_db.plots.sn_diagram import curve_trace, result_curves, sn_diagram

# Colour alone would not tell the curves apart in print.
DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")


def comparison_diagram(
    sample: Sample, lives: Lives, results: Sequence[Result], symbol: str
) -> Figure:
    figure = sn_diagram(sample, lives, groups=[""] * len(sample), symbol=symbol)
    for trace in figure["data"]:
        trace["marker"] |= {"color": axes.MUTED, "size": 6}
    for result, colour, dash in zip(results, cycle(marks.COLOURS), cycle(DASHES), strict=False):
        name = f"{result.method}: {strength_text(result.strength_characteristic)} MPa"
        for line in result_curves(result, sample, lives):
            if line.role == "characteristic":
                trace = curve_trace(line, name, colour)
                trace["line"] |= {"dash": dash, "width": 2}
                figure["data"].append(trace)
    stresses = [*sample.stress_range.tolist(), *(r.strength_characteristic for r in results)]
    figure["layout"] |= axes.layout(stresses, [*lives.cycles.tolist(), REFERENCE_CYCLES], symbol)
    return figure
