"""The parameters of a series search, mostly generated from the model fields."""

from dataclasses import dataclass
from typing import Any

import django_filters
from django import forms
from django.db import models
from django.db.models import Q
from drf_spectacular.utils import extend_schema_field

from evaluation import CRITERIA
from evaluation.wording import counted
from fatigue_db.catalogue.filters import DetailCondition, TableCondition
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.common import field_filters
from fatigue_db.common.field_filters import Condition, NumberCondition
from fatigue_db.common.filters import AnyOfFilter, WordsFilter, id_field, in_search_text
from fatigue_db.common.glossary import model_field
from fatigue_db.common.text_search import contains_text
from fatigue_db.environment import read_fixture
from fatigue_db.records import sections
from fatigue_db.records.models import (
    CYCLE_FIELDS,
    FatigueTest,
    Material,
    PostTreatment,
    Series,
    SeriesSource,
    Source,
    WeldRun,
)
from fatigue_db.records.search.assignment import ASSIGNMENT_PARAMETERS
from fatigue_db.records.search.named_values import property_condition

TESTS = "tests"
# The relation from Series to each searchable model; "" is the series itself.
RELATIONS: dict[type[models.Model], str] = {
    Series: "",
    Source: "sources",
    Material: "materials",
    PostTreatment: "post_treatments",
    WeldRun: "weld_runs",
    FatigueTest: TESTS,
}
# Parameter name and label for fields whose own would be unclear, or clash, outside their table.
RENAMED: dict[sections.FieldName, tuple[str, str]] = {
    (Source, "authors"): ("author", "Author"),
    (Source, "kind"): ("source_kind", "Kind of source"),
    (Source, "remarks"): ("source_remarks", "Remarks on the source"),
    (Material, "family"): ("family", "Material family"),
    (WeldRun, "process"): ("process", "Welding process"),
    (FatigueTest, "remarks"): ("test_remarks", "Remarks on the test"),
}
# Text fields whose facets list their most frequent values.
RECURRING_TEXTS = ("grade", "process", "filler", "welding_position", "stress_location")
FIELDS_WITH_CUSTOM_FILTERS = (
    *("name", "detail", "proposed_detail", "sources", "doubt"),
    *CYCLE_FIELDS.values(),
)


@extend_schema_field(int)
class IdsFilter(AnyOfFilter):
    def __init__(self, field_name: str, label: str, of: str) -> None:
        super().__init__(field_name, item=id_field(), label=label, help_text=f"IDs of {of}.")


class FreeTextFilter(WordsFilter):
    """Searches for words, each of which may be in the series or its sources, grades or detail."""

    def holds(self, word: str) -> Q:
        sources = Source.objects.filter(in_search_text(word))
        details = Detail.objects.filter(Q(code=word) | contains_text("name", word))
        return (
            in_search_text(word)
            | Q(pk__in=SeriesSource.objects.filter(source__in=sources).values("series"))
            | Q(pk__in=Material.objects.filter(contains_text("grade", word)).values("series"))
            | Q(detail__in=details)
        )


class FlagCondition(field_filters.YesNoCondition):
    """Filters tests by a yes/no flag. `flagged` is the phrase for the tests that have it."""

    def __init__(self, field_name: str, label: str, meaning: str, flagged: str) -> None:
        self.flagged = flagged
        super().__init__(field_name, label, meaning, relation=TESTS, may_be_unknown=False)

    def in_words(self, values: list[Any]) -> str:
        if len(set(values)) > 1:
            return f"{self.flagged} or none"
        return self.flagged if values[0] else f"no {self.flagged}"


class DoubtfulCondition(FlagCondition):
    def __init__(self) -> None:
        meaning = "Whether the test is flagged with a doubt about its values."
        super().__init__("doubt", "Doubtful", meaning, "doubtful values")

    def known(self, path: str, values: list[Any]) -> Q:
        return Q(*(~Q((path, "")) if flag else Q((path, "")) for flag in values), _connector=Q.OR)


@extend_schema_field(int)
class MinTestsFilter(django_filters.Filter):
    field_class = forms.IntegerField
    relation = TESTS
    meaning = "Series with at least this many tests that meet the other conditions on tests."

    def __init__(self) -> None:
        label = "Least number of tests"
        super().__init__(label=label, help_text=self.meaning, min_value=1, max_value=10**9)

    def in_words(self, minimum: int) -> str:
        return f"at least {counted(minimum, 'matching test')} each"


def _field_parameter(model: type[models.Model], name: str) -> tuple[str, Condition]:
    """Return the parameter name and the filter for a model field."""
    field = model_field(model, name)
    parameter, label = RENAMED.get((model, name), (name, str(field.verbose_name)))
    arguments = (name, label, str(field.help_text))
    # A series may have no part at all, but a test always has its required fields.
    keywords: dict[str, Any] = {
        "relation": RELATIONS[model],
        "may_be_unknown": field.blank or model is PostTreatment,
    }
    if field.choices:
        options = {value: str(words) for value, words in field.flatchoices}
        return parameter, field_filters.ChoiceCondition(*arguments, options=options, **keywords)
    if isinstance(field, models.BooleanField):
        keywords["may_be_unknown"] = field.null
        return parameter, field_filters.YesNoCondition(*arguments, **keywords)
    if isinstance(field, models.CharField):
        recurs = name in RECURRING_TEXTS
        return parameter, field_filters.TextCondition(*arguments, lists_values=recurs, **keywords)
    return parameter, NumberCondition(
        *arguments, may_be_infinite=name == "stress_ratio", **keywords
    )


def _section_parameters(section: sections.Section) -> dict[str, Any]:
    fields = (entry for entry in section.fields if entry[1] not in FIELDS_WITH_CUSTOM_FILTERS)
    return dict(_field_parameter(*entry) for entry in fields)


def _test_parameters() -> dict[str, Any]:
    fields = _section_parameters(sections.TESTS)
    cycles = NumberCondition(
        "life",
        "Cycles",
        "The cycles at the chosen criteria; with none chosen, at failure or at the stop.",
        relation=TESTS,
        may_be_unknown=False,
    )
    criterion = field_filters.ChoiceCondition(
        "criterion",
        "Criterion",
        "Tests with cycles for this criterion. Add N6 to keep the run-outs.",
        options={name: f"{name} ({words})" for name, words in CRITERIA.items()},
        relation=TESTS,
        may_be_unknown=False,
    )
    first = {name: fields.pop(name) for name in ("stress_ratio", "stress_range")}
    specimen = {"specimen": fields.pop("specimen")}
    duplicate = FlagCondition(
        "pk",
        "Likely duplicate",
        "Whether the test is confirmed or suspected to repeat another test that meets the other "
        "conditions and is the likelier original.",
        "likely duplicates",
    )
    flags = {"doubtful": DoubtfulCondition(), "duplicate": duplicate}
    lives = {"cycles": cycles, "min_tests": MinTestsFilter(), "criterion": criterion}
    return {**flags, **first, **lives, **fields, **specimen}


@dataclass(frozen=True)
class Group:
    """Parameters that the search page shows together."""

    slug: str
    title: str
    parameters: dict[str, Any]


def _group(section: sections.Section, **more: Any) -> Group:
    return Group(section.slug, section.title, more | _section_parameters(section))


PROPERTY_PARAMETERS = {
    entry["key"]: property_condition(Property(**entry))
    for entry in read_fixture("catalogue")["properties"]
}
GROUPS = (
    Group("assignment", "Suggestions and checks", ASSIGNMENT_PARAMETERS),
    *map(_group, (sections.GENERAL, sections.SOURCES, sections.LOADING, sections.MATERIAL)),
    *map(_group, (sections.WELD, sections.ENVIRONMENT)),
    _group(sections.PROPERTIES, **PROPERTY_PARAMETERS),
    Group(sections.TESTS.slug, sections.TESTS.title, _test_parameters()),
    # Its parameters are named by the data.
    Group(sections.EXTRA.slug, sections.EXTRA.title, {}),
)
PARAMETERS: dict[str, Any] = {
    "id": IdsFilter("pk", "ID", "series"),
    "name": django_filters.CharFilter(
        "name", label="name", help_text="The exact name of the series."
    ),
    "table": TableCondition("detail__table"),
    "detail": DetailCondition("detail__code"),
    "source": IdsFilter("sources", "source ID", "sources"),
    "q": FreeTextFilter(
        label="words",
        help_text="Words that must all occur in the name, subseries, description or remarks of "
        "the series, or in its sources, material grades or detail.",
    ),
    **{name: kind for group in GROUPS for name, kind in group.parameters.items()},
}
