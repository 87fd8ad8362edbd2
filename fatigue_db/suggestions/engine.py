"""Applies the rules to a series' texts: words answer questions, and answers give a verdict."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from fatigue_db.catalogue.groups import GROUPS, OUTSIDE
from fatigue_db.records.models import Verdict
from fatigue_db.suggestions.phrases import Span, plain
from fatigue_db.suggestions.rules import (
    ABSTAIN,
    NOTES,
    THICKNESS,
    TITLE,
    TOPICS,
    Answer,
    Rule,
    Rulebook,
    WarningRule,
)
from fatigue_db.suggestions.texts import Text

CACHE_SIZE = 4096
# These may speak of other specimens too, so they count less than the series' own description.
CONTEXT = (TITLE, NOTES)
_CONJUNCTION = re.compile(r"\b(?:and|or|versus|vs|und|oder)\b|&")
# A comma before one last digit is a decimal comma: “2,5”, but “5,10”.
_LIST_SEPARATOR = re.compile(r";|,(?!\d(?![\d.]))")
_NUMBER = r"\d{1,4}(?:[.,]\d{1,6})?"
_THICKNESS = re.compile(
    rf" ?(?:<|{_NUMBER} ?[-–] ?)?({_NUMBER}) ?(?:mm)? ?(?:\((?!inch)[^()]{{4,60}}\))? ?"
)


class Quote(NamedTuple):
    words: str
    field: str


class Hit(NamedTuple):
    """An answer that a text gives. It is `listed` if the text sets it beside another, by “and”."""

    answer: Answer
    quote: Quote
    listed: bool


@dataclass(frozen=True, eq=False)
class Reading:
    """What one text says. Its thicknesses are in mm."""

    is_context: bool
    hits: list[Hit]
    warnings: list[tuple[WarningRule, Quote]]
    thicknesses: list[tuple[float, Quote]]


# The words that give each answer to one question.
Answers = dict[Answer, Quote]


@dataclass(frozen=True)
class Finding:
    """The values of a Suggestion."""

    verdict: Verdict | None
    detail: str
    group: str
    grounds: list[dict[str, str]]
    warnings: list[dict[str, str]]


class Reader:
    """Reads series by one rulebook. It remembers recent texts, as a paper's series share most."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        readers: list[Answer | WarningRule] = [*rulebook.answers, *rulebook.warnings]
        self._readers = {topic: [r for r in readers if topic in r.topics] for topic in TOPICS}
        self._silencing = {rule.unless_field for rule in rulebook.warnings}
        self._cached_reading = lru_cache(CACHE_SIZE)(self._reading)
        self._cached_finding = lru_cache(CACHE_SIZE)(self._finding)

    def finding(self, texts: Sequence[Text]) -> Finding:
        return self._cached_finding(
            tuple(filter(None, map(self._cached_reading, texts))),
            frozenset(self._silencing.intersection([text.field for text in texts])),
        )

    def _reading(self, source: Text) -> Reading | None:
        """Return what the text says, or None if it says nothing."""
        topic, field, text = source
        searched = plain(text)
        spans = {r: span for r in self._readers[topic] if (span := r.phrases.first_in(searched))}
        if not spans and topic != THICKNESS:
            return None
        quotes = {r: Quote(text[span.start : span.end], field) for r, span in spans.items()}
        answers = {r: span for r, span in spans.items() if isinstance(r, Answer)}
        return Reading(
            topic in CONTEXT,
            [Hit(a, quotes[a], _is_listed(a, answers, searched)) for a in answers],
            [(r, quote) for r, quote in quotes.items() if isinstance(r, WarningRule)],
            [(mm, Quote(words, field)) for mm, words in _millimetres(text) if topic == THICKNESS],
        )

    def _finding(self, readings: tuple[Reading, ...], fields: frozenset[str]) -> Finding:
        answers, warnings = self._answers(readings), _warnings(readings, fields)
        thinnest = min((t for reading in readings for t in reading.thicknesses), default=None)
        for rule in self._rulebook.rules:
            if (quotes := _quotes_for(rule, answers, thinnest)) is None:
                continue
            if rule.suggest == ABSTAIN:
                break
            grounds = [{**quote._asdict(), "rule": rule.name} for quote in dict.fromkeys(quotes)]
            if rule.suggest == OUTSIDE:
                return Finding(Verdict.OUTSIDE, "", "", grounds, warnings)
            if rule.suggest in GROUPS:
                return Finding(Verdict.GROUP, "", rule.suggest, grounds, warnings)
            return Finding(Verdict.DETAIL, rule.suggest, "", grounds, warnings)
        return Finding(None, "", "", [], warnings)

    def _answers(self, readings: Sequence[Reading]) -> dict[str, dict[str, Quote]]:
        """Return the keys of the answers to each question that has any, with their words."""
        own = _answers_in(reading for reading in readings if not reading.is_context)
        context = _answers_in(reading for reading in readings if reading.is_context)
        answers = context | own
        for question in self._rulebook.checked_against_title & own.keys() & context.keys():
            # A title that names several joints may mean this series by any of them.
            if len(context[question]) == 1:
                answers[question] = _most_specific(context[question] | own[question], ())
        return {
            question: {answer.key: quote for answer, quote in found.items()}
            for question, found in answers.items()
        }


def _is_listed(answer: Answer, spans: dict[Answer, Span], text: str) -> bool:
    """Return whether a conjunction parts the answer from all others that would override it.

    “Butt-welded cruciform joints” are one kind of joint, and “butt and cruciform joints” two.
    """
    own = spans[answer]
    others = [
        span
        for other, span in spans.items()
        if other.question == answer.question and answer.key in other.overrides
    ]
    return bool(others) and all(
        _CONJUNCTION.search(text, min(own.end, span.end), max(own.start, span.start))
        for span in others
    )


def _millimetres(text: str) -> Iterator[tuple[float, str]]:
    """Yield the value and words of each entry in a list such as “2.5 (tube), 4–6 mm”.

    A range gives its upper end. An entry with any other word, such as a unit, is passed over.
    """
    for entry in _LIST_SEPARATOR.split(text):
        if (match := _THICKNESS.fullmatch(entry)) and (value := float(match[1].replace(",", "."))):
            yield value, entry.strip()


def _answers_in(readings: Iterable[Reading]) -> dict[str, Answers]:
    found: dict[str, Answers] = defaultdict(dict)
    listed = set()
    for reading in readings:
        for hit in reading.hits:
            found[hit.answer.question].setdefault(hit.answer, hit.quote)
            if hit.listed:
                listed.add(hit.answer)
    return {question: _most_specific(answers, listed) for question, answers in found.items()}


def _most_specific(answers: Answers, listed: Container[Answer]) -> Answers:
    if len(answers) == 1:
        return answers
    overridden = {key for answer in answers for key in answer.overrides}
    return {
        answer: quote
        for answer, quote in answers.items()
        if answer.key not in overridden or answer in listed
    }


def _warnings(readings: Iterable[Reading], fields: frozenset[str]) -> list[dict[str, str]]:
    """Return each rule's first words of warning in the series' own text, and in its context."""
    found: dict[tuple[WarningRule, bool], Quote] = {}
    for reading in readings:
        for rule, quote in reading.warnings:
            if rule.unless_field not in fields:
                found.setdefault((rule, reading.is_context), quote)
    return [
        {"kind": rule.kind, **quote._asdict(), "rule": rule.name}
        for (rule, _), quote in found.items()
    ]


def _quotes_for(
    rule: Rule, answers: dict[str, dict[str, Quote]], thinnest: tuple[float, Quote] | None
) -> list[Quote] | None:
    """Return the words by which the rule holds, or None if it does not."""
    quotes: list[Quote] = []
    for question, accepted in rule.when.items():
        given = answers.get(question)
        if not given or not accepted.issuperset(given):
            return None
        quotes += given.values()
    for question, wanted in rule.when_any.items():
        given = answers.get(question)
        if not given or wanted.isdisjoint(given):
            return None
        quotes += [quote for key, quote in given.items() if key in wanted]
    if rule.thinner_than is not None:
        if thinnest is None or thinnest[0] >= rule.thinner_than:
            return None
        quotes.append(thinnest[1])
    excepted = any(not keys.isdisjoint(answers.get(q, ())) for q, keys in rule.unless.items())
    return None if excepted else quotes
