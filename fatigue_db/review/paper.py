"""What the review page shows of one paper: its series, their text, and the plot."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

from django.db.models import QuerySet
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from evaluation.wording import listed
from fatigue_db.catalogue.groups import GROUPS, OUTSIDE
from fatigue_db.catalogue.models import Detail
from fatigue_db.catalogue.sketches import sketch_url
from fatigue_db.common.tables import field_text
from fatigue_db.common.text import rounded_text, value_text
from fatigue_db.duplicates.models import Pair, Status, current_pairs, involving_series
from fatigue_db.entry.forms.series import DEFAULT_PROPERTIES
from fatigue_db.plots.axes import Figure, stress_symbol
from fatigue_db.plots.review_diagram import Backdrop, review_diagram
from fatigue_db.records.api.series import SeriesSerializer
from fatigue_db.records.models import FatigueTest, Series, Source, Suggestion
from fatigue_db.records.plausibility import life_field
from fatigue_db.records.samples import columns_of, sample_of
from fatigue_db.review.changes import SERIES_FIELDS, TEST_FIELDS
from fatigue_db.review.peers import PeerGroup
from fatigue_db.review.queue import Queue

# The series' own fields that may tell what was tested.
TEXT_FIELDS = (
    *("description", "joint_type", "weld_shape", "stress_location", "imperfections"),
    *("environment", "weld_remarks", "remarks"),
)
MAX_LISTED_TESTS = 100


@dataclass(frozen=True)
class Text:
    """A named text of a series. `differs` is True if the paper's other series have another."""

    name: str
    html: SafeString
    differs: bool
    is_marked: bool


class Paper:
    """One page of a source's series. They must come from `versioned_series`."""

    def __init__(self, source: Source, series: QuerySet[Series], queue: Queue) -> None:
        self.source, self.queue = source, queue
        # One for all series, as it builds its fields on first use.
        self.serializer = SeriesSerializer()
        self.details = Detail.objects.prefetch_related("property_links__definition").in_bulk(
            field_name="code"
        )
        self.series = [ReviewedSeries(row, self) for row in series.prefetch_related("tests")]

    @property
    def link(self) -> str:
        return f"https://doi.org/{quote(self.source.doi)}" if self.source.doi else self.source.url

    @property
    def title(self) -> SafeString:
        return marked(self.source.title, (word for row in self.series for word in row.words))

    @cached_property
    def shared_texts(self) -> set[tuple[str, str]]:
        return set.intersection(*(set(row.plain_texts) for row in self.series))

    @cached_property
    def pairs(self) -> list[Pair]:
        ids = [row.series.pk for row in self.series]
        return list(current_pairs().filter(involving_series(ids)).exclude(status=Status.DISMISSED))

    @cached_property
    def figure(self) -> Figure | None:
        tests = [test for row in self.series for test in row.tests]
        if not tests:
            return None
        names = {row.series.pk: str(row.series) for row in self.series}
        groups = dict.fromkeys(row.peers for row in self.series if row.peers)
        kinds = (row.series.detail and row.series.detail.stress_kind for row in self.series)
        sample = sample_of(columns_of(tests), names)
        return review_diagram(
            sample, names, list(map(self._backdrop, groups)), stress_symbol(kinds)
        )

    def _backdrop(self, peers: PeerGroup) -> Backdrop:
        strengths = self.queue.strengths
        failed = strengths.tests_of(peers, without_paper=self.source.pk) & ~strengths.runout
        return Backdrop(
            str(peers),
            strengths.stress[failed],
            strengths.cycles[failed],
            strengths.slope(peers),
            strengths.medians.get(peers),
        )


class ReviewedSeries:
    """A series, with what the template shows of it."""

    def __init__(self, series: Series, paper: Paper) -> None:
        self.series, self._paper = series, paper
        self.tests: list[FatigueTest] = list(series.tests.all())
        self.version = paper.serializer.version_of(series)
        self.suggestion: Suggestion | None = getattr(series, "suggestion", None)
        self.check = getattr(series, "paper_check", None)
        self.state = paper.queue.strengths.states[series.pk]
        self.peers = self.state.peers
        self.ratio = paper.queue.strengths.ratio(series.pk)
        self.is_far_off = paper.queue.is_far_off(series.pk)

    @property
    def place(self) -> str:
        """Where a person has placed it, or else where the rules suggest; "" if neither."""
        series, suggestion = self.series, self.suggestion
        if self.state.is_placed:
            return series.detail.code if series.detail else field_text(series, "placement")
        return suggestion.place if suggestion else ""

    @property
    def codes(self) -> tuple[str, ...]:
        """The details that it may be: the assigned one, or those of its group or suggestion."""
        if self.series.detail:
            return (self.series.detail.code,)
        if self.series.placement:
            return () if self.series.placement == OUTSIDE else GROUPS[self.series.placement].details
        return self.suggestion.details if self.suggestion else ()

    @property
    def pictures(self) -> list[tuple[Detail, str]]:
        return [(self._paper.details[code], sketch_url(code)) for code in self.codes]

    @property
    def property_keys(self) -> list[str]:
        """The keys of the properties to offer: those of its possible details, and any it has."""
        details = (self._paper.details[code] for code in self.codes)
        keys = [p.key for detail in details for p in detail.all_properties] or DEFAULT_PROPERTIES
        return list(dict.fromkeys([*keys, *(row.definition.key for row in self.property_rows)]))

    @property
    def property_rows(self) -> list[Any]:
        return [*self.series.property_values.all(), *self.series.property_choices.all()]

    @cached_property
    def values(self) -> dict[str, str]:
        """The present values of the review's form, as text by the name of the field."""
        treatments = (field_text(row, "treatment") for row in self.series.post_treatments.all())
        values = {"treatment-1": value_text(listed(treatments))}
        values |= {name: field_text(self.series, name) for name in SERIES_FIELDS}
        failures = [test for test in self.tests if not test.runout]
        for name, tests in zip(TEST_FIELDS, (self.tests, failures), strict=True):
            texts = dict.fromkeys(field_text(test, name) for test in tests)
            values[name] = value_text(listed(texts, most=3))
        for row in self.property_rows:
            kind = "choices" if row.definition.choices else "properties"
            values[f"{kind}.{row.definition.key}"] = value_text(row.value)
        return values

    @property
    def treatment(self) -> str:
        return self.values["treatment-1"]

    @property
    def ratio_text(self) -> str:
        return (
            f"{self.ratio:.2f}"
            if self.ratio and 0.1 <= self.ratio < 10
            else rounded_text(self.ratio, 2)
        )

    @property
    def listed_tests(self) -> list[tuple[FatigueTest, int]]:
        """Its first tests, each with its cycles."""
        return [(test, getattr(test, life_field(test))) for test in self.tests[:MAX_LISTED_TESTS]]

    @property
    def for_script(self) -> dict[str, Any]:
        return {
            "id": self.series.pk,
            "name": str(self.series),
            "version": self.version,
            "codes": self.codes,
            "properties": self.property_keys,
            "values": self.values,
            "backdrop": self.peers and str(self.peers),
        }

    @property
    def copies(self) -> list[tuple[Pair, Series]]:
        pairs = (pair for pair in self._paper.pairs if self.series in pair.series)
        return [(p, p.second if p.first_id == self.series.pk else p.first) for p in pairs]

    @property
    def copy_disagrees(self) -> bool:
        return any(pair.factor != 1 for pair, _ in self.copies)

    @property
    def doubts(self) -> list[str]:
        return list(dict.fromkeys(test.doubt for test in self.tests if test.doubt))

    @property
    def words(self) -> list[str]:
        found = [*self.suggestion.grounds, *self.suggestion.warnings] if self.suggestion else []
        return [entry["words"] for entry in found]

    @cached_property
    def plain_texts(self) -> list[tuple[str, str]]:
        """Its named texts, except those that only repeat the citation."""
        source = self._paper.source
        citation = {source.title, source.authors, source.publisher, source.doi, str(source.year)}
        texts = [*self._own_texts(), *self.series.extra.items()]
        return [(name, text) for name, text in texts if text not in citation]

    def _own_texts(self) -> Iterator[tuple[str, str]]:
        for name in TEXT_FIELDS:
            if getattr(self.series, name):
                label = getattr(Series, name).field.verbose_name
                yield label, field_text(self.series, name)

    @property
    def texts(self) -> list[Text]:
        """Its texts, with those first that the rules read or that set it apart in its paper."""
        words, shared = self.words, self._paper.shared_texts
        texts = [
            Text(name, html, (name, text) not in shared, html != escape(text))
            for name, text in self.plain_texts
            for html in [marked(text, words)]
        ]
        return sorted(texts, key=lambda text: not (text.is_marked or text.differs))


def marked(text: str, words: Iterable[str]) -> SafeString:
    """Return the text as HTML, with these words in <mark>."""
    longest_first = sorted(set(filter(None, words)), key=len, reverse=True)
    if not longest_first:
        return escape(text)
    parts = re.split(rf"(?<!\w)({'|'.join(map(re.escape, longest_first))})", text)
    return SafeString(
        "".join(
            format_html("<mark>{}</mark>", part) if index % 2 else escape(part)
            for index, part in enumerate(parts)
        )
    )
