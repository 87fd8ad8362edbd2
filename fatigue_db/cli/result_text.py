"""A result as text for the terminal."""

from evaluation import METHODS, EvaluationError, Result, explain
from evaluation.categories import strength_text


def result_text(name: str, outcome: Result | EvaluationError) -> str:
    if isinstance(outcome, EvaluationError):
        return f"{_printable(name)}: no result. {outcome}"
    category = f"category {outcome.category}" if outcome.category else "below the lowest category"
    lines = [
        f"{name}: Δσc = {strength_text(outcome.strength_characteristic)} MPa, {category}",
        f"{METHODS[outcome.method].title}:",
    ]
    for step in explain(outcome):
        equation = " = ".join(filter(None, (step.symbol, step.formula, step.numbers, step.value)))
        lines.append(f"  {equation} {step.unit}".rstrip())
    if outcome.free_slope is not None and outcome.correlation is not None:
        lines.append(
            f"Free slope m* = {outcome.free_slope:.2f}; "
            f"correlation of log S with log N r = {outcome.correlation:.3f}"
        )
    lines += [
        f"Left out: {', '.join(filter(None, (test.series, test.specimen)))} "
        f"({test.stress_range:g} MPa, {test.cycles:,.0f} cycles). {test.reason}"
        for test in outcome.excluded
    ]
    lines += [f"Warning: {warning.message}" for warning in outcome.warnings]
    return "\n".join(map(_printable, lines))


def _printable(text: str) -> str:
    """Keeps control characters in a file's labels from steering the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
