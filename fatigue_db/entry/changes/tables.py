"""The columns of the history tables, and their glossary terms."""

from django.db.models import F
from django.db.models.functions import Lower
from django.utils.html import format_html

from fatigue_db.common.glossary import Term, term_of
from fatigue_db.common.tables import TermColumn, field_column
from fatigue_db.entry.changes.diff import summary_of
from fatigue_db.entry.changes.filters import KINDS
from fatigue_db.history.models import Change
from fatigue_db.records.columns import Columns

WHAT = Term("history-what", "What", "The fields, parts or tests that the change touched.")
BEFORE = Term("history-before", "Before", "The value before the change.", "before")
AFTER = Term("history-after", "After", "The value after the change.", "after")
ALL_TERMS = (
    *(term_of(Change, name) for name in ("at", "user", "route", "action", "name")),
    *(WHAT, BEFORE, AFTER),
)


def change_columns() -> Columns:
    def when(change: Change) -> str:
        moment = f"{change.at:%Y-%m-%d %H:%M:%S}"
        return format_html('<a href="{}">{}</a>', change.get_absolute_url(), moment)

    return {
        "at": TermColumn(term_of(Change, "at"), when, F("pk"), "code"),
        "user": TermColumn(
            term_of(Change, "user"), lambda c: c.user and c.user.username, Lower("user__username")
        ),
        "route": field_column(Change, "route"),
        "action": field_column(Change, "action"),
        "name": TermColumn(
            term_of(Change, "name"), lambda c: f"{KINDS[c.kind]} {c.record}: {c.name}", style="name"
        ),
        "what": TermColumn(WHAT, summary_of, style="prose"),
    }


def line_columns() -> Columns:
    return {
        "what": TermColumn(WHAT, lambda line: line.what, style="name"),
        "before": TermColumn(BEFORE, lambda line: line.before, style="prose"),
        "after": TermColumn(AFTER, lambda line: line.after, style="prose"),
    }
