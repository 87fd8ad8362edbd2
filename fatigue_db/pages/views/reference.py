"""The reference pages: the background of the methods, and the explanation of every field."""

import math

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from evaluation import CRITERIA, METHODS, prediction_factor
from fatigue_db.accounts.access import public_readable
from fatigue_db.analysis import glossary
from fatigue_db.analysis.influences.glossary import ALL_TERMS as INFLUENCE_TERMS
from fatigue_db.catalogue.models import Detail, KValue, Property
from fatigue_db.common.glossary import Term, term_of
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.derivation.columns import LIST_TERMS
from fatigue_db.derivation.reports.glossary import ALL_TERMS as CHAPTER_TERMS
from fatigue_db.derivation.state.table import TERMS as STATE_TERMS
from fatigue_db.duplicates.glossary import ALL_TERMS as DUPLICATE_TERMS
from fatigue_db.entry.changes.tables import ALL_TERMS as HISTORY_TERMS
from fatigue_db.imports.glossary import ALL_TERMS as IMPORT_TERMS
from fatigue_db.pages.catalogue.glossary import CATALOGUE_TERMS, REEVALUATION_TERMS
from fatigue_db.records import sections
from fatigue_db.records.published import ALL_TERMS as RECOMPUTED_TERMS
from fatigue_db.review.tables import TERMS as REVIEW_TERMS


@public_readable
def background(request: HttpRequest) -> HttpResponse:
    factors = build_table(request, list(KValue.objects.all()), _factor_columns(), per_page=None)
    context = {
        "factors": factors,
        "criteria": CRITERIA,
        "methods": METHODS,
    }
    return render(request, "pages/background.html", context)


@public_readable
def field_explanations(request: HttpRequest) -> HttpResponse:
    groups = {section.title: section.terms for section in sections.ALL_SECTIONS}
    groups[sections.PROPERTIES.title] += [entry.term for entry in Property.objects.all()]
    groups["Lists"] = [*sections.OTHER_TERMS, term_of(Detail, "table")]
    groups["Catalogue"] = list(CATALOGUE_TERMS)
    groups["Published re-evaluations"] = list(REEVALUATION_TERMS)
    groups["The factor k"] = [column.term for column in _factor_columns().values()]
    groups["Evaluations"] = list(glossary.ALL_TERMS)
    groups["Published against recomputed"] = list(RECOMPUTED_TERMS)
    groups["Influences"] = list(INFLUENCE_TERMS)
    groups["The list of derivations"] = list(LIST_TERMS)
    groups["A derivation’s chapter"] = list(CHAPTER_TERMS)
    groups["The state of the catalogue"] = list(STATE_TERMS.values())
    groups["Imports"] = list(IMPORT_TERMS)
    groups["Review"] = list(REVIEW_TERMS)
    groups["Duplicates"] = list(DUPLICATE_TERMS)
    groups["History"] = list(HISTORY_TERMS)
    return render(request, "pages/fields.html", {"groups": groups})


def _factor_columns() -> dict[str, TermColumn]:
    """Return the columns that compare the printed factors k with the computed ones."""

    def printed(name: str) -> TermColumn:
        return TermColumn(
            term_of(KValue, name),
            lambda row: (k := getattr(row, name)) and f"{k:.2f}",
            style="number",
        )

    def computed(name: str, label: str) -> TermColumn:
        def show(row: KValue) -> str:
            if getattr(row, name) is None:
                return ""
            return f"{prediction_factor(row.n or math.inf, s_known=name == 's_known'):.3f}"

        term = Term(f"computed-{name}", label, "The same factor from its formula, as used here.")
        return TermColumn(term, show, style="number")

    return {
        "n": TermColumn(term_of(KValue, "n"), lambda row: row.n or math.inf, style="number"),
        "s_unknown": printed("s_unknown"),
        "s_unknown_computed": computed("s_unknown", "Computed, s unknown"),
        "s_known": printed("s_known"),
        "s_known_computed": computed("s_known", "Computed, s known"),
    }
