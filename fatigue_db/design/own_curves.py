"""The design curves that the catalogue gives to some series: today's, and the proposed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from evaluation import OptionError
from evaluation.design import DesignCurve, design_curve
from evaluation.wording import listed
from fatigue_db.catalogue.assignment import Entry, Status, assign
from fatigue_db.catalogue.conditions import typeset
from fatigue_db.catalogue.judging import Values
from fatigue_db.catalogue.size_factors import size_factor

TODAYS = "today’s"
MOST_OFFERED = 12
MOST_PRESELECTED = 4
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
    offered = [_titled(found[name]) for name, _ in uses.most_common(MOST_OFFERED)]
    room = MOST_PRESELECTED if len(details) == 1 else 0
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
