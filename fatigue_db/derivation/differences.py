"""Says what changed between a derivation and the one before, from what the two have stored."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from evaluation.categories import strength_text
from evaluation.wording import counted, listed
from fatigue_db.catalogue.conditions import typeset
from fatigue_db.common.text import value_text
from fatigue_db.derivation.content import SeriesEntry, Subset, strength_of
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.rules import FAILURES, RULES, Evidence

Entry = dict[str, Any]

TEST_VALUES = {
    "specimen": "specimen",
    "stress_range": "stress range",
    "cycles": "cycles",
    "runout": "run-out",
    "stress_ratio": "R",
    "failure_location": "crack site",
}
SERIES_VALUES = {
    "name": "name",
    "detail": "detail",
    "assigned": "assigned by a person",
    "checked": "checked against its paper",
    "primary": "primary",
    "thickness": "thickness",
    "yield_strength": "yield strength",
    "scale": "scale",
}
RECIPE_VALUES = {
    "stress_kind": "Kind of stress",
    "required": "Rules that must be reported",
    "published": "Published values to compare with",
    "basis": "Basis",
    "note": "Note",
}
CATALOGUE_ROWS = {
    "categories": "Today’s category",
    "proposed_categories": "Proposed category",
    "reevaluations": "Published value",
}
CATALOGUE_VALUES = ("name", "stress_kind", "slope", "welded", "retired")


def differences(derivation: Derivation) -> dict[str, Any] | None:
    """Return what changed against `derivation.previous` as JSON values, or None without one.

    `summary` is one sentence. The entries of `subsets` have the figures `before` and `after`,
    and those of every other list a `text`.
    """
    previous = derivation.previous
    if previous is None or derivation.content is None or previous.content is None:
        return None
    before, after = _Side(previous), _Side(derivation)
    lists = {
        "recipe": list(_recipe(before, after)),
        "series": list(_series(before, after)),
        "tests": list(_tests(before, after)),
        "sources": list(_sources(before, after)),
        "candidates": list(_other_candidates(before, after)),
        "catalogue": list(_catalogue(before, after)),
        "subsets": list(_subsets(before, after)),
    }
    kinds = (entry["change"] for entries in lists.values() for entry in entries)
    # The fingerprint also covers values of the series that no list names.
    old, new = ((one.evidence, one.fingerprint) for one in (previous, derivation))
    changed = old != new or any(kind != "none" for kind in kinds)
    return {
        "previous": previous.pk,
        "changed": changed,
        "summary": _summary(before, after, lists)
        if changed
        else f"Nothing has changed against derivation {previous.pk}.",
        "evidence": {"before": before.evidence, "after": after.evidence},
        **lists,
    }


class _Side:
    """One of the two derivations, indexed."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation, self.content = derivation, derivation.content
        self.evidence, self.recipe = str(derivation.evidence), derivation.recipe
        self.tests: Any = derivation.tests
        self.steps = {step["rule"]: step for step in self.content["funnel"]}
        self.sources = {source["id"]: source for source in self.content["sources"]}
        self.series = {series["id"]: series for series in self.content["series"]}
        self.used = {pk: series for pk, series in self.series.items() if series["n"]}
        self.rows: dict[int, dict[int, int]] = defaultdict(dict)
        for row, (pk, owner) in enumerate(zip(self.tests["id"], self.tests["series"], strict=True)):
            self.rows[owner][pk] = row

    def rules_against(self, series: int, used_by: "_Side | None" = None) -> list[str]:
        """Return the rules that removed tests of a series, that which removed most first.

        With `used_by`, only the tests that it uses count: the others explain no difference.
        """
        rows = self.rows[series]
        if used_by:
            used = (
                pk for pk, row in used_by.rows[series].items() if not used_by.tests["rule"][row]
            )
            rows = {pk: rows[pk] for pk in used if pk in rows}
        rules = Counter(self.tests["rule"][row] for row in rows.values())
        found = [rule for rule, _ in rules.most_common() if rule]
        # Setting run-outs aside explains nothing while another rule does.
        return [rule for rule in found if rule != FAILURES] or found

    def title(self, rule: str) -> str:
        return self.steps[rule]["title"] if rule in self.steps else rule

    def why(self, series: int, rule: str) -> str:
        reason = self.series[series]["reasons"].get(rule, "").rstrip(".")
        return f"“{self.title(rule)}”" + (f" ({reason})" if reason else "")

    def fate(self, row: int) -> str:
        rule = self.tests["rule"][row]
        return f"left out by “{self.title(rule)}” ({self.tests['reason'][row]})" if rule else "used"

    def demands(self, rule: str) -> tuple[Any, bool]:
        """Return a rule's setting, and whether the recipe or the user wants it reported."""
        own = self.recipe["required"] if self.evidence == Evidence.VERIFIED else ()
        return self.recipe["rules"].get(rule), rule in (*own, *self.recipe["also_required"])

    def source_name(self, series: SeriesEntry) -> str:
        return str(self.sources[series["source"]]["name"])


def _from_to(label: str, before: Any, after: Any) -> str:
    return f"{label} {_shown(before)} → {_shown(after)}"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return listed(map(_shown, value), most=20) or "none"
    return value_text(value)


def _changed_values(before: Any, after: Any, labels: dict[str, str]) -> list[str]:
    return [
        _from_to(label, before.get(key), after.get(key))
        for key, label in labels.items()
        if before.get(key) != after.get(key)
    ]


def _recipe(before: _Side, after: _Side) -> Iterator[Entry]:
    """Yield the user's departures that came or went, and what an upgrade did to the recipe."""
    for side, other, change in ((after, before, "added"), (before, after, "dropped")):
        one, two = side.derivation, other.derivation
        for entry in one.departures:
            # The same departure is worded anew after a series was renamed.
            is_same = one.changes.get(entry["kind"]) == two.changes.get(entry["kind"])
            if entry not in two.departures and not is_same:
                yield {"change": change, "text": f"Departure {change}. {entry['text']}"}
    for text in _corrections(before, after):
        yield {"change": "corrected", "text": f"The recipe itself was corrected. {text}"}


def _corrections(before: _Side, after: _Side) -> Iterator[str]:
    sides = (before, after)
    by_user = {rule for side in sides for rule in side.derivation.changes.get("rules", ())}
    for rule in dict.fromkeys([*before.steps, *after.steps]):
        old, new = (side.recipe["rules"].get(rule, False) for side in sides)
        if old != new and rule not in by_user:
            words = (s.steps[rule]["holds_when"] if rule in s.steps else "off" for s in sides)
            yield _from_to(f"{(after if rule in after.steps else before).title(rule)}:", *words)
    labels = {key: f"{label}:" for key, label in RECIPE_VALUES.items()}
    if not any("slope" in side.derivation.changes for side in sides):
        labels["slope"] = "Slope:"
    yield from _changed_values(before.recipe, after.recipe, labels)
    for side, other, age in ((after, before, "New"), (before, after, "Former")):
        for subset in side.recipe["subsets"]:
            if subset not in other.recipe["subsets"]:
                given = "; ".join(f"{key} {_shown(subset[key])}" for key in sorted(subset))
                yield f"{age} subset: {given}"


def _series_entry(side: _Side, pk: int, change: str, cause: str, text: str) -> Entry:
    series = side.series[pk]
    return {
        "id": pk,
        "name": series["name"],
        "source": side.source_name(series),
        "n": series["n"],
        "change": change,
        "cause": cause,
        "text": text,
    }


def _series(before: _Side, after: _Side) -> Iterator[Entry]:
    for pk in (pk for pk in after.used if pk not in before.used):
        yield _series_entry(after, pk, "entered", *_why_entered(before, after, pk))
    for pk in (pk for pk in before.used if pk not in after.used):
        yield _series_entry(before, pk, "left", *_why_left(before, after, pk))
    for pk in (pk for pk in after.used if pk in before.used):
        old, new = before.series[pk], after.series[pk]
        values = _changed_values(old, new, SERIES_VALUES)
        if old["source"] != new["source"]:
            values.append(_from_to("source", before.source_name(old), after.source_name(new)))
        values += _assumptions(before, after, pk)
        if values:
            yield _series_entry(after, pk, "corrected", "values", "; ".join(values))


def _assumptions(before: _Side, after: _Side, pk: int) -> Iterator[str]:
    """Yield the rules that a used series has begun or ceased to report."""
    for rule in (rule for rule in after.steps if rule in before.steps):
        old, new = (pk in side.steps[rule]["series_ids"]["assumed"] for side in (before, after))
        if old != new:
            yield f"“{after.title(rule)}” is {'no longer' if new else 'now'} reported"


def _why_entered(before: _Side, after: _Side, pk: int) -> tuple[str, str]:
    new = after.series[pk]
    if (old := before.series.get(pk)) is None:
        how = "assigned by a person" if new["assigned"] else "suggested"
        return "new_candidate", f"a new candidate, {how}"
    causes = {}
    if before.evidence == Evidence.VERIFIED:
        if new["assigned"] and not old["assigned"]:
            causes["assigned"] = "now assigned by a person"
        if new["checked"] and not old["checked"]:
            causes["checked"] = "now checked against its paper"
    others = []
    for rule in before.rules_against(pk, used_by=after):
        if {"assignment": "assigned", "primary": "checked"}.get(rule) not in causes:
            others.append(_why_passed(before, after, pk, rule))
    found = [*causes.items(), *others] or [("tests", "it has new tests that count")]
    return found[0][0], "; ".join(text for _, text in found)


def _why_passed(before: _Side, after: _Side, pk: int, rule: str) -> tuple[str, str]:
    why = before.why(pk, rule)
    if rule == FAILURES:
        return "tests", "it now has failures"
    if rule == "left_out":
        return "recipe", f"no longer {why}"
    if _is_of_the_level(before, after, pk, rule):
        return "level", f"{after.evidence} evidence does without {why}"
    if before.demands(rule) != after.demands(rule):
        state = "was changed" if rule in after.steps else "is switched off"
        return "recipe", f"no longer left out by {why}, as that rule {state}"
    return "rule", f"no longer left out by {why}"


def _is_of_the_level(strict: _Side, lenient: _Side, pk: int, rule: str) -> bool:
    """Return whether a rule removed a series only because the evidence had to be verified."""
    if (strict.evidence, lenient.evidence) != (Evidence.VERIFIED, Evidence.INDICATIVE):
        return False
    if rule not in lenient.steps:
        return rule in RULES and RULES[rule].for_verified
    was_assumed = pk in lenient.steps[rule]["series_ids"]["assumed"]
    return was_assumed and pk in strict.steps[rule]["series_ids"]["not_reported"]


def _why_left(before: _Side, after: _Side, pk: int) -> tuple[str, str]:
    if pk not in after.series:
        return "no_candidate", "no longer a candidate: deleted, or placed or suggested elsewhere"
    rules = after.rules_against(pk, used_by=before)
    if rules in ([], [FAILURES]):
        return "tests", "it no longer has a failure that counts"
    found = []
    for rule in rules:
        why = after.why(pk, rule)
        if rule == "left_out":
            found.append(("recipe", f"now {why}"))
        elif _is_of_the_level(after, before, pk, rule):
            found.append(("level", f"verified evidence needs {why}"))
        elif before.demands(rule) != after.demands(rule):
            found.append(("recipe", f"left out by the changed rule {why}"))
        else:
            found.append(("rule", f"now left out by {why}"))
    return found[0][0], "; ".join(text for _, text in found)


def _tests(before: _Side, after: _Side) -> Iterator[Entry]:
    """Yield what happened to the tests of the series that both derivations use."""
    labels = dict(TEST_VALUES)
    if before.recipe["slope"] != after.recipe["slope"]:
        labels["stress_range"] = "stress range (under a spectrum, it follows the slope)"
    for series in (pk for pk in after.used if pk in before.used):
        old_rows, new_rows = before.rows[series], after.rows[series]
        for pk in new_rows | old_rows:
            old, new = old_rows.get(pk), new_rows.get(pk)
            change, text = _test_change(before, after, old, new, labels)
            if text:
                specimen = (
                    before.tests["specimen"][old_rows[pk]]
                    if new is None
                    else after.tests["specimen"][new]
                )
                owner = {"series": series, "series_name": after.series[series]["name"]}
                yield {"id": pk, "specimen": specimen, **owner, "change": change, "text": text}


def _test_change(
    before: _Side, after: _Side, old: int | None, new: int | None, labels: dict[str, str]
) -> tuple[str, str]:
    if old is None or new is None:
        side, row, change = (after, new, "added") if old is None else (before, old, "removed")
        stress, cycles = (value_text(side.tests[key][row]) for key in ("stress_range", "cycles"))
        return change, f"{stress} MPa, {cycles} cycles; {side.fate(row or 0)}"
    values = [
        _from_to(label, before.tests[key][old], after.tests[key][new])
        for key, label in labels.items()
        if before.tests[key][old] != after.tests[key][new]
    ]
    was, now = before.tests["rule"][old], after.tests["rule"][new]
    if was == now:
        return "corrected", "; ".join(values)
    fates = f"{before.fate(old)} → {after.fate(new)}"
    change = "corrected" if values else "entered" if not now else "left" if not was else "rule"
    return change, "; ".join([*values, fates])


def _sources(before: _Side, after: _Side) -> Iterator[Entry]:
    for pk, source in (before.sources | after.sources).items():
        old, new = (s.sources[pk]["n"] if pk in s.sources else 0 for s in (before, after))
        texts = [_from_to("failures", old, new)] if old != new else []
        if old and new and before.sources[pk]["citation"] != source["citation"]:
            texts.append(_from_to("citation", before.sources[pk]["citation"], source["citation"]))
        if texts:
            change = "changed" if old and new else "entered" if new else "left"
            yield {"id": pk, "name": source["name"], "change": change, "text": "; ".join(texts)}


def _other_candidates(before: _Side, after: _Side) -> Iterator[Entry]:
    """Yield the changes of series that are evidence in neither, which only move the funnel."""

    def fate(side: _Side, pk: int) -> str:
        rules = listed(side.why(pk, rule) for rule in side.rules_against(pk))
        return f"{counted(side.series[pk]['tests'], 'test')} left out by {rules or 'no rule'}"

    def removed(side: _Side, pk: int) -> Counter[str]:
        return Counter(side.tests["rule"][row] for row in side.rows[pk].values())

    def values(side: _Side, pk: int) -> set[tuple[Any, ...]]:
        columns = [side.tests[key] for key in ("id", *TEST_VALUES)]
        return {tuple(column[row] for column in columns) for row in side.rows[pk].values()}

    # Other rules remove the same series for other reasons, which is no news.
    same_rules = before.evidence == after.evidence and before.recipe == after.recipe
    for pk in before.series | after.series:
        if pk in before.used or pk in after.used:
            continue
        if pk not in before.series:
            yield _series_entry(after, pk, "added", "new_candidate", fate(after, pk))
        elif pk not in after.series:
            yield _series_entry(before, pk, "removed", "no_candidate", "no longer a candidate")
        elif before.series[pk]["tests"] != after.series[pk]["tests"] or (
            same_rules and removed(before, pk) != removed(after, pk)
        ):
            text = f"{fate(before, pk)} → {fate(after, pk)}"
            yield _series_entry(after, pk, "changed", "rule", text)
        elif same_rules and (count := len(values(after, pk) - values(before, pk))):
            yield _series_entry(after, pk, "corrected", "tests", counted(count, "test"))


def _catalogue(before: _Side, after: _Side) -> Iterator[Entry]:
    old, new = before.content["details"], after.content["details"]
    for code in dict.fromkeys([*old, *new]):
        if code in old and code in new:
            texts: Iterable[str] = _detail(old[code], new[code])
        else:
            texts = [f"It has {'joined' if code in new else 'left'} the group"]
        yield from ({"detail": code, "change": "corrected", "text": text} for text in texts)


def _detail(before: Entry, after: Entry) -> Iterator[str]:
    labels = {key: f"{key.replace('_', ' ').capitalize()}:" for key in CATALOGUE_VALUES}
    yield from _changed_values(before, after, labels)
    for kind, title in CATALOGUE_ROWS.items():
        old, new = (_by_name(entry[kind], _row_name) for entry in (before, after))
        for key in old | new:
            name, value = (
                f"{title} {key[0]}".strip(),
                "strength" if "reeval" in kind else "category",
            )
            if key not in old or key not in new:
                values = (rows[key][value] if key in rows else "none" for rows in (old, new))
                yield _from_to(f"{name}:", *values)
                continue
            # A key that only one release knows is no change of a value.
            shared = {k: k.replace("_", " ") for k in sorted(old[key].keys() & new[key].keys())}
            if changed := _changed_values(old[key], new[key], shared):
                yield f"{name}: {'; '.join(changed)}"
    old_texts, new_texts = ([r["text"] for r in e["requirements"]] for e in (before, after))
    yield from (f"New requirement: {text}" for text in new_texts if text not in old_texts)
    yield from (f"Former requirement: {text}" for text in old_texts if text not in new_texts)


def _row_name(row: Entry) -> str:
    if "subset" in row:
        return f"“{typeset(row['subset'])}”"
    return f"for {typeset(row['condition'])}" if row["condition"] else ""


def _by_name(rows: Iterable[Any], name_of: Any) -> dict[tuple[str, int], Any]:
    """Key rows by their name, and by how many of that name came before."""
    seen: Counter[str] = Counter()
    keyed = {}
    for row in rows:
        name = name_of(row)
        keyed[name, seen[name]] = row
        seen[name] += 1
    return keyed


def _subsets(before: _Side, after: _Side) -> Iterator[Entry]:
    def name_of(subset: Subset) -> str:
        return "" if subset["origin"] == "all" else subset["name"]

    old, new = (_by_name(side.content["subsets"], name_of) for side in (before, after))
    for key in [*new, *(key for key in old if key not in new)]:
        one, two = old.get(key), new.get(key)
        if one and two:
            change = "none" if _is_same(one, two) else "changed"
        else:
            change = "appeared" if two else "went"
        yield {
            "name": (two or old[key])["name"],
            "change": change,
            "before": one and _figures(one, before.evidence),
            "after": two and _figures(two, after.evidence),
        }


def _has_same_strength(before: Subset, after: Subset) -> bool:
    return math.isclose(strength_of(before) or 0, strength_of(after) or 0, rel_tol=1e-9)


def _is_same(before: Subset, after: Subset) -> bool:
    old, new = ((s["sources"], s["slope"], set(s["tests"])) for s in (before, after))
    return old == new and _has_same_strength(before, after)


def _figures(subset: Subset, evidence: str) -> Entry:
    counts = {"n": subset["n"], "sources": subset["sources"], "slope": subset["slope"]}
    return {**counts, "strength": strength_of(subset), "evidence": evidence}


def _summary(before: _Side, after: _Side, lists: dict[str, list[Entry]]) -> str:
    causes = []
    if before.evidence != after.evidence:
        causes.append(f"the evidence is {after.evidence} instead of {before.evidence}")
    if recipe := {entry["change"] for entry in lists["recipe"]}:
        causes += ["the departures differ"] if recipe - {"corrected"} else []
        causes += ["the recipe was corrected"] if "corrected" in recipe else []
    series = Counter(entry["change"] for entry in lists["series"])
    for change, verb in (("entered", "entered"), ("left", "left"), ("corrected", "changed")):
        causes += [f"{series[change]:,} series {verb}"] if series[change] else []
    if lists["tests"]:
        causes.append(f"{counted(len(lists['tests']), 'test')} of used series changed")
    if lists["catalogue"]:
        causes.append("the catalogue changed")
    if not causes:
        causes = [_lesser_cause(before, after, lists)]
    start = f"Against derivation {before.derivation.pk}, {listed(causes)}"
    return f"{start}; {_strengths(before, after)}."


def _lesser_cause(before: _Side, after: _Side, lists: dict[str, list[Entry]]) -> str:
    if any(entry["change"] != "none" for entry in lists["subsets"]):
        old, new = (side.derivation.software_version for side in (before, after))
        versions = f", computed by version {new} instead of {old}" if old != new else ""
        return f"the same tests give other subsets or results{versions}"
    lesser = {"sources": "citations", "candidates": "candidates that are not evidence"}
    found = listed(words for key, words in lesser.items() if lists[key])
    return f"only {found or 'other values of the series'} changed"


def _strengths(before: _Side, after: _Side) -> str:
    """Say what became of Δσc of everything together."""

    def marked(side: _Side) -> str:
        strength = strength_of(side.content["subsets"][0])
        is_marked = Evidence.INDICATIVE in (before.evidence, after.evidence)
        level = f" ({side.evidence})" if is_marked else ""
        return f"{strength_text(strength)} MPa{level}" if strength else ""

    symbol, old, new = f"{after.content['symbol']}c", marked(before), marked(after)
    if old and new:
        return f"{symbol} stays {new}" if old == new else f"{symbol} went from {old} to {new}"
    if new:
        return f"there is now a {symbol} of {new}"
    if before.evidence != after.evidence:
        return f"there is no {after.evidence} {symbol}"
    if old:
        return f"the {symbol} of {old} is gone"
    return f"there is still no {symbol}"
