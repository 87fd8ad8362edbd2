"""Decides each column's role, from the user's choices, its heading or its contents."""

import re
from collections import defaultdict
from collections.abc import Iterable
from statistics import median

from evaluation.wording import listed
from fatigue_db.exchange.reading.cells import split_runout_mark
from fatigue_db.exchange.reading.choices import (
    ANSWERS,
    COLUMN_KEY,
    CYCLE_ROLES,
    NO_COLUMN,
    QUANTITY_ROLES,
    ROLES,
    STRESS_ROLES,
    Choices,
)
from fatigue_db.exchange.reading.headings import STRESS_UNITS, simplified
from fatigue_db.exchange.reading.labels import LOCATIONS, read_failure_location
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.numbers import DECIMAL_MARKS, read_number
from fatigue_db.exchange.reading.quantities import IMPOSSIBLE_STRESS
from fatigue_db.exchange.reading.runout_words import read_runout_flag, read_yes_no
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.surroundings import names_a_load
from fatigue_db.exchange.reading.table import SAMPLED_CELLS, Column, Table

# Each of these can give the range; the first that the file has is used.
STRESS_SOURCES = ("stress_range", "stress_amplitude", "stress_max", "stress")
ROLE_OF_KIND = {
    "range": "stress_range",
    "amplitude": "stress_amplitude",
    "maximum": "stress_max",
    "peak": "stress_max",
}


def assign_roles(table: Table, choices: Choices, findings: Findings) -> dict[str, Column]:
    """Return the column for each role, and add a question for a role that is missing or unclear."""
    roles = _chosen_roles(table, choices, findings)
    unassigned = [column for column in table.columns if column not in roles.values()]
    candidates = (
        _roles_by_heading(unassigned)
        if table.header.headings
        else roles_by_content(unassigned, roles)
    )
    if table.header.headings and not candidates.keys() & QUANTITY_ROLES:
        # A digitiser calls its columns X and Y, which says no more than no heading.
        axes = [column for column in unassigned if letters(column.heading) in ("x", "y")]
        candidates |= roles_by_content(axes, roles) if len(axes) == 2 else {}
    _drop_lesser_stresses(candidates)
    if chosen := [role for role in STRESS_SOURCES if role in roles]:
        # The stress that the user chose must win over any other stress in the file.
        for role in (*STRESS_SOURCES[: STRESS_SOURCES.index(chosen[0])], "stress"):
            candidates.pop(role, None)
        if chosen[0] == "stress":
            candidates.pop("stress_max", None)
    candidates = {
        role: columns for role, columns in candidates.items() if role not in choices.columns
    }
    source = next((role for role in STRESS_SOURCES if role in roles or role in candidates), None)
    if source == "stress_max" and "stress" in candidates and "stress_min" not in candidates:
        candidates["stress"] += candidates.pop("stress_max")
        source = "stress"
    for role, columns in candidates.items():
        if role == "stress" and source != role:
            continue
        if role == "runout" and _are_opposite_flags(columns):
            columns = [column for column in columns if column.meaning.yes_means == "runout"]
        needs_one = role in (source, *CYCLE_ROLES, "runout", "series", "stress_ratio") or (
            role == "stress_min" and source == "stress_max"
        )
        if len(columns) > 1 and needs_one:
            asked_role = "stress_range" if role == "stress" else role
            reason = f"{listed(column.label for column in columns)} could each hold"
            ask_for_column(findings, asked_role, f"{reason} the {ROLES[asked_role]}.", columns)
        elif len(columns) == 1 or role not in STRESS_ROLES:
            roles[role] = columns[0]
    if choices.stress_is and source in roles:
        roles[ROLE_OF_KIND[choices.stress_is]] = roles.pop(source)
        for role in STRESS_SOURCES[: STRESS_SOURCES.index(ROLE_OF_KIND[choices.stress_is])]:
            roles.pop(role, None)
    _ask_for_missing(table, roles, source is not None, candidates, findings)
    if "cycles" in roles and "cycles" not in choices.columns:
        _ask_for_criterion(roles, choices, findings)
    return roles


def roles_by_content(columns: list[Column], chosen: dict[str, Column]) -> dict[str, list[Column]]:
    """Return the candidate columns for each role, in a table without headings.

    A stress is assumed to be a range. `chosen` has the roles that the user has already assigned.
    """
    candidates: dict[str, list[Column]] = defaultdict(list)
    numeric = []
    for column in columns:
        sample = column.filled[:SAMPLED_CELLS]
        if sample and all(read_runout_flag(cell) is not None for cell in sample):
            candidates["runout"].append(column)
        elif column.is_numeric and not _is_row_number(column):
            numeric.append(column)
        elif column is columns[0] and len(column.filled) == len(column.cells):
            candidates["specimen"].append(column)
        elif sample and column is columns[-1]:
            candidates["remarks"].append(column)

    large = [column for column in numeric if _typical_size(column) >= IMPOSSIBLE_STRESS]
    small = [column for column in numeric if column not in large]
    has_stress = not chosen.keys().isdisjoint(STRESS_ROLES)
    if len(large) > 1:
        # "132.500" may be a stress, but "1.077.000" and "42000" cannot.
        small += [
            column for column in large if _typical_size(column, smaller=True) < IMPOSSIBLE_STRESS
        ]
        large = [column for column in large if column not in small] or large
    if large or (has_stress and len(numeric) == 1):
        candidates["cycles"] = large or numeric
    if small and not has_stress and (large or "cycles" in chosen):
        candidates["stress_range"] = small
    return dict(candidates)


def ask_for_column(
    findings: Findings,
    role: str,
    cause: str,
    columns: Iterable[Column],
    alternatives: dict[str, dict[str, str]] | None = None,
) -> None:
    """Ask which of `columns` has the role. `cause` is a sentence that says why this is asked."""
    columns = list(columns)
    answers = {
        column.reference: f"{column.label}: {', '.join(map(cell_text, column.filled[:3]))[:60]}"
        for column in columns
    }
    text = f"{cause} Which column holds the {ROLES[role]}?"
    alternatives = dict(alternatives or {})
    if role not in (*STRESS_SOURCES, "cycles"):
        answers[NO_COLUMN] = "none of them"
    if role == "stress_range" and any(column.meaning.role != role for column in columns):
        text = f"{cause} Which column holds the stress, and is that a range, amplitude or maximum?"
        offers = {
            COLUMN_KEY + kind: {
                c.reference: f"{ROLES[kind]} in {answers[c.reference]}"
                for c in columns
                if _may_hold(kind, c)
            }
            for kind in STRESS_SOURCES[:3]
        }
        answers = offers.pop(COLUMN_KEY + role) or answers
        alternatives |= offers
    if role == "cycles" and sum(_typical_size(column) >= 1000 for column in columns) > 1:
        meanings = ANSWERS["cycle_columns"]
        alternatives["cycle_columns"] = {key: meanings[key] for key in ("replicates", "series")}
    if role == "cycles":
        filled = [column.sampled.keys() for column in columns]
        if len(columns) == 2 and all(filled) and filled[0].isdisjoint(filled[1]):
            stops = {c.reference: f"{c.label} holds the cycles of the run-outs" for c in columns}
            alternatives[f"{COLUMN_KEY}cycles_n6"] = stops
        if any(column.meaning.role is None for column in columns):
            text += " If it does not count single cycles, also give its unit."
    findings.ask(COLUMN_KEY + role, text, answers, alternatives)


def holds_locations(column: Column) -> bool:
    """Return whether the column contains a known failure location."""
    return any(read_failure_location(cell) in LOCATIONS for cell in column.filled[:SAMPLED_CELLS])


def _may_hold(role: str, column: Column) -> bool:
    """Return whether the heading leaves open that the column holds this kind of stress.

    "Amplitude" does: in some languages and trades it means the range.
    """
    words = simplified(column.heading)
    if re.search(r"\brange\b", words):
        return role == "stress_range" or column.meaning.role == "stress"
    return not re.search(r"\bm(ax|in)", words) or ("max" in words and role == "stress_max")


def _drop_lesser_stresses(candidates: dict[str, list[Column]]) -> None:
    """Drop logarithms and loads, such as "Max (kN)", if another column gives the stress itself."""

    def is_lesser(column: Column) -> bool:
        has_unit = column.meaning.unit in STRESS_UNITS
        return bool(column.meaning.scale) or (not has_unit and names_a_load(column.heading))

    if any(not is_lesser(c) for role in STRESS_SOURCES for c in candidates.get(role, ())):
        for role in candidates.keys() & STRESS_ROLES:
            candidates[role] = [column for column in candidates[role] if not is_lesser(column)]
            if not candidates[role]:
                del candidates[role]


def _is_row_number(column: Column) -> bool:
    """Return whether the column only numbers the rows, from 0 or 1."""
    numbers = [read_number(cell, "point") for cell in column.cells[:SAMPLED_CELLS]]
    return len(numbers) > 2 and any(
        numbers == list(range(start, start + len(numbers))) for start in (0, 1)
    )


def _typical_size(column: Column, smaller: bool = False) -> float:
    """Return the median of the upper half of the column's numbers.

    It uses the decimal mark that fits the most cells. If both fit equally, it returns the larger
    result, or the smaller one if `smaller` is true.
    """
    cells = [split_runout_mark(cell)[0] for cell in column.filled[:SAMPLED_CELLS]]
    readings = [
        sorted(value for cell in cells if (value := read_number(cell, mark)) is not None)
        for mark in DECIMAL_MARKS
    ]
    best_count = max(map(len, readings))
    sizes = [
        median(values[best_count // 2 :])
        for values in readings
        if values and len(values) == best_count
    ]
    return (min if smaller else max)(sizes, default=0)


def _chosen_roles(table: Table, choices: Choices, findings: Findings) -> dict[str, Column]:
    """Return the columns that the user chose, and ask again about each invalid choice."""
    roles: dict[str, Column] = {}
    for role, name in choices.columns.items():
        if name.casefold() == NO_COLUMN:
            continue
        matches = (
            [c for c in table.columns if name.casefold() == c.reference.casefold()]
            or [c for c in table.columns if name == str(c.place + 1)]
            or [c for c in table.columns if letters(name) and letters(name) == letters(c.heading)]
        )
        if len(matches) != 1:
            reason = f"There is no single column {name!r}."
            ask_for_column(findings, role, reason, matches or table.columns)
        elif matches[0] in roles.values():
            others = [column for column in table.columns if column not in roles.values()]
            ask_for_column(findings, role, f"{name!r} is chosen for two roles.", others or matches)
        else:
            roles[role] = matches[0]
    return roles


def _roles_by_heading(columns: list[Column]) -> dict[str, list[Column]]:
    """Return the best-ranked candidate columns for each role, judged by their headings."""
    ranked: dict[str, dict[int, list[Column]]] = defaultdict(lambda: defaultdict(list))
    symbols = {_symbol(column) for column in columns}
    for column in columns:
        role, rank = column.meaning.role, column.meaning.rank
        # Next to σo, σu is the German minimum stress. Otherwise it is the ultimate strength.
        if role is None or (_symbol(column) == "su" and "so" not in symbols):
            continue
        if role == "runout" and column.meaning.yes_means != "runout" and holds_locations(column):
            role, rank = "failure_location", 2
        if role == "runout" and column.meaning.yes_means and _contains_cycles(column):
            role = "cycles_n6" if column.meaning.yes_means == "runout" else "cycles"
        if role == "runout":
            rank = 0 if column.meaning.yes_means else 1
        # An empty column ranks below one of the same role that has values.
        ranked[role][rank if column.filled else 9].append(column)
    return {role: by_rank[min(by_rank)] for role, by_rank in ranked.items()}


def _are_opposite_flags(columns: list[Column]) -> bool:
    """Return whether there are two flags, one for failures and one for run-outs.

    They are compared with each other later.
    """
    return sorted(str(column.meaning.yes_means) for column in columns) == ["failure", "runout"]


def _symbol(column: Column) -> str:
    """Return the first two letters of the heading, with σ written as "s"."""
    return letters(column.heading).replace("sigma", "s").replace("σ", "s")[:2]


def _contains_cycles(column: Column) -> bool:
    """Return whether the column contains cycles, such as those at which run-outs were stopped."""
    return column.is_numeric and all(
        len(cell_text(cell)) > 3 and read_yes_no(cell) is None for cell in column.filled
    )


def _ask_for_missing(
    table: Table,
    roles: dict[str, Column],
    has_stress: bool,
    candidates: dict[str, list[Column]],
    findings: Findings,
) -> None:
    """Ask for the column of the stress or of the cycles, if there is no candidate for it."""
    has_cycles = any(role in roles or role in candidates for role in CYCLE_ROLES)
    numeric = [column for column in table.columns if column.is_numeric]
    unused = [column for column in numeric if column not in roles.values()]
    for role, is_present in (("stress_range", has_stress), ("cycles", has_cycles)):
        if not is_present:
            reason = f"No heading names the {ROLES[role]}."
            columns = unused or numeric or table.columns
            if role == "stress_range":
                # Offering the lives as stresses would only hide the likely answers.
                columns = [
                    c for c in columns if _typical_size(c, True) < IMPOSSIBLE_STRESS
                ] or columns
                if loads := [c.label for c in columns if names_a_load(c.heading)]:
                    reason = (
                        f"No heading names a stress. The loads or strains in {listed(loads)} also "
                        "need a stress factor."
                    )
            ask_for_column(findings, role, reason, columns)


def _ask_for_criterion(roles: dict[str, Column], choices: Choices, findings: Findings) -> None:
    """Ask whether the plain cycles are N4, if other columns name their criterion.

    Otherwise they would count as N0, and an evaluation would silently prefer a column such as N2.
    """
    has_other_criterion = any(f"cycles_n{number}" in roles for number in (1, 2, 3, 5))
    if has_other_criterion and not {"criterion", "cycles_n4"} & {*roles, *choices.columns}:
        column = roles["cycles"]
        findings.ask(
            f"{COLUMN_KEY}cycles_n4",
            f"Other columns name their criterion, but {column.label} does not. Is it N4?",
            {column.reference: "yes, stiffness lost or rupture", NO_COLUMN: "not documented (N0)"},
        )
