"""Adds to a stored result what must be said beside its numbers. Nothing stored is changed.

The note on the category is worked out whenever a result is read. So are the bound and the method's
caveat, which release 0.1.0 did not store.
"""

from collections.abc import Mapping
from typing import Any

from evaluation import METHODS, Caution, Result
from evaluation.methods.likelihood import bound_of
from fatigue_db.analysis.facts import SeriesFacts
from fatigue_db.analysis.models import Mode, Outcome
from fatigue_db.analysis.queries import conditions_by_series
from fatigue_db.analysis.validity import category_departures, category_note, used_by_series
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import Series

Values = dict[str, Any]

INDICATIVE_NOTE = "The evidence is only indicative: it neither supports nor refutes a category."


def series_with_conditions(outcome: Outcome) -> list[SeriesFacts]:
    """Return the outcome's series, with today's conditions where it stored none.

    A series that has been deleted since stays without them.
    """
    series: list[SeriesFacts] = outcome.series
    if all("conditions" in facts for facts in series):
        return series
    if outcome.evaluation.mode == Mode.EACH:
        today = outcome.evaluation.conditions_of_each_series
    else:
        ids = IdList(facts["id"] for facts in series)
        today = conditions_by_series(Series.objects.filter(ids.holds("pk")))
    return [
        {**facts, "conditions": today[facts["id"]]} if facts["id"] in today else facts
        for facts in series
    ]


def with_category_note(result: Values, outcome: Outcome) -> Values:
    """Return a result from the outcome's tests, with `category_note` if it needs one."""
    departures = category_departures(series_with_conditions(outcome))
    if departures and (note := category_note(departures, _used_by_series(outcome, result))):
        result = result | {"category_note": note}
    is_stored_pool = outcome.evaluation_id and outcome.series_id is None
    return (
        noted_indicative(result) if is_stored_pool and outcome.evaluation.is_indicative else result
    )


def noted_indicative(result: Values) -> Values:
    """Return a result whose `category_note` opens by saying that its evidence is indicative."""
    note = f"{INDICATIVE_NOTE} {result.get('category_note', '')}"
    return result | {"category_note": note.strip()}


def category_note_of(result: Result, symbol: str) -> str:
    """Return a shown result's note on its category, or "". `symbol` is Δσ or Δτ."""
    return str(result.extra.get("category_note", "")).replace("Δσ", symbol)


def _used_by_series(outcome: Outcome, result: Values) -> Mapping[int, int]:
    """Return how many tests of each series a result rests on, censored ones included."""
    if len(outcome.series) == 1:
        return {outcome.series[0]["id"]: result["n"]}
    if "tests" in outcome.get_deferred_fields():
        # One column of perhaps half a million tests.
        ids = Outcome.objects.values_list("tests__series", flat=True).get(pk=outcome.pk)
    else:
        ids = outcome.tests["series"]
    return used_by_series(ids, (test["index"] for test in result["excluded"]))


def with_caveat(result: Values) -> Values:
    """Return a result with its `bound` and its `caveat`, where its method has them."""
    method = METHODS[result["method"]]
    if method.takes("bound"):
        result = result | {"bound": bound_of(result)}
    caveat = method.caveat(result)
    return result | {"caveat": caveat} if caveat else result


def shown_result(outcome: Outcome) -> Values | None:
    """Return the outcome's result as every route shows it, or None if it has none."""
    if outcome.result is None:
        return None
    return with_category_note(with_caveat(outcome.result), outcome)


def shown_warnings(result: Mapping[str, Any]) -> list[Caution]:
    """Return a shown result's warnings, led by its caveat if none of them holds it."""
    warnings = [Caution(**warning) for warning in result["warnings"]]
    caveat = result.get("caveat")
    if caveat and not any(caveat in warning.message for warning in warnings):
        return [Caution("caveat", caveat), *warnings]
    return warnings
