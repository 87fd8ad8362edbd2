"""The form for a user's changes to a recipe. `changes.py` validates them, as it does for REST."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.utils.http import urlencode

from fatigue_db.analysis.influences.query import search_parameters
from fatigue_db.analysis.submission import MAX_REASON_LENGTH
from fatigue_db.derivation import changes
from fatigue_db.derivation.changes import Changes, changed_recipe, read_changes
from fatigue_db.derivation.models import MAX_NAME_LENGTH
from fatigue_db.derivation.picking import Picker
from fatigue_db.derivation.recipes import Recipe, general_rules, recipe_of
from fatigue_db.derivation.rules import (
    MAX_SERIES_SIZE,
    RULES,
    ChoiceRule,
    CountRule,
    Evidence,
    RangeRule,
    Rule,
    SearchRule,
    Setting,
)
from fatigue_db.derivation.screening import BEST
from fatigue_db.derivation.subjects import Subject
from fatigue_db.records.search.labels import colour_choices

CHANGEABLE = [rule for rule in RULES.values() if not rule.fixed]
SEARCH_HELP = "Paste the address of a search, or type its query: plate_thickness=..25&scale=small"
LEVELS = [(BEST, "whichever says most"), *Evidence.choices]


def _text(label: str, help_text: str = "", **attributes: Any) -> forms.CharField:
    """Return a field that may be empty. What a row needs, its form's `clean` asks for."""
    widget = forms.TextInput({"autocomplete": "off", **attributes})
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


def _query_of(text: str) -> str:
    """Return the query string of a search, which may be given as the address of its page."""
    if text.startswith(("http://", "https://", "/")):
        return urlencode(search_parameters(text), doseq=True)
    return text


class RuleForm(forms.Form):
    """One rule: whether it applies, its setting if it has one, and whether it must be reported."""

    on = forms.BooleanField(required=False)

    def __init__(self, data: Mapping[str, Any], rule: Rule, recipe: Recipe) -> None:
        super().__init__(data, prefix=rule.key)
        self.rule, self.usual = rule, recipe.setting(rule.key)
        self.required_at = [e for e in Evidence.values if rule.key in recipe.required_for(e)]
        if setting := self._setting_field():
            self.fields["setting"] = setting
        if rule.may_be_unreported and self.required_at != Evidence.values:
            self.fields["required"] = forms.BooleanField(required=False)

    @property
    def in_recipe(self) -> str:
        return self.rule.in_words(self.usual) if self.usual else "off"

    def _setting_field(self) -> forms.Field | None:
        if isinstance(self.rule, ChoiceRule):
            return forms.MultipleChoiceField(
                choices=list(self.rule.options.items()),
                widget=forms.CheckboxSelectMultiple,
                required=False,
            )
        if isinstance(self.rule, RangeRule):
            return _text("R", "A value or a range: 0.1, or -1..0.5, or >=0 <1")
        if isinstance(self.rule, CountRule):
            return _text("Fewest usable failures in a series", inputmode="numeric")
        return _text("Search", SEARCH_HELP) if isinstance(self.rule, SearchRule) else None

    def clean_setting(self) -> Setting:
        given = self.cleaned_data["setting"]
        if not self.cleaned_data["on"]:
            return False
        if not given:
            what = "Tick what passes" if isinstance(self.rule, ChoiceRule) else "Fill this in"
            raise ValidationError(f"{what}, or switch the rule off.")
        if isinstance(self.rule, CountRule):
            if not re.fullmatch("[0-9]{1,4}", given) or not 1 <= int(given) <= MAX_SERIES_SIZE:
                raise ValidationError(f"Give a whole number from 1 to {MAX_SERIES_SIZE:,}.")
            return int(given)
        return self.rule.read(_query_of(given) if isinstance(self.rule, SearchRule) else given)

    @property
    def setting_given(self) -> Setting:
        setting: Setting = self.cleaned_data.get("setting", True)
        return setting if self.cleaned_data["on"] else False


class Row(forms.Form):
    """A row of a list in the form. `entry` is the change that it gives, or None if it is blank."""

    entry: Any = None

    def __init__(self, *args: Any, owner: "DerivationForm", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.owner = owner

    def clean(self) -> None:
        is_blank = not any(self.cleaned_data.values())
        if not (self.errors or is_blank or self.cleaned_data.get("DELETE")):
            self.entry = self.read(**{k: v for k, v in self.cleaned_data.items() if k != "DELETE"})

    def read(self, *args: Any, **values: Any) -> Any:
        raise NotImplementedError

    def valid_split(self, split: dict[str, Any], field: str) -> Any:
        try:
            return read_changes(self.owner.subject, {"splits": [split]})["splits"][0]
        except ValidationError as error:
            raise ValidationError({field: error.messages}) from None


class ExclusionRow(Row):
    what = _text("Source or series", list="candidates", placeholder="Author, title or name")
    reason = _text("Reason", maxlength=MAX_REASON_LENGTH)

    def read(self, what: str, reason: str) -> Any:
        try:
            kind, pk = self.owner.picker.find(what)
            if self.owner.left_out.setdefault((kind, pk), self) is not self:
                raise ValidationError(f"This {kind} is already left out above.")
        except ValidationError as error:
            self.add_error("what", error)
        if len(reason) > MAX_REASON_LENGTH:
            self.add_error("reason", f"Give at most {MAX_REASON_LENGTH} characters.")
        elif not reason and self.owner.is_sent:
            self.add_error("reason", "Say why it is left out.")
        elif not reason:
            self.fields["reason"].widget.attrs["autofocus"] = True
        return None if self.errors else {kind: pk, "reason": reason}


class FieldSplitRow(Row):
    field = forms.CharField(label="Split by", required=False, widget=forms.Select)
    at = _text("At the values", placeholder="For a number, optionally: 12.5 25")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        groups, chosen = self.owner.split_fields, self["field"].value()
        choices: list[Any] = [("", "")]
        # A field that is gone stays chosen, so that its error shows and it is not dropped unseen.
        if chosen and not any(chosen in group for group in groups.values()):
            choices.append((chosen, chosen))
        choices += [(title, list(group.items())) for title, group in groups.items()]
        self.fields["field"].widget.choices = choices

    def read(self, field: str, at: str) -> Any:
        if not field:
            raise ValidationError({"field": "Choose the field that these values belong to."})
        self.valid_split({"field": field}, "field")
        try:
            # "12,5" could be one value or two.
            limits = [float(word.replace("−", "-")) for word in re.split(r",?\s+|;\s*", at) if word]
        except ValueError:
            message = "Give numbers with a decimal point, and spaces between them: 12.5 25"
            raise ValidationError({"at": message}) from None
        return self.valid_split({"field": field, "at": limits}, "at")


class SearchSplitRow(Row):
    name = forms.CharField(label="Name of the subset", required=False, max_length=MAX_NAME_LENGTH)
    search = _text("Its search", placeholder="plate_thickness=..25&scale=small")

    def read(self, name: str, search: str) -> Any:
        try:
            query = _query_of(search)
        except ValidationError as error:
            raise ValidationError({"search": error.messages}) from None
        return self.valid_split({"search": query, "name": name}, "search")


def _rows(row: type[Row], most: int) -> Any:
    # Blank and removed rows are sent too.
    return forms.formset_factory(row, can_delete=True, max_num=2 * most, absolute_max=2 * most + 50)


ROWS = {
    "exclude": _rows(ExclusionRow, changes.MAX_EXCLUSIONS),
    "splits": _rows(FieldSplitRow, changes.MAX_SPLITS),
    "subsets": _rows(SearchSplitRow, changes.MAX_SPLITS),
}


class DerivationForm(forms.Form):
    """A name, a level and the changes to a recipe.

    It is always bound, at first to `starting_values`, so that a stored change which is no longer
    valid shows its error at once. Until it `is_sent`, a reason may still be missing.
    """

    name = forms.CharField(
        label="Name",
        help_text="Optional. It heads the result and shows in lists.",
        required=False,
        max_length=MAX_NAME_LENGTH,
    )
    evidence = forms.ChoiceField(
        label="Evidence",
        choices=LEVELS,
        help_text="Verified: assigned by a person, and primary or checked against the paper. "
        "Indicative: also suggested and unchecked series.",
    )
    slope = _text("Slope m", inputmode="decimal")

    def __init__(self, data: Mapping[str, Any], picker: Picker, is_sent: bool) -> None:
        super().__init__(data)
        self.picker, self.subject, self.is_sent = picker, picker.subject, is_sent
        recipe = recipe_of(self.subject.key)
        self.fields["slope"].help_text = f"The recipe has {recipe.slope:g}."
        self.left_out: dict[tuple[str, int], Row] = {}
        self.rules = [RuleForm(data, rule, recipe) for rule in CHANGEABLE]
        self.rows = {
            prefix: formset(data, prefix=prefix, form_kwargs={"owner": self})
            for prefix, formset in ROWS.items()
        }

    @cached_property
    def split_fields(self) -> dict[str, dict[str, str]]:
        chosen = (self.data[key] for key in self.data if re.fullmatch(r"splits-\d+-field", key))
        return colour_choices(None, filter(None, chosen))

    def clean_slope(self) -> float | None:
        try:
            return read_changes(self.subject, {"slope": self.cleaned_data["slope"]}).get("slope")
        except ValidationError as error:
            raise ValidationError(error.messages) from None

    def is_valid(self) -> bool:
        parts = [*self.rules, *self.rows.values()]
        is_valid = all([super().is_valid(), *(part.is_valid() for part in parts)])
        for formset in self.rows.values():
            if formset.non_form_errors() and not self.non_field_errors():
                self.add_error(None, "The form arrived incomplete, or with too many rows.")
        return is_valid

    def changes(self) -> Changes:
        """Return what a valid form asks for. `submit` drops what changes nothing."""
        return {
            "rules": {form.rule.key: form.setting_given for form in self.rules},
            "required": [form.rule.key for form in self.rules if form.cleaned_data.get("required")],
            "slope": self.cleaned_data["slope"],
            "exclude": list(self._entries("exclude")),
            "splits": [*self._entries("splits"), *self._entries("subsets")],
        }

    def _entries(self, prefix: str) -> Iterator[Any]:
        return (row.entry for row in self.rows[prefix] if row.entry)


def starting_values(picker: Picker, stored: Changes, name: str, evidence: str) -> dict[str, Any]:
    """Return the form's data for a recipe with these changes, and a blank row in each list."""
    recipe = changed_recipe(picker.subject, stored)
    values: dict[str, Any] = {"name": name, "evidence": evidence, "slope": f"{recipe.slope:.15g}"}
    for rule in CHANGEABLE:
        setting = recipe.setting(rule.key)
        values |= {
            f"{rule.key}-on": bool(setting),
            f"{rule.key}-setting": setting or _usual(picker.subject, rule) or None,
            f"{rule.key}-required": rule.key in recipe.also_required,
        }
    lists: dict[str, list[Any]] = {
        "exclude": [{"what": picker.text_of(e), "reason": e["reason"]} for e in recipe.exclude],
        "splits": [
            {"field": split["field"], "at": " ".join(f"{v:.15g}" for v in split.get("at", ()))}
            for split in recipe.splits
            if "field" in split
        ],
        "subsets": [split for split in recipe.splits if "search" in split],
    }
    for prefix, rows in lists.items():
        values |= {f"{prefix}-TOTAL_FORMS": len(rows) + 1, f"{prefix}-INITIAL_FORMS": 0}
        for number, row in enumerate(rows):
            values |= {f"{prefix}-{number}-{key}": value for key, value in row.items()}
    return values


def _usual(subject: Subject, rule: Rule) -> Setting:
    """Return the setting that a rule gets when it is switched on."""
    return recipe_of(subject.key).setting(rule.key) or general_rules()[rule.key]


def with_another_row(data: QueryDict, prefix: str) -> QueryDict:
    """Return the data with one more blank row in a list, for a browser that runs no script."""
    more, key = data.copy(), f"{prefix}-TOTAL_FORMS"
    if prefix in ROWS and re.fullmatch("[0-9]{1,4}", count := data.get(key, "")):
        more[key] = str(int(count) + 1)
    return more
