"""The tables that list evaluations, and the results of one evaluation series by series."""

from typing import Any

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils.html import format_html

from evaluation.categories import strength_text
from fatigue_db.analysis import glossary
from fatigue_db.analysis.caveats import shown_result, shown_warnings
from fatigue_db.analysis.facts import properties_of
from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.validity import category_cell
from fatigue_db.catalogue.display import category_summary, main_category_result
from fatigue_db.common.glossary import term_of
from fatigue_db.common.tables import TermColumn, field_column
from fatigue_db.records.columns import Columns, id_column, lines, link
from fatigue_db.records.models import Series


def evaluations_with_strength() -> QuerySet[Evaluation]:
    """Return the evaluations for a list, each annotated with its pooled `strength`, if any.

    A subset of a derivation has that one's ID as `derivation`, and its level as `evidence`.
    """
    itself = Evaluation.objects.filter(pk=OuterRef("pk")).order_by()
    pooled = Outcome.objects.filter(evaluation=OuterRef("pk"), series_id=None)
    evaluations = Evaluation.objects.select_related("created_by").defer("details", "exclusions")
    return evaluations.annotate(
        strength=Subquery(pooled.values("strength")[:1]),
        derivation=Subquery(itself.values("derivations")[:1]),
        evidence=Subquery(itself.values("derivations__evidence")[:1]),
    )


def evaluation_columns() -> Columns:
    return {
        "id": id_column(),
        "selection": TermColumn(
            term_of(Evaluation, "selection"),
            _selection,
            Lower("selection"),
            "prose",
        ),
        "mode": field_column(Evaluation, "mode"),
        "status": field_column(Evaluation, "status"),
        "strength": TermColumn(glossary.STRENGTH, _listed_strength, F("strength"), "number strong"),
        "caveat": TermColumn(
            glossary.CAVEAT, lambda row: row.strength and row.caveat, style="prose"
        ),
        "by": TermColumn(
            term_of(Evaluation, "created_by"),
            lambda row: row.created_by.username,
            Lower("created_by__username"),
        ),
        "at": TermColumn(
            term_of(Evaluation, "created_at"),
            lambda row: f"{row.created_at:%Y-%m-%d %H:%M}",
            F("created_at"),
            "code",
        ),
    }


def outcome_columns(evaluation: Evaluation) -> Columns:
    """Return the columns of the table that has a row for each series' outcome."""

    def name(outcome: Outcome) -> str:
        url = reverse("evaluation-series", args=[evaluation.pk, outcome.series_id])
        return format_html('<a href="{}">{}</a>', url, outcome.series_name)

    def code(outcome: Outcome) -> Any:
        return outcome.series[0]["traits"]["detail"]

    def catalogue(outcome: Outcome) -> str:
        if not code(outcome):
            return ""
        properties = properties_of(outcome.series[0])
        finding = main_category_result(evaluation.details[code(outcome)], properties)
        notes = " ".join(finding["notes"])
        return format_html('<span title="{}">{}</span>', notes, category_summary(finding))

    def result_column(term: Any, key: str, spec: str) -> TermColumn:
        return TermColumn(term, lambda o: o.result and format(o.result[key], spec), style="number")

    return {
        "name": TermColumn(term_of(Series, "name"), name, Lower("series_name"), "name"),
        "detail": TermColumn(term_of(Series, "detail"), code, style="code"),
        "n": result_column(glossary.USED, "n", ",d"),
        "slope": result_column(glossary.SLOPE, "slope", ".3g"),
        "s": result_column(glossary.SCATTER, "s", ".3f"),
        "strength": TermColumn(glossary.STRENGTH, _strength, F("strength"), "number strong"),
        "category": TermColumn(
            glossary.CATEGORY,
            lambda o: (result := shown_result(o)) and category_cell(result["category"], result),
            style="number",
        ),
        "catalogue": TermColumn(glossary.CATALOGUE, catalogue),
        "published": TermColumn(glossary.PUBLISHED, _published, style="code"),
        "notes": TermColumn(glossary.NOTES, _warnings_or_error, style="prose"),
    }


def indicative_value(text: str) -> str:
    """Return a table's cell for a value that rests on indicative evidence."""
    return format_html('<span class="only-indicative" title="Only indicative">({})</span>', text)


def _selection(row: Any) -> str:
    if not row.derivation:
        return link(row, row.selection)
    return format_html(
        '{}<div class="muted">A subset of <a href="{}">derivation {}</a></div>',
        link(row, row.selection),
        reverse("derivation", args=[row.derivation]),
        row.derivation,
    )


def _strength(row: Any) -> str:
    return strength_text(row.strength) if row.strength else ""


def _listed_strength(row: Any) -> str:
    text = _strength(row)
    return indicative_value(text) if text and row.evidence == "indicative" else text


def _published(outcome: Outcome) -> str:
    return lines(
        f"{row['strength_95']:g} {row['method']}"
        + (f", m {row['slope']:g}" if row["slope"] else "")
        for row in outcome.series[0]["published"]
        if row["strength_95"]
    )


def _warnings_or_error(outcome: Outcome) -> str:
    if (result := shown_result(outcome)) is None:
        return format_html('<span class="refused">No result.</span> {}', outcome.error)
    messages = [warning.message for warning in shown_warnings(result)]
    return lines(filter(None, (result.get("category_note"), *messages)))
