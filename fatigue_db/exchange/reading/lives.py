"""The cycles of each test, in one column or in one for each criterion."""

from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.choices import CRITERION_ROLES, CYCLE_ROLES
from fatigue_db.exchange.reading.findings import Findings
from fatigue_db.exchange.reading.quantities import Quantity

STOP = "cycles_n6"


def read_lives(found: dict[str, Quantity], findings: Findings) -> dict[str, list[float | None]]:
    given = {role: found[role] for role in CYCLE_ROLES if role in found}
    count = len(findings.lines)
    if not given:
        return {"cycles": [None] * count}
    for role, quantity in given.items():
        quantity.complain_of_cells(role, findings, required=len(given) == 1)
    lives = {role: list(quantity.values) for role, quantity in given.items()}
    if len(given) > 1:
        first = next(iter(given.values()))
        for row in range(count):
            if all(q.values[row] is None and is_unknown(q.cells[row]) for q in given.values()):
                complaint = "is not a number, and no other column gives this test's cycles."
                findings.complain(first.role, first.column, row, complaint)
    # ">2e6" under a criterion says that the test was stopped there without reaching it.
    for role, quantity in given.items():
        if role != STOP and (role != "cycles" or len(given) > 1):
            for row in quantity.marked:
                stops = lives.setdefault(STOP, [None] * count)
                stops[row] = max(stops[row] or 0, lives[role][row] or 0) or None
                lives[role][row] = None
    _check_marked_before_reached(given, findings)
    if STOP in given:
        _check_stops(given, findings)
    return lives


def check_named_criteria(
    found: dict[str, Quantity], criteria: list[str], findings: Findings
) -> None:
    """Cycles whose criterion a cell names must agree with that criterion's own column."""
    plain = found["cycles"]
    for role in found.keys() & CRITERION_ROLES.keys():
        own = found[role]
        for row, (count, other) in enumerate(zip(plain.values, own.values, strict=True)):
            if criteria[row] == CRITERION_ROLES[role] and count and other and count != other:
                complaint = f"differs from {own.column.label}, which is for the same criterion."
                findings.complain("cycles", plain.column, row, complaint)


def _check_stops(given: dict[str, Quantity], findings: Findings) -> None:
    """A run-out may have cracked before its stop, but it has no other life and none after it."""
    stop = given[STOP]
    for role, quantity in given.items():
        for row, (count, end) in enumerate(zip(quantity.values, stop.values, strict=True)):
            if count and end and (count > end or (role == "cycles" and count < end)):
                complaint = f"means a run-out, but {quantity.column.label} gives another life."
                findings.complain(STOP, stop.column, row, complaint)


def _check_marked_before_reached(given: dict[str, Quantity], findings: Findings) -> None:
    """Such as ">1e5" for the crack beside 2e5 for the rupture: that test did not run out."""
    final = given.get("cycles_n4") or given.get("cycles")
    for role, quantity in given.items():
        if final and quantity is not final and role != STOP:
            for row in sorted(quantity.marked - final.marked):
                if final.values[row] is not None:
                    complaint = f"means a run-out, but {final.column.label} gives a failure."
                    findings.complain(role, quantity.column, row, complaint)
