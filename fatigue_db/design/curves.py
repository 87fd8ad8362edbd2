"""The design curves that the catalogue gives to some series: today's, and the proposed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from evaluation import Caution, OptionError, Result
from evaluation.categories import strength_text
from evaluation.design import DesignCurve, curve_of_result, design_curve
from evaluation.wording import listed
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Evaluation, Mode, Outcome
from fatigue_db.catalogue.categories import Entry, Status, assign, size_factor
from fatigue_db.catalogue.conditions import Values, typeset

TODAYS = "today’s"
MAX_OFFERED_CATALOGUE_CURVES = 12
MAX_PRESELECTED = 4
Described = Sequence[tuple[Entry | None, Values]]


@dataclass(frozen=True)
class OwnCurve:
    """`standings` says what it is to the series, such as “today’s category of 8.5-1”."""

    curve: DesignCurve
    standings: tuple[str, ...]
    notes: tuple[str, ...]
    preselected: bool = False

    @property
    def words(self) -> str:
        return listed(self.standings, most=3)

    def as_dict(self) -> dict[str, Any]:
        return {
            "name": self.curve.name,
            "title": self.curve.title,
            "basis": self.words,
            "notes": list(self.notes),
            "preselected": self.preselected,
        }


def own_curves(series: Described) -> list[OwnCurve]:
    """`series` holds each one's detail in its JSON form, if it has one, and its properties by key.

    The curves that most series have come first. They are preselected if the series share a detail.
    """
    found: dict[str, OwnCurve] = {}
    uses: Counter[str] = Counter()
    alike = Counter((d["code"], tuple(sorted(values.items()))) for d, values in series if d)
    details = {detail and detail["code"]: detail for detail, _ in series}
    for (code, values), count in alike.items():
        for own in _of_one(details[code] or {}, dict(values)):
            name = own.curve.name
            known = found.setdefault(name, own)
            found[name] = OwnCurve(
                own.curve,
                tuple(dict.fromkeys(known.standings + own.standings)),
                tuple(dict.fromkeys(known.notes + own.notes)),
                known.preselected or own.preselected,
            )
            uses[name] += count * own.preselected
    offered = [_titled(found[name]) for name, _ in uses.most_common(MAX_OFFERED_CATALOGUE_CURVES)]
    room = MAX_PRESELECTED if len(details) == 1 else 0
    return [
        replace(own, preselected=own.preselected and place < room)
        for place, own in enumerate(offered)
    ]


def _titled(own: OwnCurve) -> OwnCurve:
    """A figure that leaves the site must not pass a proposal off as the standard."""
    if any(TODAYS in standing for standing in own.standings):
        return own
    return replace(own, curve=replace(own.curve, title=f"{own.curve.title} (proposed)"))


def _of_one(detail: Entry, properties: Values) -> Iterator[OwnCurve]:
    """Of many open candidates, the lowest and the highest are preselected."""
    family = "en-shear" if detail["stress_kind"] == "shear" else "en"
    # The proposals are transcribed without size factors, so they keep today's.
    todays_formula = next((row["size_factor"] for row in detail["categories"]), "")
    for proposed in (False, True):
        assignment = assign(detail, properties, proposed=proposed)
        categories = [row["category"] for row in assignment.kept]
        basis = "proposed" if proposed else TODAYS
        basis += " category" if assignment.status is Status.SETTLED else " candidate"
        basis += f" of {detail['code']}"
        for row in assignment.kept:
            formula = row["size_factor"] or (todays_formula if proposed else "")
            factor, lacking = size_factor(formula, assignment.values)
            notes = tuple(
                f"Size factor not applied, as a dimension is not reported: {typeset(part)}."
                for part in lacking
            )
            options = {"size_factor": round(factor, 6), "slope": row["slope"]}
            try:
                curve = design_curve(family, row["category"], **options)
            except OptionError:
                # Such as a size factor below 0.1, from a dimension in the wrong unit.
                continue
            is_end = row["category"] in (min(categories), max(categories))
            yield OwnCurve(curve, (basis,), notes, is_end)
            if row["starred"]:
                raised = design_curve("en-starred", row["category"], **options)
                yield OwnCurve(raised, (f"alternative to {basis}",), notes)


MAX_OFFERED_STORED_CURVES = 50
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
    found = list(rows.filter(series_id=None).order_by("-evaluation")[:MAX_OFFERED_STORED_CURVES])
    if ids := ids_in(wanted):
        found = [*rows.filter(evaluation=ids[0], series_id=ids[1]), *found]
    return [
        (
            f"{pk}-{series_id}" if series_id else str(pk),
            f"{pk}: {(name or selection)[:60]} ({strength_text(strength or 0)} MPa)",
        )
        for pk, series_id, name, selection, strength in dict.fromkeys(found)
    ]
