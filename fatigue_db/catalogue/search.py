"""Filters on the catalogue."""

from typing import Any

from django import forms

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.filters import AnyOfFilter, StrictFilterSet


class DetailCodeField(forms.CharField):
    def run_validators(self, value: Any) -> None:
        super().run_validators(value)
        if not Detail.objects.filter(code=value).exists():
            raise forms.ValidationError(
                f"The catalogue has no detail “{value}”. A code looks like 8.5-1."
            )


def table_filter(field_name: str) -> AnyOfFilter:
    unknown = "The catalogue has no table “%(value)s”; its tables are 8.1 to 8.10."
    return AnyOfFilter(
        field_name=field_name,
        item=forms.ChoiceField(choices=CatalogueTable, error_messages={"invalid_choice": unknown}),
        label="catalogue table",
        help_text="Tables of EN 1993-1-9, such as 8.5.",
    )


def detail_filter(field_name: str) -> AnyOfFilter:
    return AnyOfFilter(
        field_name=field_name,
        item=DetailCodeField(),
        label="detail",
        help_text="Codes of details, such as 8.5-1.",
    )


class DetailFilter(StrictFilterSet):
    table = table_filter("table")
    code = detail_filter("code")

    class Meta:
        model = Detail
        fields: list[str] = []
