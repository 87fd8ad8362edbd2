"""Finds the paper or report that each test comes from, for the method between-sources.

This runs after all other steps and only on a column that they left unused. It raises no error and
no question, so a column of sources changes nothing else about how a file is read.
"""

import re
from collections import defaultdict
from collections.abc import Sequence

from fatigue_db.exchange.reading.cells import is_unknown
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.headings import BRACKETS, simplified
from fatigue_db.exchange.reading.labels import filled_down
from fatigue_db.exchange.reading.leftovers import unused_columns
from fatigue_db.exchange.reading.messages import Findings
from fatigue_db.exchange.reading.sheet import cell_text, letters
from fatigue_db.exchange.reading.table import Column, Table

_ID = "(no|nr|id|number|nummer|name|key|code)?"
# Matched against the whole heading without spaces. Earlier patterns win over later ones.
HEADINGS = (
    rf"(data|literature|first)?sources?{_ID}|(daten|literatur)?quellen?(angabe)?{_ID}",
    rf"(paper|publication|citation|literature?|publikation|veroe?ffentlichung){_ID}",
    r"references?|refs?|referenz(en)?",
)
LISTS = ("sources", "quellen", "references", "refs", "referenzen")


def read_sources(
    table: Table,
    roles: dict[str, Column],
    series: Sequence[str],
    choices: Choices,
    findings: Findings,
) -> list[str] | None:
    """Return each test's source, or "" for none, if a column gives them. It gets the role.

    `series` has each test's series, and is empty if the file names none.
    """
    column = roles.get("source") if "source" in choices.columns else _by_heading(table, roles)
    if column is None:
        return None
    roles["source"] = column
    names = [cell_text(cell) for cell in column.cells]
    if _name(column) in LISTS and any(";" in name for name in names):
        findings.convert(column, "of several, the first")
        names = list(map(first_listed, names))
    names = filled_down(names, column, table, findings) or names
    known = {name: "" if is_unknown(name) else name for name in set(names)}
    names = [known[name] for name in names]
    if series and (completed := _completed_by_series(names, series)) != names:
        findings.convert(column, "a source also holds for the other tests of its series")
        return completed
    return names


def first_listed(sources: str) -> str:
    """Return the first of several sources, which semicolons or line breaks separate."""
    return next(filter(None, map(str.strip, re.split("[;\n]", sources))), "")


def _name(column: Column) -> str:
    return letters(BRACKETS.sub(" ", simplified(column.heading)))


def _by_heading(table: Table, roles: dict[str, Column]) -> Column | None:
    """Return the unused column that best names the sources, unless two do so equally well."""
    candidates = [column for column in unused_columns(table, roles) if column.filled]
    for pattern in HEADINGS:
        if found := [column for column in candidates if re.fullmatch(pattern, _name(column))]:
            return found[0] if len(found) == 1 else None
    return None


def _completed_by_series(names: list[str], series: Sequence[str]) -> list[str]:
    """Give a test without a source that of its series, if the series names only one."""
    named: dict[str, set[str]] = defaultdict(set)
    for name, own in zip(names, series, strict=True):
        if name and own:
            named[own].add(name)
    only = {own: sources.pop() for own, sources in named.items() if len(sources) == 1}
    return [name or only.get(own, "") for name, own in zip(names, series, strict=True)]
