"""The registry of methods, and the functions that explain and draw any method's result."""

import math

from evaluation.errors import OptionError
from evaluation.methods import (
    between_series,
    between_sources,
    fatigue_limit,
    likelihood,
    prediction,
    regression,
    tolerance,
)
from evaluation.methods.base import Method
from evaluation.polylines import LONGEST_DRAWN, Polyline, Window
from evaluation.result import Result
from evaluation.sample import Lives, Sample
from evaluation.table import Table, table_of
from evaluation.working import Step

# Every method of evaluation, by the name that `Options.method` takes.
METHODS: dict[str, Method] = {
    module.METHOD.name: module.METHOD
    for module in (
        prediction,
        regression,
        tolerance,
        likelihood,
        fatigue_limit,
        between_series,
        between_sources,
    )
}
DEFAULT_METHOD = prediction.METHOD.name

__all__ = ["DEFAULT_METHOD", "METHODS", "Method", "curves", "explain", "working_table"]


def explain(result: Result) -> list[Step]:
    """Return the steps of the calculation behind a result, each formula with its numbers.

    Parameters
    ----------
    result : Result
        The result of any method.

    Returns
    -------
    list of Step
        The steps in order. Each has the texts `meaning`, `symbol`, `formula`, `numbers`, `value`
        and `unit`.

    Examples
    --------
    The last step of the worked example:

    >>> from evaluation import evaluate, explain
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> step = explain(evaluate(stress, cycles))[-1]
    >>> print(step.symbol, "=", step.formula, "=", step.value, step.unit)
    Δσc = 10^((log aₖ − log 2·10⁶) / m) = 72.5 MPa
    """
    return METHODS[result.method].steps(result)


def curves(
    result: Result, stress_low: float, stress_high: float, longest: float = LONGEST_DRAWN
) -> list[Polyline]:
    """Return the curves of a result as points to plot, between two stress ranges.

    Parameters
    ----------
    result : Result
        The result of any method.
    stress_low, stress_high : float
        The lowest and the highest stress range to draw, in MPa.
    longest : float, default 1e9
        The largest number of cycles to draw. The smallest is 1.

    Returns
    -------
    list of Polyline
        The mean curve, the characteristic curve, and any others that the method has. A curve that
        lies wholly outside these limits is left out.

    Raises
    ------
    OptionError
        With the code "window", unless 0 < `stress_low` ≤ `stress_high`, `longest` ≥ 1, and all are
        finite.

    Examples
    --------
    Drawn up to 2 million cycles, the lines of the worked example end at Δσm and Δσc:

    >>> from evaluation import curves, evaluate
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> lines = curves(evaluate(stress, cycles), 50, 300, longest=2e6)
    >>> [(line.role, round(line.stress_range[-1], 1)) for line in lines]
    [('mean', 85.9), ('characteristic', 72.5)]
    """
    if not (0 < stress_low <= stress_high < math.inf and 1 <= longest < math.inf):
        raise OptionError(
            "window", "Give two positive stress ranges, the lower first, and at least one cycle."
        )
    drawn = METHODS[result.method].curves(result, Window(stress_low, stress_high, longest))
    return [line for line in drawn if line.cycles]


def working_table(result: Result, sample: Sample, lives: Lives) -> Table:
    """Return the calculation behind a result as a table, with a row for each test used.

    Parameters
    ----------
    result : Result
        The result of any method.
    sample : Sample
        The tests that it was computed from.
    lives : Lives
        `sample.lives(criterion)`, with the failure criterion of the evaluation.

    Returns
    -------
    Table
        Its `columns` depend on the method. Its `rows` are in the order of the sample.

    Examples
    --------
    The first test of the worked example has log aᵢ = log(42,000 · 265³) = 11.893:

    >>> from evaluation import Sample, evaluate_sample, working_table
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> sample = Sample(stress, cycles)
    >>> table = working_table(evaluate_sample(sample), sample, sample.lives())
    >>> len(table.rows), round(table.rows[0].values["log_a"], 3)
    (10, 11.893)
    """
    return table_of(result, sample, lives, METHODS[result.method].columns)
