"""Gathers the chapter of a finished derivation. Every number comes from what it stored."""

from typing import Any

from django.http import HttpRequest

from fatigue_db.analysis.influences.report import significance_columns
from fatigue_db.catalogue.display import mark_applicable_rows, span
from fatigue_db.catalogue.groups import groups_of
from fatigue_db.catalogue.sketches import sketch_url
from fatigue_db.common.tables import build_table
from fatigue_db.derivation.influences import findings_of
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.reports.figures import Figures
from fatigue_db.derivation.reports.funnel import funnel_report
from fatigue_db.derivation.reports.sources import sources_report
from fatigue_db.derivation.reports.subsets import subsets_report
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.stored_tests import StoredTests

Context = dict[str, Any]


def chapter_report(request: HttpRequest, derivation: Derivation) -> Context:
    """Return the template context for the chapter."""
    content, subject = derivation.content, derivation.subject
    other = next(level for level in Evidence.values if level != derivation.evidence)
    # The same tests say less as indicative evidence, but more as verified.
    same_tests = derivation.n if other == Evidence.INDICATIVE else 0
    subsets = subsets_report(derivation)
    report = {
        "content": content,
        "symbol": content["symbol"],
        "recipe": derivation.applied_recipe,
        "details": [_detail(entry) for entry in content["details"].values()],
        "groups": [] if subject.is_group else groups_of(subject.key),
        "other_level": {
            "evidence": other,
            **content["levels"][other],
            "is_worth_deriving": content["levels"][other]["n"] not in (0, same_tests),
        },
        "candidates": content["funnel"][0],
        "funnel": funnel_report(content),
        "subsets": subsets,
        "whole": subsets["rows"][0],
        "sources": sources_report(content),
    }
    return report | _figures(request, derivation) if derivation.tests["id"] else report


def _detail(entry: dict[str, Any]) -> Context:
    return mark_applicable_rows(entry) | {
        "sketch": sketch_url(entry["code"]),
        "today": span(entry["categories"]),
        "proposed": span(entry["proposed_categories"]),
    }


def _figures(request: HttpRequest, derivation: Derivation) -> Context:
    stored = StoredTests(derivation.content, derivation.tests)
    figures = Figures(derivation, stored)
    if not derivation.n:
        return {"figure": figures.candidates()}
    influences = [
        {
            "finding": finding,
            "figure": figures.influence(finding),
            "table": finding.influence
            and build_table(
                request, finding.influence.tests, significance_columns(), per_page=None
            ),
        }
        for finding in findings_of(derivation, stored)
    ]
    return {
        "figure": figures.candidates(),
        "evidence_figure": figures.evidence_alone(),
        "sources_figure": figures.sources(),
        "influences": [entry for entry in influences if entry["figure"]],
        "unexamined": [entry["finding"] for entry in influences if not entry["figure"]],
    }
