"""Design curves from stored data: the catalogue's categories and stored evaluations.

The catalogue gives a series both today's curves and the proposed ones.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from evaluation import Caution, OptionError, Result
from evaluation.categories import strength_text
from evaluation.design import DesignCurve, curve_of_result, design_curve
from evaluation.wording import listed
from fatigue_db.analysis.caveats import shown_result, shown_warnings
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation, Mode, Outcome
from fatigue_db.catalogue.categories import Properties, Status, assign, size_factor
from fatigue_db.catalogue.conditions import ReasonKind, typeset
from fatigue_db.catalogue.display import caveats
from fatigue_db.catalogue.interpolation import category_text
from fatigue_db.catalogue.rows import KINDS, JsonObject, corrected

TODAYS = "today’s"
MAX_OFFERED_CATALOGUE_CURVES = 12
MAX_OFFERED_STORED_CURVES = 50
MAX_PRESELECTED = 4
OUT_OF_DATE = Caution("out_of_date", "The evaluation's tests have changed since it was made.")
# For each series: the catalogue entry of its detail, if it has one, and its properties by key.
DetailsAndProperties = Sequence[tuple[JsonObject | None, Properties]]


@dataclass(frozen=True)
class CatalogueCurve:
    """A design curve that the catalogue gives to one or more series.

    `standings` lists the reasons why it applies, such as “today’s category of 8.5-1”.
    `limits` are those of its row in the catalogue, while it stands for a single one.
    """

    curve: DesignCurve
    standings: tuple[str, ...]
    notes: tuple[str, ...]
    preselected: bool = False
    limits: str = ""

    @property
    def is_todays(self) -> bool:
        """Whether the standard gives it, and not only a proposal."""
        return any(TODAYS in standing for standing in self.standings)

    @property
    def words(self) -> str:
        """The first few `standings` as one phrase."""
        return listed(self.standings, most=3)

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.curve.name,
            "title": self.curve.title,
            "basis": self.words,
            "notes": list(self.notes),
            "preselected": self.preselected,
        }


def catalogue_curves(series: DetailsAndProperties) -> list[CatalogueCurve]:
    """Return the catalogue's curves for these series.

    The curves that are preselected for the most series come first. No curve stays preselected
    unless all series share one detail.
    """
    by_name: dict[str, CatalogueCurve] = {}
    uses: Counter[str] = Counter()
    series_counts = Counter(
        (entry["code"], tuple(sorted(values.items()))) for entry, values in series if entry
    )
    details = {detail and detail["code"]: detail for detail, _ in series}
    for (code, values), count in series_counts.items():
        for candidate in _curves_of_detail(details[code] or {}, dict(values)):
            name = candidate.curve.name
            existing = by_name.setdefault(name, candidate)
            by_name[name] = CatalogueCurve(
                candidate.curve,
                tuple(dict.fromkeys(existing.standings + candidate.standings)),
                tuple(dict.fromkeys(existing.notes + candidate.notes)),
                existing.preselected or candidate.preselected,
            )
            uses[name] += count * candidate.preselected
    offered = [
        _mark_if_proposed(by_name[name])
        for name, _ in uses.most_common(MAX_OFFERED_CATALOGUE_CURVES)
    ]
    max_preselected = MAX_PRESELECTED if len(details) == 1 else 0
    return [
        replace(candidate, preselected=candidate.preselected and index < max_preselected)
        for index, candidate in enumerate(offered)
    ]


def category_limits(series: DetailsAndProperties) -> dict[tuple[str, str], list[str]]:
    """Return the limits of the categories that give these series a curve.

    The keys are the curve's name and the detail's code. A proposal's limits count only for a curve
    that none of today's categories gives.
    """
    details = {detail["code"]: detail for detail, _ in series if detail}
    limited = {
        code
        for code, detail in details.items()
        if any(row["limits"] for kind in KINDS for row in corrected(detail)[kind])
    }
    distinct = dict.fromkeys(
        (detail["code"], tuple(sorted(values.items())))
        for detail, values in series
        if detail and detail["code"] in limited
    )
    todays: dict[tuple[str, str], list[str]] = {}
    proposed: dict[tuple[str, str], list[str]] = {}
    for code, values in distinct:
        for candidate in _curves_of_detail(details[code], dict(values)):
            limits = todays if candidate.is_todays else proposed
            own = limits.setdefault((candidate.curve.name, code), [])
            own += {candidate.limits} - {"", *own}
    return proposed | todays


def _mark_if_proposed(candidate: CatalogueCurve) -> CatalogueCurve:
    """Add "(proposed)" to a proposal's title, so that no exported plot shows it as the standard."""
    if candidate.is_todays:
        return candidate
    return replace(
        candidate, curve=replace(candidate.curve, title=f"{candidate.curve.title} (proposed)")
    )


def _curves_of_detail(detail: JsonObject, properties: Properties) -> Iterator[CatalogueCurve]:
    """Yield today's and the proposed curves for one detail with these properties.

    If several categories may apply, the lowest and the highest are preselected. If they hang on an
    unsettled symbol, only the lowest is: it holds whatever the symbol means.
    """
    usual_family = "en-shear" if detail["stress_kind"] == "shear" else "en"
    todays = set()
    for proposed in (False, True):
        assignment = assign(detail, properties, proposed=proposed)
        categories = [row["category"] for row in assignment.kept]
        is_unsettled = any(reason.cause is ReasonKind.UNSETTLED for reason in assignment.reasons)
        basis = "proposed" if proposed else TODAYS
        basis += " category" if assignment.status is Status.SETTLED else " candidate"
        basis += f" of {detail['code']}"
        shared_notes = tuple(caveats(assignment))
        for row in assignment.kept:
            family = "en-capped" if row["cap_category"] else usual_family
            factor, missing = size_factor(row["size_factor"], assignment.values)
            notes = shared_notes + tuple(
                f"Size factor not applied, as a dimension is not reported: {typeset(part)}."
                for part in missing
            )
            options = {"size_factor": round(factor, 6), "slope": row["slope"]}
            try:
                curve = design_curve(family, category_text(row["category"]), **options)
            except OptionError:
                # For example, a dimension in the wrong unit gave a size factor below 0.1.
                continue
            if not proposed:
                todays.add(curve.name)
            elif assignment.status is Status.NOT_COVERED and curve.name in todays:
                # Its note on broken limits would be read as one on today's category.
                continue
            preselected = [min(categories)] if is_unsettled else [min(categories), max(categories)]
            yield CatalogueCurve(
                curve, (basis,), notes, row["category"] in preselected, row["limits"]
            )
            if row["starred"]:
                raised = design_curve("en-starred", row["category"], **options)
                yield CatalogueCurve(
                    raised, (f"alternative to {basis}",), notes, limits=row["limits"]
                )


def stored_outcome(evaluation_id: int, series_id: int | None) -> Outcome:
    """Return an evaluation's outcome for one series, or the pooled one if `series_id` is None.

    Raises OptionError with the code "evaluation" if there is none.
    """
    evaluation = Evaluation.objects.filter(pk=evaluation_id).first()
    if evaluation is None:
        raise OptionError("evaluation", f"There is no evaluation with the ID {evaluation_id}.")
    if outcome := evaluation.outcomes.filter(series_id=series_id).first():
        return outcome
    if not evaluation.finished or evaluation.error:
        reason = f"has no result. {evaluation.error or 'It has not finished yet.'}"
    elif evaluation.mode == Mode.EACH and series_id is None:
        reason = "goes series by series. Name one with series."
    else:
        reason = f"has no result of its own for series {series_id}."
    raise OptionError("evaluation", f"{evaluation} {reason}")


def stored_curve(evaluation_id: int, series_id: int | None) -> DesignCurve:
    """Return a stored outcome's characteristic line as a design curve.

    It carries the evaluation's warnings, and one more if the tests have changed since. Raises
    EvaluationError if there is no result, or the result is not a straight line.
    """
    outcome = stored_outcome(evaluation_id, series_id)
    if (result := shown_result(outcome)) is None:
        raise OptionError("evaluation", f"{outcome.evaluation} has no result. {outcome.error}")
    title = ", ".join(filter(None, (str(outcome.evaluation), outcome.series_name)))
    curve = curve_of_result(Result.from_dict(result), title)
    warnings = [
        Caution(warning.code, f"Of the evaluation: {warning.message}")
        for warning in shown_warnings(result)
    ]
    warnings += [OUT_OF_DATE] if is_out_of_date(outcome.evaluation) else []
    return replace(curve, warnings=tuple(warnings))


def parse_outcome_reference(reference: str) -> tuple[int, int | None] | None:
    """Parse "12" or "12-34" into (evaluation ID, series ID or None); return None if malformed.

    Pages refer to an outcome in this form: "12-34" is series 34 of evaluation 12.
    """
    parts = reference.split("-")
    if len(parts) > 2 or not all(part.isdecimal() and len(part) < 19 for part in parts):
        return None
    return int(parts[0]), int(parts[1]) if parts[1:] else None


def outcome_choices(selected: str) -> list[tuple[str, str]]:
    """Return select choices: the outcome that `selected` names, then the latest pooled ones."""
    rows = (
        Outcome.objects.filter(strength__isnull=False)
        .select_related("evaluation")
        .only(
            "series_id", "series_name", "strength", "evaluation__selection", "evaluation__options"
        )
    )
    outcomes = list(rows.filter(series_id=None).order_by("-evaluation")[:MAX_OFFERED_STORED_CURVES])
    if ids := parse_outcome_reference(selected):
        outcomes = [*rows.filter(evaluation=ids[0], series_id=ids[1]), *outcomes]
    return list(dict.fromkeys(map(_outcome_choice, outcomes)))


def _outcome_choice(outcome: Outcome) -> tuple[str, str]:
    evaluation, series_id = outcome.evaluation, outcome.series_id
    name = (outcome.series_name or evaluation.selection)[:60]
    label = f"{evaluation.pk}: {name} ({strength_text(outcome.strength or 0)} MPa)"
    return (
        f"{evaluation.pk}-{series_id}" if series_id else str(evaluation.pk),
        f"{label} {evaluation.caveat}".rstrip(),
    )
