"""Says in sentences what the evidence supports, what it lacks, and what to keep in mind."""

from collections.abc import Iterator

from evaluation.categories import strength_text
from evaluation.selection import MIN_FAILURES
from evaluation.wording import counted, listed
from fatigue_db.catalogue.categories import Status
from fatigue_db.catalogue.conditions import Truth
from fatigue_db.derivation.comparisons import PROPOSED, TODAY
from fatigue_db.derivation.content import Comparison, Content, Note, Step, Subset
from fatigue_db.derivation.judging import WARNED_RULES, is_answered, warning_text
from fatigue_db.derivation.rules import Evidence
from fatigue_db.derivation.screening import (
    MIN_FAILURES_TO_JUDGE,
    MIN_INDICATIVE_SOURCES,
    Screening,
)
from fatigue_db.derivation.subjects import Subject

OWNERS = {TODAY: "today’s", PROPOSED: "the proposed"}
MAX_CAUSES = 3


def summary(content: Content, evidence: str, subject: Subject, departures: int) -> str:
    """Return the one sentence with which a derivation opens."""
    whole, first = content["subsets"][0], content["funnel"][0]
    symbol = f"{content['symbol']}c"
    if not first["tests"]:
        kind = "group" if subject.is_group else "detail"
        return f"No test is assigned to this {kind} or suggested for it, so there is no {symbol}."
    if not whole["n"]:
        verb = "None of the {} is" if first["tests"] > 1 else "The {} is not"
        tests = verb.format(counted(first["tests"], "candidate test"))
        text = f"{tests} {evidence} evidence, so there is no {symbol}."
    elif "result" not in whole:
        verb = "is too little for a" if whole["error_code"].startswith("too_few") else "gives no"
        text = f"The {evidence} evidence, {_extent(whole)}, {verb} {symbol}."
    elif evidence == Evidence.INDICATIVE:
        text = _indicative(whole, symbol)
    else:
        text = _verified(whole, symbol, subject)
    if not departures:
        return text
    return f"With {counted(departures, 'departure')} from the recipe, {text[0].lower()}{text[1:]}"


def _extent(subset: Subset) -> str:
    sources = {0: "no named source", 1: "only one source"}.get(subset["sources"])
    return (
        f"{counted(subset['n'], 'failure')} from {sources or counted(subset['sources'], 'source')}"
    )


def _indicative(whole: Subset, symbol: str) -> str:
    strength, (low, high) = whole["result"]["strength_characteristic"], whole["interval"] or (0, 0)
    beside = _categories(whole, TODAY) or _categories(whole, PROPOSED)
    return (
        f"Indicative evidence, {_extent(whole)}, suggests {symbol} = {strength_text(strength)} MPa "
        f"({low:.0f} to {high:.0f} when sources are resampled)"
        + (f" beside {_named(beside)}" if beside else "")
        + ", and can neither support nor refute a category."
    )


def _verified(whole: Subset, symbol: str, subject: Subject) -> str:
    strength = whole["result"]["strength_characteristic"]
    start = (
        f"The verified evidence, {_extent(whole)}, gives {symbol} = {strength_text(strength)} MPa"
    )
    if subject.is_group:
        return f"{start} for the group as a whole, and not for any one of its details."
    if whole["n"] < MIN_FAILURES_TO_JUDGE:
        return f"{start}, but it takes {MIN_FAILURES_TO_JUDGE} failures to support a category."
    today, proposed = _categories(whole, TODAY), _categories(whole, PROPOSED)
    clauses = [_clause(categories, whole) for categories in (today, proposed) if categories]
    if not clauses:
        return f"{start}, for tests that no category of the catalogue covers."
    if len(clauses) == 2 and clauses[0].replace(OWNERS[TODAY], OWNERS[PROPOSED]) == clauses[1]:
        clauses = [clauses[0].replace(OWNERS[TODAY], f"{OWNERS[TODAY]} and {OWNERS[PROPOSED]}")]
    return f"{start}, which {', and '.join(clauses)}."


def _categories(subset: Subset, kind: str) -> list[Comparison]:
    return [one for one in subset["compared"] if one["kind"] == kind]


def _named(categories: list[Comparison]) -> str:
    values, owner = sorted({one["value"] for one in categories}), OWNERS[categories[0]["kind"]]
    if len(values) == 1:
        return f"{owner} category {values[0]:.4g}"
    return f"{owner} categories {values[0]:.4g} to {values[-1]:.4g}"


def _clause(categories: list[Comparison], subset: Subset) -> str:
    first, name = categories[0], _named(categories)
    if first["supported"] is not None:
        return f"{'supports' if first['supported'] else 'does not support'} {name}"
    if any(one["slope"] != subset["slope"] for one in categories):
        return f"is on another slope than {name}"
    margins = [one["margin"] or 0 for one in categories]
    place = "reaches" if min(margins) >= 0 else "lies below" if max(margins) < 0 else "lies among"
    if len(categories) > 1:
        return f"{place} {name} with their conditions pooled"
    if first["size_factor_applies"] and place == "lies below":
        return f"{place} {name} before its size factor"
    return f"{place} {name} with tests that the category does not describe"


def what_is_missing(content: Content, evidence: str, subject: Subject) -> list[str]:
    """Return what the evidence lacks for the most that its level may say, or nothing."""
    whole, symbol = content["subsets"][0], f"{content['symbol']}c"
    if not content["funnel"][0]["tests"]:
        return ["Tests: no series is assigned or suggested."]
    lacks = []
    if evidence == Evidence.INDICATIVE:
        if (sources := MIN_INDICATIVE_SOURCES - whole["sources"]) > 0:
            lacks.append(f"{counted(sources, 'more source')}, for an indicative {symbol}.")
    elif (failures := MIN_FAILURES_TO_JUDGE - whole["n"]) > 0:
        first = MIN_FAILURES - whole["n"]
        aim = f"for a {symbol} to rely on" if subject.is_group else "to support a category"
        lacks.append(
            f"{counted(failures, 'more verified failure')}, {aim}"
            + (f"; {first} would give a {symbol}." if first > 0 else ".")
        )
    elif whole["sources"] < 2:
        return ["A second source: one laboratory cannot show how far laboratories differ."]
    if lacks and (causes := largest_losses(content["funnel"])):
        lacks.append(f"Most tests were lost to {listed(causes)}.")
    return lacks


def largest_losses(funnel: list[Step]) -> list[str]:
    losses = sorted(((s["failed"] + s["not_reported"], s["title"]) for s in funnel), reverse=True)
    return [f"“{title}” ({lost:,})" for lost, title in losses[:MAX_CAUSES] if lost]


def notes(content: Content, screening: Screening) -> Iterator[Note]:
    """Yield what to keep in mind about everything together, besides its evaluation's warnings."""
    whole, symbol = content["subsets"][0], f"{content['symbol']}c"
    if "result" not in whole:
        return
    if whole["sources"] < 2:
        message = "The failures come from one source at most, so other laboratories may differ."
        yield {"code": "one_source", "message": message}
    if undescribed := int(screening.undescribed.sum()):
        message = (
            f"The categories hold for a {screening.recipe.category_stress} stress and for tests "
            f"within the recipe’s rules. That is not so for {undescribed:,} of the "
            f"{counted(whole['n'], 'failure')}, so the margins prove nothing."
        )
        yield {"code": "beyond_the_recipe", "message": message}
    if note := whole["result"].get("category_note"):
        yield {"code": "outside_the_category", "message": note.replace("Δσ", content["symbol"])}
    yield from _notes_on_conditions(whole, screening)
    supported = [one["value"] for one in whole["compared"] if one["supported"]]
    between = whole["between_sources"].get("strength_characteristic")
    lower = {"With the scatter between sources, it is": between}
    lower["Its interval reaches down to"] = whole["interval"][0] if whole["interval"] else None
    for words, value in lower.items():
        if value and supported and value < max(supported):
            message = f"{symbol} may fall short of the category {max(supported):.4g}. {words} "
            yield {"code": "narrow_support", "message": f"{message}{strength_text(value)} MPa."}
    if warned := _overruled_warnings(screening):
        message = (
            f"Words of warning did not count against {counted(len(warned), 'series', 'series')}, "
            f"which a person vouches for. Check that they do not apply: {listed(warned, most=5)}."
        )
        yield {"code": "words_of_warning", "message": message}


def _notes_on_conditions(whole: Subset, screening: Screening) -> Iterator[Note]:
    """Yield which series lie outside the categories, and what a verdict takes for granted."""
    candidates = screening.candidates
    if candidates.subject.is_group:
        return
    entry, used = candidates.entries[candidates.subject.key], screening.funnel.used
    series = candidates.holding(used)
    found = {kind: [one.assignment(entry, kind == PROPOSED) for one in series] for kind in OWNERS}
    outside = [
        f"{owner} categories for {count:,}"
        for kind, owner in OWNERS.items()
        if (count := sum(one.status is Status.NOT_COVERED for one in found[kind]))
    ]
    if outside:
        message = (
            f"Of {counted(len(series), 'series', 'series')}, the conditions or limits rule out "
            f"{listed(outside)}, so those margins prove nothing."
        )
        yield {"code": "outside_the_conditions", "message": message}
    judged = [one for one in whole["compared"] if one["supported"] is not None]
    unknown = {
        position
        for category in judged
        for position, one in enumerate(found[category["kind"]])
        if one.status is Status.OPEN or one.unchecked_limits
    }
    if unknown:
        conditions = listed(dict.fromkeys(one["label"] for one in judged if one["label"]))
        message = (
            f"The verdict takes the category’s conditions{conditions and f' ({conditions})'} "
            f"and limits as met. {counted(len(unknown), 'series does', 'series do')} not report "
            "all that they ask for."
        )
        yield {"code": "conditions_assumed", "message": message}
    missed = (found[one["kind"]] for one in judged if not one["supported"])
    if any(one.size_factor is Truth.UNKNOWN for of_kind in missed for one in of_kind):
        message = (
            "The verdict takes it that no size factor lowers the category. Not every series "
            "reports the sizes that decide that."
        )
        yield {"code": "size_assumed", "message": message}


def _overruled_warnings(screening: Screening) -> list[str]:
    """Name each used series with words of warning that none of its fields answers."""
    found = []
    for series in screening.candidates.holding(screening.funnel.used):
        for warning in series.warnings if series.is_vouched_for else ():
            rule = WARNED_RULES.get(warning["kind"])
            if rule and screening.recipe.setting(rule) and not is_answered(series, warning):
                found.append(f"{series.facts['name']} ({warning_text(warning)})")
                break
    return found
