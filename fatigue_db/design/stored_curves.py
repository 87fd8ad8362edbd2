"""The curves of stored evaluations."""

from dataclasses import replace

from evaluation import Caution, OptionError, Result
from evaluation.categories import strength_text
from evaluation.design import DesignCurve, curve_of_result
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation, Mode, Outcome

MOST_OFFERED = 50
OUT_OF_DATE = Caution("out_of_date", "The evaluation's tests have changed since it was made.")


def stored_outcome(evaluation_id: int, series_id: int | None) -> Outcome:
    """Raises OptionError, under "evaluation", where there is none."""
    evaluation = Evaluation.objects.filter(pk=evaluation_id).first()
    if evaluation is None:
        raise OptionError("evaluation", f"There is no evaluation with the ID {evaluation_id}.")
    if outcome := evaluation.outcomes.filter(series_id=series_id).first():
        return outcome
    if not evaluation.finished or evaluation.error:
        cause = f"has no result. {evaluation.error or 'It has not finished yet.'}"
    elif evaluation.mode == Mode.EACH and series_id is None:
        cause = "goes series by series. Name one with series."
    else:
        cause = f"has no result of its own for series {series_id}."
    raise OptionError("evaluation", f"{evaluation} {cause}")


def stored_curve(evaluation_id: int, series_id: int | None) -> DesignCurve:
    outcome = stored_outcome(evaluation_id, series_id)
    if outcome.result is None:
        raise OptionError("evaluation", f"{outcome.evaluation} has no result. {outcome.error}")
    title = ", ".join(filter(None, (str(outcome.evaluation), outcome.series_name)))
    curve = curve_of_result(Result.from_dict(outcome.result), title)
    warnings = [Caution(one.code, f"Of the evaluation: {one.message}") for one in curve.warnings]
    warnings += [OUT_OF_DATE] if is_out_of_date(outcome.evaluation) else []
    return replace(curve, warnings=tuple(warnings))


def ids_in(reference: str) -> tuple[int, int | None] | None:
    """A page names an outcome as "12", or as "12-34" for series 34 of evaluation 12."""
    parts = reference.split("-")
    if len(parts) > 2 or not all(part.isdecimal() and len(part) < 19 for part in parts):
        return None
    return int(parts[0]), int(parts[1]) if parts[1:] else None


def offered_outcomes(wanted: str) -> list[tuple[str, str]]:
    """The latest pooled results, after the one that `wanted` names."""
    rows = Outcome.objects.filter(strength__isnull=False).values_list(
        "evaluation", "series_id", "series_name", "evaluation__selection", "strength"
    )
    found = list(rows.filter(series_id=None).order_by("-evaluation")[:MOST_OFFERED])
    if ids := ids_in(wanted):
        found = [*rows.filter(evaluation=ids[0], series_id=ids[1]), *found]
    return [
        (
            f"{pk}-{series_id}" if series_id else str(pk),
            f"{pk}: {(name or selection)[:60]} ({strength_text(strength or 0)} MPa)",
        )
        for pk, series_id, name, selection, strength in dict.fromkeys(found)
    ]
