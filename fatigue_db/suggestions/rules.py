"""Loads and checks the rules in fixtures/suggestions.toml."""

import hashlib
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any

from fatigue_db.catalogue.groups import GROUPS, OUTSIDE
from fatigue_db.environment import ASSETS, read_fixture
from fatigue_db.suggestions.phrases import Phrases, compiled

RULES_FILE = ASSETS / "fixtures" / "suggestions.toml"
# Raise it when a change to this app's code alters a suggestion: stored ones are then made anew.
ENGINE_VERSION = 2

# The label of each kind. They are a fixture, as the search needs them and may not import this app.
WARNING_KINDS: dict[str, str] = read_fixture("warning_kinds")

# What a text is about. A rule names the topics that it reads.
TITLE, THICKNESS, NOTES, UNREAD = "title", "thickness", "notes", "unread"
TOPICS = {
    *("joint", "description", "specimen", "material", "process", "treatment", "test"),
    *("environment", "crack", "imperfections", THICKNESS, NOTES, TITLE),
}
ABSTAIN = "none"


@dataclass(frozen=True, eq=False)
class Answer:
    """An answer to a question about a series, and the words that give it."""

    question: str
    key: str
    topics: frozenset[str]
    phrases: Phrases
    overrides: frozenset[str]


@dataclass(frozen=True, eq=False)
class Rule:
    """Suggests a detail's code, a group's key, OUTSIDE or ABSTAIN, given certain answers."""

    name: str
    reason: str
    suggest: str
    when: Mapping[str, frozenset[str]]
    when_any: Mapping[str, frozenset[str]]
    unless: Mapping[str, frozenset[str]]
    thinner_than: float | None


@dataclass(frozen=True, eq=False)
class WarningRule:
    name: str
    reason: str
    kind: str
    topics: frozenset[str]
    phrases: Phrases
    unless_field: str | None


class Rulebook:
    """The rules of one TOML text. Raise ValueError if they refer to something that is not there."""

    def __init__(self, source: str) -> None:
        data = tomllib.loads(source)
        self.headings: dict[str, re.Pattern[str]] = {
            topic: compiled(words) for topic, words in data["headings"].items()
        }
        questions = data["questions"]
        self.checked_against_title = {
            name for name, question in questions.items() if question.get("check_against_title")
        }
        self.answers = [
            _answer(name, key, {"read": question["read"], **entry})
            for name, question in questions.items()
            for key, entry in question["answers"].items()
        ]
        self.rules = [_rule(entry) for entry in data["rules"]]
        self.warnings = [_warning(entry) for entry in data["warnings"]]
        named = [*data["rules"], *data["warnings"]]
        self.reasons: dict[str, str] = {entry["name"]: entry["reason"] for entry in named}
        if len(self.reasons) < len(named):
            raise ValueError("Two rules have the same name.")
        self._check_references({name: set(entry["answers"]) for name, entry in questions.items()})
        groups = {key: group.details for key, group in GROUPS.items()}
        content = json.dumps([ENGINE_VERSION, data, groups])
        self.fingerprint = hashlib.sha256(content.encode()).hexdigest()[:16]

    def _check_references(self, keys: Mapping[str, set[str]]) -> None:
        _require(self.headings, TOPICS | {UNREAD}, "The headings")
        for answer in self.answers:
            _require(answer.overrides, keys[answer.question], f"The answer “{answer.key}”")
        for rule in self.rules:
            for question, answers in chain(
                rule.when.items(), rule.when_any.items(), rule.unless.items()
            ):
                _require([question], keys, f"The rule “{rule.name}”")
                _require(answers, keys[question], f"The rule “{rule.name}”")


@cache
def rulebook() -> Rulebook:
    return Rulebook(RULES_FILE.read_text(encoding="utf-8"))


def _answer(question: str, key: str, entry: dict[str, Any]) -> Answer:
    owner = f"The answer “{key}”"
    _require(entry, ("read", "words", "not_in", "overrides"), owner)
    return Answer(question, key, *_reading(entry, owner), frozenset(entry.get("overrides", ())))


def _rule(entry: dict[str, Any]) -> Rule:
    owner, conditions = f"The rule “{entry['name']}”", ("when", "when_any", "unless")
    _require(entry, ("name", "reason", "suggest", "thinner_than", *conditions), owner)
    if not re.fullmatch(r"8\.\d+-\d+[a-z]?", entry["suggest"]):
        _require([entry["suggest"]], [*GROUPS, OUTSIDE, ABSTAIN], owner)
    if not entry.keys() & {"when", "when_any", "thinner_than"}:
        raise ValueError(f"{owner} has no condition, so its verdict would have no grounds.")
    when, when_any, unless = (
        {
            question: frozenset([keys] if isinstance(keys, str) else keys)
            for question, keys in entry.get(condition, {}).items()
        }
        for condition in conditions
    )
    thinner_than = entry.get("thinner_than")
    return Rule(
        entry["name"], entry["reason"], entry["suggest"], when, when_any, unless, thinner_than
    )


def _warning(entry: dict[str, Any]) -> WarningRule:
    owner = f"The warning “{entry['name']}”"
    _require(entry, ("name", "reason", "kind", "read", "words", "not_in", "unless_field"), owner)
    _require([entry["kind"]], WARNING_KINDS, owner)
    return WarningRule(
        entry["name"],
        entry["reason"],
        entry["kind"],
        *_reading(entry, owner),
        entry.get("unless_field"),
    )


def _reading(entry: dict[str, Any], owner: str) -> tuple[frozenset[str], Phrases]:
    _require(entry["read"], TOPICS, owner)
    return frozenset(entry["read"]), Phrases(entry["words"], entry.get("not_in", ()))


def _require(names: Iterable[str], known: Iterable[str], owner: str) -> None:
    if unknown := sorted(set(names) - set(known)):
        raise ValueError(f"{owner}: “{unknown[0]}” is not known.")
