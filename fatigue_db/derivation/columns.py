"""The columns of the list of derivations, and their explanations."""

from django.db.models import F
from django.db.models.functions import Lower
from django.template.loader import get_template
from django.utils.html import format_html

from evaluation.categories import strength_text
from evaluation.wording import counted
from fatigue_db.analysis.tables import indicative_value
from fatigue_db.common.glossary import Term, term_of
from fatigue_db.common.tables import TermColumn, field_column
from fatigue_db.common.text import count_text
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.rules import Evidence
from fatigue_db.jobs.status import CANCELLED
from fatigue_db.records.columns import Columns, id_column, lines, link

MAX_LISTED_DEPARTURES = 3

LEVEL = Term(
    "derivations-level",
    "Evidence",
    "Verified: series that a person assigned, and that are primary or checked against the paper. "
    "Indicative: also suggested and unchecked series.",
)
FAILURES = Term("derivations-n", "n", "The failures that pass every rule.")
SOURCES = Term("derivations-sources", "Sources", "How many sources these failures come from.")
STRENGTH = Term(
    "derivations-strength",
    "Δσc [MPa]",
    "The characteristic strength of everything together; Δτc for a detail in shear. A value in "
    "brackets is indicative: it neither supports nor refutes a category.",
)
DEPARTURES = Term("derivations-departures", "Departures", "What its maker changed in the recipe.")
LIST_TERMS = (
    *(term_of(Derivation, name) for name in ("name", "subject_key")),
    *(LEVEL, FAILURES, SOURCES, STRENGTH, DEPARTURES),
    *(term_of(Derivation, name) for name in ("created_by", "created_at", "status")),
)


def derivation_columns() -> Columns:
    badge = get_template("derivation/_evidence.html")
    status = field_column(Derivation, "status")
    return {
        "id": id_column(),
        "name": TermColumn(
            term_of(Derivation, "name"), lambda row: link(row, row.name), Lower("name"), "prose"
        ),
        "subject": TermColumn(
            term_of(Derivation, "subject_key"),
            lambda row: link(row.subject),
            F("subject_key"),
            "prose",
        ),
        "evidence": TermColumn(
            LEVEL,
            lambda row: row.evidence and badge.render({"evidence": row.evidence}),
            F("evidence"),
        ),
        "n": TermColumn(FAILURES, lambda row: row.n and count_text(row.n), F("n"), "number"),
        "sources": TermColumn(SOURCES, lambda row: row.source_count, F("source_count"), "number"),
        "strength": TermColumn(STRENGTH, _strength, F("strength"), "number strong"),
        "departures": TermColumn(DEPARTURES, _departures),
        "by": TermColumn(
            term_of(Derivation, "created_by"),
            lambda row: row.created_by.username,
            Lower("created_by__username"),
        ),
        "at": TermColumn(
            term_of(Derivation, "created_at"),
            lambda row: f"{row.created_at:%Y-%m-%d}",
            F("created_at"),
            "code",
        ),
        "status": TermColumn(
            status.term,
            lambda row: CANCELLED if row.error_code == CANCELLED else row.status,
            status.sort_by,
        ),
    }


def _strength(derivation: Derivation) -> str:
    if derivation.strength is None:
        return ""
    text = strength_text(derivation.strength)
    if derivation.recipe["stress_kind"] == "shear":
        text = f"Δτc {text}"
    return text if derivation.evidence == Evidence.VERIFIED else indicative_value(text)


def _departures(derivation: Derivation) -> str:
    texts = [entry["text"] for entry in derivation.departures]
    if not texts:
        return "none"
    shown = texts[:MAX_LISTED_DEPARTURES]
    if rest := len(texts) - len(shown):
        shown.append(f"And {rest} more.")
    count = counted(len(texts), "departure")
    return format_html("<details><summary>{}</summary>{}</details>", count, lines(shown))
