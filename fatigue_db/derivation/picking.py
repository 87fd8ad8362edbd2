"""Names the sources and series that a derivation can leave out, and finds one from typed text."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.text import Truncator

from evaluation.wording import listed
from fatigue_db.common.text import folded
from fatigue_db.derivation.content import Content
from fatigue_db.derivation.subjects import Subject
from fatigue_db.records.models import Series, SeriesSource, Source

SOURCE, SERIES = "source", "series"
MAX_TITLE_LENGTH = 90
# Names need not be unique, so an offered text ends in its record's ID.
OFFERED = re.compile(r"(source|series): .*\[ID ([0-9]{1,18})(?:, used)?\]", re.I | re.S)


@dataclass(frozen=True)
class Pick:
    """A source with its title as `more`, or a series with its source. `series` are IDs."""

    kind: str
    id: int
    name: str
    more: str = ""
    series: tuple[int, ...] = ()

    def text(self, is_used: bool = False) -> str:
        words = ", ".join(filter(None, (self.name, Truncator(self.more).chars(MAX_TITLE_LENGTH))))
        mark = f"[ID {self.id}{', used' if is_used else ''}]"
        return " ".join(f"{self.kind.capitalize()}: {words} {mark}".split())

    def has(self, words: list[str]) -> bool:
        own = folded(f"{self.name} {self.more}" if self.kind == SOURCE else self.name)
        return all(word in own for word in words)


class Picker:
    """Today's candidates of a subject. `earlier` is stored content, which names those now gone."""

    def __init__(self, subject: Subject, earlier: Content | None = None) -> None:
        self.subject, self.earlier = subject, earlier

    @cached_property
    def picks(self) -> dict[tuple[str, int], Pick]:
        candidates = Series.objects.filter(self.subject.candidates)
        links = SeriesSource.objects.filter(series__in=candidates)
        sources = Source.objects.only("authors", "title", "year").filter(
            pk__in=links.values("source")
        )
        cited = {source.pk: source for source in sources}
        first: dict[int, str] = {}
        held: dict[int, list[int]] = {pk: [] for pk in cited}
        for series, source in links.order_by("pk").values_list("series", "source"):
            if source in cited:
                first.setdefault(series, str(cited[source]))
                held[source].append(series)
        picks = [Pick(SOURCE, pk, str(s), s.title, tuple(held[pk])) for pk, s in cited.items()]
        picks += (
            Pick(SERIES, one.pk, str(one), first.get(one.pk, ""), (one.pk,))
            for one in candidates.only("name", "subseries")
        )
        return {(pick.kind, pick.id): pick for pick in picks}

    def offered(self, used: Collection[int]) -> list[str]:
        """Return the texts to choose from: first those with a `used` series, and sources first."""
        marked = [(any(pk in used for pk in pick.series), pick) for pick in self.picks.values()]
        marked.sort(key=lambda m: (not m[0], m[1].kind != SOURCE, folded(m[1].name), m[1].id))
        return [pick.text(is_used) for is_used, pick in marked]

    def text_of(self, exclusion: Mapping[str, Any]) -> str:
        kind = SOURCE if SOURCE in exclusion else SERIES
        if pick := self.picks.get((kind, pk := exclusion[kind])):
            return pick.text()
        stored: Any = self.earlier and self.earlier["sources" if kind == SOURCE else "series"]
        name = next((entry["name"] for entry in stored or () if entry["id"] == pk), "unknown")
        return Pick(kind, pk, name).text()

    def find(self, text: str) -> tuple[str, int]:
        """Return the kind and the ID of the one candidate that is meant, or raise ValidationError.

        The text is one that is offered, a name, or words that only one candidate has.
        """
        if not text:
            raise ValidationError("Name the source or series that this reason is for.")
        if match := OFFERED.fullmatch(text):
            kind, pk = match[1].lower(), int(match[2])
            if (kind, pk) not in self.picks:
                raise ValidationError(
                    f"This {kind} is not among today’s candidates: it was deleted, or belongs "
                    "elsewhere. Tick Remove to go on without this row."
                )
            return kind, pk
        plain, picks = folded(text), self.picks.values()
        found = [pick for pick in picks if folded(pick.name) == plain]
        words = list(set(plain.split()))
        found = found or [pick for pick in picks if pick.has(words)]
        if len(found) == 1:
            return found[0].kind, found[0].id
        if not found:
            raise ValidationError("No source or series among the candidates has these words.")
        names = listed((f"the {pick.kind} “{pick.name}”" for pick in found), "or", 3)
        raise ValidationError(f"This could be {names}. Choose one from the list.")
