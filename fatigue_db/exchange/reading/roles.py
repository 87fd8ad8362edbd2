"""Which column holds what."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from evaluation.wording import listed
from fatigue_db.exchange.reading.cells import split_runout_mark
from fatigue_db.exchange.reading.choices import (
    COLUMN_KEY,
    CYCLE_ROLES,
    NO_COLUMN,
    ROLES,
    STRESS_ROLES,
    Choices,
)
from fatigue_db.exchange.reading.labels import LOCATIONS, read_failure_location
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.quantities import IMPOSSIBLE_STRESS
from fatigue_db.exchange.reading.runout_words import read_runout_flag
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table


def roles_by_content(columns: list[Column], chosen: dict[str, Column]) -> dict[str, list[Column]]:
    """The candidates for each role. The stress is then taken for a range."""
    offers: dict[str, list[Column]] = defaultdict(list)
    numeric = []
    for column in columns:
        sample = column.filled[:SAMPLED_CELLS]
        if sample and all(read_runout_flag(cell) is not None for cell in sample):
            offers["runout"].append(column)
        elif column.is_numeric and not _counts_the_rows(column):
            numeric.append(column)
        elif column is columns[0] and len(column.filled) == len(column.cells):
            offers["specimen"].append(column)
        elif sample and column is columns[-1]:
            offers["remarks"].append(column)

    large = [column for column in numeric if _size(column) >= IMPOSSIBLE_STRESS]
    small = [column for column in numeric if column not in large]
    has_stress = not chosen.keys().isdisjoint(STRESS_ROLES)
    if len(large) > 1:
        # "132.500" may be a stress, but "1.077.000" and "42000" cannot.
        small += [column for column in large if _size(column, smaller=True) < IMPOSSIBLE_STRESS]
        large = [column for column in large if column not in small] or large
    if large or (has_stress and len(numeric) == 1):
        offers["cycles"] = large or numeric
    if small and not has_stress and (large or "cycles" in chosen):
        offers["stress_range"] = small
    return dict(offers)


def _counts_the_rows(column: Column) -> bool:
    numbers = [read_number(cell, "point") for cell in column.cells[:SAMPLED_CELLS]]
    return len(numbers) > 2 and any(
        numbers == list(range(start, start + len(numbers))) for start in (0, 1)
    )


def _size(column: Column, smaller: bool = False) -> float:
    """The typical one among its larger numbers, under the mark that fits most cells."""
    cells = [split_runout_mark(cell)[0] for cell in column.filled[:SAMPLED_CELLS]]
    readings = [
        sorted(value for cell in cells if (value := read_number(cell, mark)) is not None)
        for mark in DECIMAL_MARKS
    ]
    most = max(map(len, readings))
    sizes = [median(values[most // 2 :]) for values in readings if values and len(values) == most]
    return (min if smaller else max)(sizes, default=0)


# Each of these can give the range; the first that the file has is used.
STRESS_SOURCES = ("stress_range", "stress_amplitude", "stress_max", "stress")
ROLE_OF_KIND = {
    "range": "stress_range",
    "amplitude": "stress_amplitude",
    "maximum": "stress_max",
    "peak": "stress_max",
}


def assign_roles(table: Table, choices: Choices, findings: Findings) -> dict[str, Column]:
    roles = _chosen(table, choices, findings)
    free = [column for column in table.columns if column not in roles.values()]
    offers = _by_heading(free) if table.header.headings else roles_by_content(free, roles)
    if chosen := [role for role in STRESS_SOURCES if role in roles]:
        # The chosen stress is not to lose against another that the file has.
        for role in (*STRESS_SOURCES[: STRESS_SOURCES.index(chosen[0])], "stress"):
            offers.pop(role, None)
        if chosen[0] == "stress":
            offers.pop("stress_max", None)
    offers = {role: columns for role, columns in offers.items() if role not in choices.columns}
    source = next((role for role in STRESS_SOURCES if role in roles or role in offers), None)
    if source == "stress_max" and "stress" in offers and "stress_min" not in offers:
        offers["stress"] += offers.pop("stress_max")
        source = "stress"
    for role, columns in offers.items():
        if role == "stress" and source != role:
            continue
        if role == "runout" and _are_opposite_flags(columns):
            columns = [column for column in columns if column.meaning.yes_means == "runout"]
        needs_one = role in (source, *CYCLE_ROLES, "runout", "series", "stress_ratio") or (
            role == "stress_min" and source == "stress_max"
        )
        if len(columns) > 1 and needs_one:
            asked = "stress_range" if role == "stress" else role
            cause = f"{listed(column.label for column in columns)} could each hold"
            ask_for_column(findings, asked, f"{cause} the {ROLES[asked]}.", columns)
        elif len(columns) == 1 or role not in STRESS_ROLES:
            roles[role] = columns[0]
    if choices.stress_is and source in roles:
        roles[ROLE_OF_KIND[choices.stress_is]] = roles.pop(source)
        for role in STRESS_SOURCES[: STRESS_SOURCES.index(ROLE_OF_KIND[choices.stress_is])]:
            roles.pop(role, None)
    _ask_for_missing(table, roles, source is not None, offers, findings)
    if "cycles" in roles and "cycles" not in choices.columns:
        _ask_for_criterion(roles, choices, findings)
    return roles


def ask_for_column(findings: Findings, role: str, cause: str, columns: Iterable[Column]) -> None:
    answers = {
        column.reference: f"{column.label}: {', '.join(map(cell_text, column.filled[:3]))[:60]}"
        for column in columns
    }
    if role not in (*STRESS_SOURCES, "cycles"):
        answers[NO_COLUMN] = "none of them"
    findings.ask(COLUMN_KEY + role, f"{cause} Which column holds the {ROLES[role]}?", answers)


def _chosen(table: Table, choices: Choices, findings: Findings) -> dict[str, Column]:
    roles: dict[str, Column] = {}
    for role, name in choices.columns.items():
        if name.casefold() == NO_COLUMN:
            continue
        found = (
            [c for c in table.columns if name.casefold() == c.reference.casefold()]
            or [c for c in table.columns if name == str(c.place + 1)]
            or [c for c in table.columns if letters(name) and letters(name) == letters(c.heading)]
        )
        if len(found) != 1:
            cause = f"There is no single column {name!r}."
            ask_for_column(findings, role, cause, found or table.columns)
        elif found[0] in roles.values():
            others = [column for column in table.columns if column not in roles.values()]
            ask_for_column(findings, role, f"{name!r} is chosen for two roles.", others)
        else:
            roles[role] = found[0]
    return roles


def _by_heading(columns: list[Column]) -> dict[str, list[Column]]:
    ranked: dict[str, dict[int, list[Column]]] = defaultdict(lambda: defaultdict(list))
    symbols = {_symbol(column) for column in columns}
    for column in columns:
        role, rank = column.meaning.role, column.meaning.rank
        # σu is the lower stress beside σo, and else the ultimate strength.
        if role is None or (_symbol(column) == "su" and "so" not in symbols):
            continue
        if role == "runout" and column.meaning.yes_means != "runout" and holds_locations(column):
            role, rank = "failure_location", 2
        if role == "runout" and column.meaning.yes_means and _holds_counts(column):
            role = "cycles_n6" if column.meaning.yes_means == "runout" else "cycles"
        if role == "runout":
            rank = 0 if column.meaning.yes_means else 1
        # An empty column yields to one of the same role that has values.
        ranked[role][rank if column.filled else 9].append(column)
    return {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()}


def _are_opposite_flags(columns: list[Column]) -> bool:
    """One for failures and one for run-outs. They are checked against each other later."""
    return sorted(str(column.meaning.yes_means) for column in columns) == ["failure", "runout"]


def _symbol(column: Column) -> str:
    return letters(column.heading).replace("sigma", "s").replace("σ", "s")[:2]


def _holds_counts(column: Column) -> bool:
    """Such as a column "Run-out" with the cycles at which tests were stopped."""
    return column.is_numeric and all(len(cell_text(cell)) > 3 for cell in column.filled)


def holds_locations(column: Column) -> bool:
    return any(read_failure_location(cell) in LOCATIONS for cell in column.filled[:SAMPLED_CELLS])


def _ask_for_missing(
    table: Table,
    roles: dict[str, Column],
    has_stress: bool,
    offers: dict[str, list[Column]],
    findings: Findings,
) -> None:
    has_cycles = any(role in roles or role in offers for role in CYCLE_ROLES)
    numeric = [column for column in table.columns if column.is_numeric]
    unused = [column for column in numeric if column not in roles.values()]
    for role, is_there in (("stress_range", has_stress), ("cycles", has_cycles)):
        if not is_there:
            cause = f"No heading names the {ROLES[role]}."
            ask_for_column(findings, role, cause, unused or numeric or table.columns)


def _ask_for_criterion(roles: dict[str, Column], choices: Choices, findings: Findings) -> None:
    """Beside a column for N2, a life without a criterion would silently rank below the crack."""
    earlier = any(f"cycles_n{number}" in roles for number in (1, 2, 3, 5))
    if earlier and not {"criterion", "cycles_n4"} & {*roles, *choices.columns}:
        column = roles["cycles"]
        findings.ask(
            f"{COLUMN_KEY}cycles_n4",
            f"Other columns name their criterion, but {column.label} does not. Is it N4?",
            {column.reference: "yes, stiffness lost or rupture", NO_COLUMN: "not documented (N0)"},
        )
