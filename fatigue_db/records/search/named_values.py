"""Conditions on what a series holds under a name: properties, their ratios, and extra values."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from django.db.models import F, Func, Q, QuerySet, TextField

from evaluation.wording import listed
from fatigue_db.catalogue.models import Property
from fatigue_db.common.field_filters import (
    REPORTED,
    ChoiceCondition,
    Condition,
    NumberCondition,
    TextCondition,
)
from fatigue_db.common.filters import CommaOrRepeated, RepeatedParameter
from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import PropertyChoice, PropertyValue, Series

EXTRA_PREFIX = "extra."


class NamedValueCondition(Condition):
    """A condition on a value that a series has at most once, but not in a column of its table.

    `condition` is for the index, where it does have a column. `filter` is for the database.
    """

    def rows(self) -> QuerySet:
        """Return a row with `series` and `value` for each series that reports the value."""
        raise NotImplementedError

    def values_by_series(self, among: IdList | None = None) -> dict[int, Any]:
        rows = self.rows().filter(among.holds("series")) if among else self.rows()
        return dict(rows.order_by().values_list("series", "value"))

    def having(self, values: list[Any]) -> Q:
        """Return the Q that matches series with any of these values, none of which is None."""
        return Q(pk__in=self.rows().filter(self.condition(values, "value")).values("series"))

    def filter(self, qs: QuerySet, value: list[Any]) -> QuerySet:
        known = [one for one in value if one is not None]
        matches = self.having(known) if known else Q()
        return qs.filter(matches | ~self.having([REPORTED]) if None in value else matches)


def _definition_ids(keys: Iterable[str]) -> list[int]:
    # Filter by ID: with a join, the query planner assumes that all properties are equally rare.
    return list(Property.objects.filter(key__in=keys).values_list("pk", flat=True))


class PropertyCondition(NamedValueCondition, NumberCondition):
    """Filters series by a property that is a number."""

    def __init__(self, definition: Property) -> None:
        self.symbol = definition.symbol
        super().__init__(definition.key, definition.term.label, definition.term.meaning)

    def rows(self) -> QuerySet[PropertyValue]:
        return PropertyValue.objects.filter(definition__in=_definition_ids([self.field_name]))


class PropertyChoiceCondition(NamedValueCondition, ChoiceCondition):
    """Filters series by a property that is a choice."""

    before_values = ": "

    def __init__(self, definition: Property) -> None:
        has_commas = any("," in text for text in definition.choices)
        super().__init__(
            definition.key,
            definition.term.label,
            "A property of the specimens.",
            options={text: text for text in definition.choices},
            widget=RepeatedParameter if has_commas else CommaOrRepeated,
        )

    def rows(self) -> QuerySet[PropertyChoice]:
        return PropertyChoice.objects.filter(definition__in=_definition_ids([self.field_name]))


def property_condition(definition: Property) -> NamedValueCondition:
    return (PropertyChoiceCondition if definition.choices else PropertyCondition)(definition)


class RatioCondition(NamedValueCondition, NumberCondition):
    """Filters series by one property divided by another.

    Each side is a list of properties, as several may share a symbol. A series has no ratio if it
    reports different values for one side, or if the divisor is zero.
    """

    def __init__(
        self, name: str, dividend: Sequence[PropertyCondition], divisor: Sequence[PropertyCondition]
    ) -> None:
        self.sides = [[one.field_name for one in side] for side in (dividend, divisor)]
        meaning = ", divided by ".join(listed(keys, "or") for keys in self.sides)
        super().__init__(name, f"Ratio {name}", f"{meaning}.")

    def values_by_series(self, among: IdList | None = None) -> dict[int, float]:
        dividends, divisors = (_agreed_values(keys, among) for keys in self.sides)
        # Divide the decimals that were typed: as floats, 4.2 / 6 exceeds 0.7.
        return {
            pk: float(Decimal(str(dividend)) / Decimal(str(divisors[pk])))
            for pk, dividend in dividends.items()
            if divisors.get(pk)
        }

    def having(self, values: list[Any]) -> Q:
        (wanted,) = values
        ratios = self.values_by_series().items()
        ids = IdList(pk for pk, ratio in ratios if wanted is REPORTED or ratio in wanted)
        return Q(ids.holds("pk"))


def _agreed_values(keys: list[str], among: IdList | None) -> dict[int, float]:
    """Return each series' value of any of these properties, unless it has different ones."""
    rows = PropertyValue.objects.filter(definition__in=_definition_ids(keys)).order_by()
    values = defaultdict(set)
    for pk, value in rows.filter(among.holds("series") if among else Q()).values_list(
        "series", "value"
    ):
        values[pk].add(value)
    return {pk: found.pop() for pk, found in values.items() if len(found) == 1}


class ExtraCondition(NamedValueCondition, TextCondition):
    """Filters series by the text of one extra value."""

    def __init__(self, name: str) -> None:
        self.extra_name = name
        meaning = "A text that an import brought, and that no field holds."
        super().__init__("extra_value", name, meaning, lists_values=True)

    @property
    def path(self) -> str:
        # The name is the user's, and must not be read as a lookup.
        return f"{EXTRA_PREFIX}{self.extra_name.encode().hex()}"

    @property
    def name_in_words(self) -> str:
        return f"extra value “{self.extra_name}”"

    def rows(self) -> QuerySet:
        text = _ExtraValue(F("extra"), name=self.extra_name)
        return Series.objects.annotate(series=F("pk"), value=text).filter(value__gt="")


class _ExtraValue(Func):
    """The text under one name.

    Django's own lookup takes a name of digits for a position, and on SQLite fails on quotes.
    """

    output_field = TextField()

    def as_sql(self, compiler: Any, connection: Any, *_: Any, **__: Any) -> Any:
        column, parameters = compiler.compile(self.source_expressions[0])
        if connection.vendor == "postgresql":
            return f"({column} ->> %s::text)", [*parameters, self.extra["name"]]
        sql = f"(SELECT value FROM json_each({column}) WHERE key = %s)"
        return sql, [*parameters, self.extra["name"]]


def extra_names(series: QuerySet[Series]) -> Counter[str]:
    """Count, for the name of each extra value, the series that have a text under it."""
    extras = series.order_by().values_list("extra", flat=True).iterator(500)
    return Counter(name for extra in extras for name, text in extra.items() if text)
