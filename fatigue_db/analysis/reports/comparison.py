"""The tab that compares all methods on the same tests."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from evaluation import METHODS, Result
from evaluation.categories import strength_text
from evaluation.methods.base import BOUNDS
from evaluation.methods.likelihood import bound_of
from evaluation.wording import listed
from fatigue_db.analysis import glossary
from fatigue_db.analysis.caveats import category_note_of
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.outcomes import stored_lives, stored_sample, symbol_of
from fatigue_db.analysis.studies import shown_comparison
from fatigue_db.analysis.validity import category_cell
from fatigue_db.common.glossary import Term
from fatigue_db.common.tables import TermColumn, build_table
from fatigue_db.plots.evidence_diagrams import as_indicative
from fatigue_db.plots.sn_diagram import comparison_diagram

Entry = dict[str, Any]


def comparison_report(
    request: HttpRequest, outcome: Outcome, compared: list[Entry], bound: str | None = None
) -> Entry:
    """Return the tab's template context. `compared` comes from studies.compared_methods.

    `bound` replaces that of a stored evaluation.
    """
    compared = shown_comparison(outcome, compared, bound)
    bound = next(bound_of(e["options"]) for e in compared if METHODS[e["method"]].takes("bound"))
    bounds = {"bound": bound, "other_bounds": [name for name in BOUNDS if name != bound]}
    succeeded = [entry for entry in compared if "result" in entry]
    symbol = symbol_of(outcome)
    failed = [(METHODS[e["method"]], e["error"]) for e in compared if "error" in e]
    if not succeeded:
        return {"symbol": symbol, "refused": failed, "figure": None, **bounds}
    results = [Result.from_dict(entry["result"]) for entry in succeeded]
    # The outcome's own method may have failed, and so left the ranges as they were reported.
    sample = stored_sample(outcome).at_equivalent_range(results[0].slope)
    strengths = sorted(result.strength_characteristic for result in results)
    shared = [w for w in results[0].warnings if all(w in r.warnings for r in results)]
    remarks = {
        result.method: _not_applied(entry) + [w.message for w in result.warnings if w not in shared]
        for entry, result in zip(succeeded, results, strict=True)
    }
    notes: dict[str, list[str]] = {}
    for result in results:
        if note := category_note_of(result, symbol):
            notes.setdefault(note, []).append(result.method)
    columns, figure = _columns(), comparison_diagram(sample, stored_lives(outcome), results, symbol)
    if outcome.evaluation_id and outcome.evaluation.is_indicative:
        del columns["category"]
        figure = as_indicative(figure)
    return {
        **bounds,
        "symbol": symbol,
        "category_notes": [(listed(methods), note) for note, methods in notes.items()],
        "comparison": build_table(request, succeeded, columns, per_page=None),
        "span": list(dict.fromkeys(map(strength_text, (strengths[0], strengths[-1])))),
        "shared_warnings": shared,
        "remarks": [
            (METHODS[method], messages) for method, messages in remarks.items() if messages
        ],
        "refused": failed,
        "figure": figure,
    }


def _not_applied(entry: Entry) -> list[str]:
    # The bound is a choice within one method, and the table says which it took.
    names = set(entry["not_applied"]) - {"bound"}
    labels = [f"“{term.label}”" for term in glossary.OPTION_TERMS if term.name in names]
    return [f"It does not take your choice for {listed(labels)}."] if labels else []


def _columns() -> dict[str, TermColumn]:
    def number(term: Term, key: str, spec: str, straight_only: bool = False) -> TermColumn:
        def show(entry: Entry) -> str:
            is_shown = METHODS[entry["method"]].straight or not straight_only
            return format(entry["result"][key], spec) if is_shown else ""

        return TermColumn(term, show, style="number")

    def name(entry: Entry) -> str:
        return format_html('<a href="{0}#{1}">{1}</a>', reverse("background"), entry["method"])

    def claim(entry: Entry) -> str:
        method, result = METHODS[entry["method"]], entry["result"]
        bound = f" By the {result['bound']} bound." if "bound" in result else ""
        return format_html(
            '{}{} <span class="muted">{}</span>',
            method.claim_for(result.get("bound")),
            bound,
            method.when_to_use,
        )

    def strength(entry: Entry) -> str:
        text = strength_text(entry["result"]["strength_characteristic"])
        if caveat := entry["result"].get("caveat"):
            return format_html('{} <div class="caveat">{}</div>', text, caveat)
        return text

    return {
        "method": TermColumn(glossary.METHOD, name, style="code"),
        "strength": TermColumn(glossary.STRENGTH, strength, style="number strong"),
        "category": TermColumn(
            glossary.CATEGORY,
            lambda entry: category_cell(entry["result"]["category"], entry["result"]),
            style="number",
        ),
        "mean": number(glossary.MEAN_STRENGTH, "strength_mean", ".1f"),
        "n": number(glossary.USED, "n", ",d"),
        "slope": number(glossary.SLOPE, "slope", ".3g", straight_only=True),
        "s": number(glossary.SCATTER, "s", ".3f", straight_only=True),
        "claim": TermColumn(glossary.CLAIM, claim, style="prose"),
    }
