"""The steps of the calculation of a result, laid out so that a reader can check them by hand."""

from dataclasses import dataclass

from evaluation.categories import strength_text
from evaluation.curve import LOG_REFERENCE_CYCLES
from evaluation.result import Result


@dataclass(frozen=True)
class Step:
    """One line of a calculation: symbol = formula = numbers = value."""

    meaning: str
    symbol: str
    formula: str
    numbers: str
    value: str
    unit: str = ""


def figure(number: float) -> str:
    """Format a number for a formula: five decimals, in parentheses if it is negative.

    Five decimals keep the rounding of one step out of the digits shown for Δσc.
    """
    text = f"{number:.5f}"
    return f"({text.replace('-', '−')})" if text.startswith("-") else text


def value_figure(number: float) -> str:
    """Format a number like `figure`, but without parentheses, for use outside a formula."""
    return figure(number).strip("()")


def slope_figure(result: Result) -> str:
    """Format the slope of a result: as given if it was fixed, or else to five decimals."""
    return f"{result.slope:.10g}" if result.slope_fixed else figure(result.slope)


def mean_line_steps(result: Result) -> list[Step]:
    """Return the steps for n, log a and the mean strength of a least-squares method."""
    total = figure(result.log_a * result.n)
    return [
        Step("Failures used", "n", "", "", str(result.n)),
        Step(
            "Mean line, with log aᵢ = log Nᵢ + m · log Sᵢ",
            "log a",
            "Σ log aᵢ / n",
            f"{total} / {result.n}",
            figure(result.log_a),
        ),
        mean_strength_step(result),
    ]


def mean_strength_step(result: Result) -> Step:
    return strength_step(
        "Mean strength", "Δσm", "log a", result.log_a, result.strength_mean, result
    )


def count_steps(result: Result) -> list[Step]:
    """Return the steps that count the failures and the censored tests."""
    return [
        Step("Failures used", "n₁", "", "", str(result.n_failures)),
        Step("Censored tests used", "n₀", "", "", str(len(result.censored))),
    ]


def slope_step(result: Result) -> Step:
    how = "held fixed" if result.slope_fixed else "fitted"
    return Step(f"Slope, {how}", "m", "", "", slope_figure(result))


def scatter_step(result: Result, fitted_parameters: int) -> Step:
    """Return the step for s, with n − `fitted_parameters` degrees of freedom."""
    return Step(
        "Standard deviation",
        "s",
        f"√(Σ (log aᵢ − log a)² / (n − {fitted_parameters}))",
        f"√({result.extra['sum_of_squares']:.7f} / ({result.n} − {fitted_parameters}))",
        figure(result.s),
    )


def characteristic_steps(result: Result) -> list[Step]:
    """Return the last two steps: the characteristic line, and Δσc."""
    return [
        Step(
            "Characteristic line",
            "log aₖ",
            "log a − k · s",
            f"{figure(result.log_a)} − {figure(result.k)} · {figure(result.s)}",
            figure(result.log_a_characteristic),
        ),
        strength_step(
            "Characteristic strength",
            "Δσc",
            "log aₖ",
            result.log_a_characteristic,
            result.strength_characteristic,
            result,
        ),
    ]


def strength_step(
    meaning: str, symbol: str, intercept: str, log_a: float, strength: float, result: Result
) -> Step:
    """Return the step from a line's log a to its strength. `intercept` is the symbol of log a."""
    return Step(
        meaning,
        symbol,
        f"10^(({intercept} − log 2·10⁶) / m)",
        f"10^(({figure(log_a)} − {figure(LOG_REFERENCE_CYCLES)}) / {slope_figure(result)})",
        strength_text(strength),
        "MPa",
    )
