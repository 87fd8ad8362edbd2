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
    Answer,
    Rule,
    Rulebook,
    WarningRule,
)
from fatigue_db.suggestions.texts import Text

CACHED_TEXTS = 2048
# These may speak of other specimens too, so they count less than the series' own description.
CONTEXT = (TITLE, NOTES)
_CONJUNCTION = re.compile(r"\b(?:and|or|versus|vs|und|oder)\b|&")
# A comma before one last digit is a decimal comma: “2,5”, but “5,10”.
_LIST_SEPARATOR = re.compile(r";|,(?!\d(?![\d.]))")
_NUMBER = r"\d{1,4}(?:[.,]\d{1,6})?"
_THICKNESS = re.compile(
    rf" ?(?:<|{_NUMBER} ?[-–] ?)?({_NUMBER}) ?(?:mm)? ?(?:\([^()]{{4,60}}\))? ?"
)


class Quote(NamedTuple):
    words: str
    field: str


class Hit(NamedTuple):
    """An answer that a text gives. It is `listed` if the text sets it beside another, by “and”."""

    answer: Answer
    words: str
    listed: bool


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
        self._read = lru_cache(maxsize=CACHED_TEXTS)(self._read_text)

    def finding(self, texts: Sequence[Text]) -> Finding:
        answers, thickness = self._answers(texts), _thickness(texts)
        warnings = self._warnings(texts)
        for rule in self._rulebook.rules:
            if (quotes := _quotes_for(rule, answers, thickness)) is None:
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

    def _answers(self, texts: Sequence[Text]) -> dict[str, dict[str, Quote]]:
        """Return the keys of the answers to each question that has any, with their words."""
        own = self._answers_in(text for text in texts if text.topic not in CONTEXT)
        context = self._answers_in(text for text in texts if text.topic in CONTEXT)
        answers = context | own
        for question in self._rulebook.checked_against_title & own.keys() & context.keys():
            # A title that names several joints may mean this series by any of them.
            if len(context[question]) == 1:
                answers[question] = _most_specific(context[question] | own[question], ())
        return {
            question: {answer.key: quote for answer, quote in found.items()}
            for question, found in answers.items()
        }

    def _answers_in(self, texts: Iterable[Text]) -> dict[str, Answers]:
        found: dict[str, Answers] = defaultdict(dict)
        listed = set()
        for topic, field, text in texts:
            for hit in self._read(topic, text)[0]:
                found[hit.answer.question].setdefault(hit.answer, Quote(hit.words, field))
                if hit.listed:
                    listed.add(hit.answer)
        return {question: _most_specific(answers, listed) for question, answers in found.items()}

    def _warnings(self, texts: Sequence[Text]) -> list[dict[str, str]]:
        """Return the words of warning: for each rule the first in the series, and in a title."""
        fields = {text.field for text in texts}
        found: dict[tuple[WarningRule, bool], dict[str, str]] = {}
        for topic, field, text in texts:
            for rule, words in self._read(topic, text)[1]:
                if rule.unless_field not in fields:
                    found.setdefault(
                        (rule, topic == TITLE),
                        {"kind": rule.kind, "words": words, "field": field, "rule": rule.name},
                    )
        return list(found.values())

    def _read_text(self, topic: str, text: str) -> tuple[list[Hit], list[tuple[WarningRule, str]]]:
        searched = plain(text)
        spans = {
            answer: span
            for answer in self._rulebook.answers
            if topic in answer.topics and (span := answer.phrases.first_in(searched))
        }
        hits = [
            Hit(answer, text[span.start : span.end], _is_listed(answer, spans, searched))
            for answer, span in spans.items()
        ]
        return hits, [
            (rule, text[span.start : span.end])
            for rule in self._rulebook.warnings
            if topic in rule.topics and (span := rule.phrases.first_in(searched))
        ]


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


def _most_specific(answers: Answers, listed: Container[Answer]) -> Answers:
    overridden = {key for answer in answers for key in answer.overrides}
    return {
        answer: quote
        for answer, quote in answers.items()
        if answer.key not in overridden or answer in listed
    }


def _thickness(texts: Iterable[Text]) -> tuple[float, Quote] | None:
    """Return the thickness in mm of the thinnest part that the series reports, and its words."""
    thicknesses = (
        (value, Quote(text, field))
        for topic, field, text in texts
        if topic == THICKNESS
        for value in _millimetres(text)
    )
    return min(thicknesses, key=lambda found: found[0], default=None)


def _millimetres(text: str) -> Iterator[float]:
    """Yield the thicknesses in a list such as “2.5 (tube), 4–6 mm”, the upper end for a range.

    An entry with any other word, such as another unit, is passed over.
    """
    for entry in _LIST_SEPARATOR.split(text):
        if (match := _THICKNESS.fullmatch(entry)) and (value := float(match[1].replace(",", "."))):
            yield value


def _quotes_for(
    rule: Rule, answers: dict[str, dict[str, Quote]], thickness: tuple[float, Quote] | None
) -> list[Quote] | None:
    """Return the words by which the rule holds, or None if it does not."""
    quotes = []
    for question, accepted in rule.when.items():
        given = answers.get(question)
        if not given or any(key not in accepted for key in given):
            return None
        quotes += given.values()
    for question, wanted in rule.when_any.items():
        if not (found := [q for key, q in answers.get(question, {}).items() if key in wanted]):
            return None
        quotes += found
    if any(key in answers.get(name, ()) for name, keys in rule.unless.items() for key in keys):
        return None
    if rule.thinner_than is not None:
        if thickness is None or thickness[0] >= rule.thinner_than:
            return None
        quotes.append(thickness[1])
    return quotes
