"""Filters by catalogue table and by detail code."""

from typing import Any

from django import forms

from fatigue_db.catalogue.choices import CatalogueTable
from fatigue_db.catalogue.models import Detail
from fatigue_db.common.field_filters import ChoiceCondition, Condition
from fatigue_db.common.filters import StrictFilterSet


class TableCondition(ChoiceCondition):
    unknown_in_words = "unassigned"
    unclear_numbers = {8.1: 'As numbers, 8.1 and 8.10 are the same. Give "8.1" or "8.10" as text.'}

    def __init__(
        self,
        field_name: str,
        label: str = "Catalogue table",
        meaning: str = "Tables of EN 1993-1-9.",
        **kwargs: Any,
    ) -> None:
        options = {table: table for table in CatalogueTable.values}
        super().__init__(field_name, label, meaning, options=options, **kwargs)

    def read(self, text: str) -> str:
        if text not in self.options:
            raise forms.ValidationError(
                f"The catalogue has no table “{text}”; its tables are 8.1 to 8.10."
            )
        return text


class DetailCondition(Condition):
    unknown_in_words = "unassigned"
    syntax = "Codes such as 8.5-1."

    def __init__(
        self,
        field_name: str,
        label: str = "Detail",
        meaning: str = "Details of the catalogue.",
        **kwargs: Any,
    ) -> None:
        super().__init__(field_name, label, meaning, validators=[_validate_detail_codes], **kwargs)

    def read(self, text: str) -> str:
        return text


def _validate_detail_codes(codes: list[str | None]) -> None:
    valid_codes = {None, *Detail.objects.values_list("code", flat=True)}
    if unknown_code := next((code for code in codes if code not in valid_codes), None):
        raise forms.ValidationError(
            f"The catalogue has no detail “{unknown_code}”. A code looks like 8.5-1."
        )


class DetailFilter(StrictFilterSet):
    table = TableCondition("table", may_be_unknown=False)
    code = DetailCondition("code", may_be_unknown=False)

    class Meta:
        model = Detail
        fields: list[str] = []
