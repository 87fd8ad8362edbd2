"""Formats evaluation results as text for the terminal."""

from evaluation import METHODS, Compared, EvaluationError, Result, explain
from evaluation.categories import strength_text
from evaluation.wording import listed
from evaluation.working import Step
from fatigue_db.analysis.validity import category_cell


def result_text(name: str, outcome: Result | EvaluationError) -> str:
    """Return a result (working, censored and left-out tests, warnings) or an error as text."""
    if isinstance(outcome, EvaluationError):
        return f"{_printable(name)}: no result. {outcome}"
    category = f"category {outcome.category}" if outcome.category else "below the lowest category"
    if notes := list(filter(None, map(outcome.extra.get, ("caveat", "category_note")))):
        category += f". {' '.join(notes)}"
    bound = f", {outcome.extra['bound']} bound" if "bound" in outcome.extra else ""
    lines = [
        f"{name}: Δσc = {strength_text(outcome.strength_characteristic)} MPa, {category}",
        f"{METHODS[outcome.method].title}{bound}:",
    ]
    lines += map(step_text, explain(outcome))
    if outcome.free_slope is not None and outcome.correlation is not None:
        qualifier = " of the failures alone" if outcome.censored else ""
        lines.append(
            f"Free slope{qualifier} m* = {outcome.free_slope:.2f}; "
            f"correlation of log S with log N r = {outcome.correlation:.3f}"
        )
    lines += [
        f"{status}: {', '.join(filter(None, (test.series, test.specimen)))} "
        f"({test.stress_range:g} MPa, {test.cycles:,.0f} cycles). {test.reason}"
        for status, tests in (("Censored", outcome.censored), ("Left out", outcome.excluded))
        for test in tests
    ]
    lines += [f"Warning: {warning.message}" for warning in outcome.warnings]
    return "\n".join(map(_printable, lines))


def step_text(step: Step) -> str:
    """Return one step of a working as an indented line."""
    equation = " = ".join(filter(None, (step.symbol, step.formula, step.numbers, step.value)))
    # A value without a formula does not explain itself.
    meaning = "" if step.formula else f"  ({step.meaning})"
    return f"  {equation} {step.unit}".rstrip() + meaning


def comparison_text(name: str, comparison: list[Compared]) -> str:
    """Return a table of the methods' results, followed by their warnings and errors."""
    rows: list[tuple[str, ...]] = [
        ("Method", "Failures", "Censored", "m", "s", "Δσm [MPa]", "Δσc [MPa]", "Category")
    ]
    methods_by_message: dict[str, list[str]] = {}
    for compared in comparison:
        method, outcome = compared.method, compared.outcome
        if isinstance(outcome, EvaluationError):
            messages = [f"No result. {outcome}"]
        else:
            rows.append(_row(outcome))
            messages = [f"Warning: {warning.message}" for warning in outcome.warnings]
            if flags := [f"--{option.replace('_', '-')}" for option in compared.not_applied]:
                messages.insert(0, f"Evaluated without {listed(flags)}.")
            if note := outcome.extra.get("category_note"):
                messages.insert(0, note)
        for message in messages:
            methods_by_message.setdefault(message, []).append(method.name)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = [
        "  ".join(["", row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
        for row in rows
    ]
    results = [compared.outcome for compared in comparison if isinstance(compared.outcome, Result)]
    for line, result in enumerate(results, start=1):
        table[line] = f"{table[line]}  {result.extra.get('caveat', '')}".rstrip()
    remarks = [
        f"{', '.join(methods)}: {message}" for message, methods in methods_by_message.items()
    ]
    return "\n".join(map(_printable, [f"{name}:", *(table if len(rows) > 1 else ()), *remarks]))


def _row(result: Result) -> tuple[str, ...]:
    straight = METHODS[result.method].straight
    return (
        result.method,
        str(result.n_failures),
        str(len(result.censored)),
        f"{result.slope:.2f}" if straight else "curved",
        f"{result.s:.3f}" if straight else "varies",
        strength_text(result.strength_mean),
        strength_text(result.strength_characteristic),
        category_cell(result.category, result.extra),
    )


def _printable(text: str) -> str:
    """Replace control characters, so that a file's labels cannot send terminal escape codes."""
    return "".join(character if character.isprintable() else " " for character in text)
