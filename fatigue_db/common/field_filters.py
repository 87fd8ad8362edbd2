"""Search filters for one field: choice, yes/no, number and text.

Each accepts alternative values, and "unknown" may be one of them.
"""

import re
from collections.abc import Mapping
from enum import Enum
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from drf_spectacular.utils import extend_schema_field

from evaluation.wording import listed
from fatigue_db.common.filters import MAX_SEARCH_LENGTH, AnyOfFilter, RepeatedParameter, none_of
from fatigue_db.common.intervals import EXAMPLES, read_interval
from fatigue_db.common.text_search import contains_text

UNKNOWN = "unknown"
UNKNOWN_IN_WORDS = "not reported"
MAX_TEXTS = 20
YES_NO = {"yes": True, "no": False}
OTHER_SPELLINGS = {"true": "yes", "1": "yes", "false": "no", "0": "no"}


class _Wildcard(Enum):
    REPORTED = "reported"


# Among parsed values, it stands for any value that is not unknown.
REPORTED = _Wildcard.REPORTED


@extend_schema_field(str)
class Condition(AnyOfFilter):
    """The base of filters on one field. A parsed value of None stands for "unknown".

    `relation` is the lookup path to the model that has the field. It is empty for a field of the
    record itself.
    """

    unknown_in_words = UNKNOWN_IN_WORDS
    syntax = ""
    before_values = " "

    def __init__(
        self,
        field_name: str,
        label: str,
        meaning: str,
        *,
        relation: str = "",
        may_be_unknown: bool = True,
        unknown_in_words: str = "",
        **extra: Any,
    ) -> None:
        self.unknown_in_words = unknown_in_words or self.unknown_in_words
        self.relation, self.may_be_unknown, self.meaning = relation, may_be_unknown, meaning
        unknown = f" `{UNKNOWN}` means {self.unknown_in_words}." if may_be_unknown else ""
        help_text = f"{meaning} {self.syntax}{unknown}"
        super().__init__(
            field_name, item=_ValueField(self._read), label=label, help_text=help_text, **extra
        )

    @property
    def path(self) -> str:
        return f"{self.relation}__{self.field_name}" if self.relation else self.field_name

    def read(self, text: str) -> Any:
        """Parse one value from the URL, or raise ValidationError."""
        raise NotImplementedError

    def known(self, path: str, values: list[Any]) -> Q:
        """Return the Q that matches any of these values, none of which is None."""
        return Q((f"{path}__in", values))

    def unknown(self, path: str) -> Q:
        """Return the Q that matches rows where the field is not reported."""
        return Q((f"{path}__isnull", True))

    def reported(self, path: str) -> Q:
        """Return the Q that matches rows where the field is reported."""
        return Q((f"{path}__isnull", False))

    def condition(self, values: list[Any], path: str = "") -> Q:
        """Return the Q that matches any of the values. `path` overrides the field's lookup path."""
        path = path or self.path
        if values == [REPORTED]:
            return self.reported(path)
        known = [value for value in values if value is not None]
        matches = self.known(path, known) if known else Q()
        return matches | self.unknown(path) if None in values else matches

    def filter(self, qs: QuerySet, value: list[Any]) -> QuerySet:
        return qs.filter(self.condition(value))

    def value_in_words(self, value: Any) -> str:
        return str(value)

    @property
    def name_in_words(self) -> str:
        name = split_unit(self.label)[0]
        # "DOI" keeps its capitals.
        return name if name[:2].isupper() else name[:1].lower() + name[1:]

    def in_words(self, values: list[Any]) -> str:
        """Describe the condition as a phrase, for captions."""
        if values == [REPORTED]:
            return f"{self.name_in_words} reported"
        words = (self.unknown_in_words if v is None else self.value_in_words(v) for v in values)
        alternatives = listed(dict.fromkeys(words), "or", MAX_TEXTS)
        return f"{self.name_in_words}{self.before_values}{alternatives}"

    def opposite_in_words(self, values: list[Any]) -> str:
        """Describe the opposite condition, and say whether it keeps what is not reported."""
        if values == [REPORTED]:
            return f"{self.name_in_words} not reported"
        start = f"{self.name_in_words}{self.before_values}"
        words = [self.value_in_words(value) for value in values if value is not None]
        if None in values:
            return f"{start}reported, and {none_of(words)}" if words else f"{start}reported"
        kept = f" (or {self.unknown_in_words})" if self.may_be_unknown else ""
        return f"{start}{none_of(words)}{kept}"

    def _read(self, text: str) -> Any:
        return None if self.may_be_unknown and text.lower() == UNKNOWN else self.read(text)


class _ValueField(forms.CharField):
    """A form field that parses one value with `read`."""

    def __init__(self, read: Any) -> None:
        super().__init__(max_length=MAX_SEARCH_LENGTH)
        self.read = read

    def clean(self, value: Any) -> Any:
        return self.read(super().clean(value))


class ChoiceCondition(Condition):
    def __init__(self, *args: Any, options: Mapping[Any, str], **kwargs: Any) -> None:
        """Take the choices as `options`, which maps each stored value to its label."""
        self.options: dict[Any, str] = dict(options)
        self.syntax = f"Any of: {', '.join(map(self.parameter, self.options))}."
        super().__init__(*args, **kwargs)

    def parameter(self, value: Any) -> str:
        """Return a stored value as it is written in a URL."""
        return UNKNOWN if value is None else str(value)

    def read(self, text: str) -> Any:
        for value in self.options:
            if self.parameter(value).lower() == text.lower():
                return value
        offered = map(self.parameter, [*self.options, *[None] * self.may_be_unknown])
        raise forms.ValidationError(f"“{text}” is not a choice. Use {listed(offered, 'or', 20)}.")

    def value_in_words(self, value: Any) -> str:
        return self.options[value]


class YesNoCondition(ChoiceCondition):
    before_values = ": "

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, options={flag: word for word, flag in YES_NO.items()}, **kwargs)

    def parameter(self, value: Any) -> str:
        return self.options.get(value, UNKNOWN)

    def read(self, text: str) -> Any:
        return super().read(OTHER_SPELLINGS.get(text.lower(), text))

    def opposite_in_words(self, values: list[Any]) -> str:
        others = [v for v in (True, False, *[None] * self.may_be_unknown) if v not in values]
        if others and values != [REPORTED]:
            return self.in_words(others)
        return super().opposite_in_words(values)


class NumberCondition(Condition):
    """Matches one number or range, in the syntax of `read_interval`."""

    syntax = f"Give {EXAMPLES}."

    def __init__(self, *args: Any, may_be_infinite: bool = False, **kwargs: Any) -> None:
        self.may_be_infinite = may_be_infinite
        super().__init__(
            *args, widget=RepeatedParameter, validators=[_validate_one_interval], **kwargs
        )

    def read(self, text: str) -> Any:
        return read_interval(text, self.may_be_infinite)

    def known(self, path: str, values: list[Any]) -> Q:
        condition: Q = values[0].condition(path)
        return condition

    def value_in_words(self, value: Any) -> str:
        return f"{value} {split_unit(self.label)[1]}".strip()


def _validate_one_interval(values: list[Any]) -> None:
    # Taken as alternatives, ">0" and "<0.5" would match every number.
    if len([value for value in values if value is not None]) > 1:
        raise forms.ValidationError("Give one range. Two bounds go in one value: >0 <=0.5.")


class TextCondition(Condition):
    """Matches text that contains a value, or that equals a value given in double quotes."""

    syntax = "Text that it contains, in any case; in double quotes, its exact text."

    def __init__(self, *args: Any, lists_values: bool = False, **kwargs: Any) -> None:
        """Set `lists_values` for a field whose values recur, so that a facet can offer them."""
        self.lists_values = lists_values
        super().__init__(
            *args, widget=RepeatedParameter, validators=[_validate_text_count], **kwargs
        )

    def read(self, text: str) -> Any:
        return text

    def known(self, path: str, values: list[Any]) -> Q:
        return Q(
            *(
                Q((path, value[1:-1])) if is_exact(value) else contains_text(path, value)
                for value in values
            ),
            _connector=Q.OR,
        )

    def unknown(self, path: str) -> Q:
        return super().unknown(path) | Q((path, ""))

    def reported(self, path: str) -> Q:
        # Not the negation of `unknown`, which Django would apply to all parts instead of one.
        return Q((f"{path}__gt", ""))

    def value_in_words(self, value: Any) -> str:
        return f"“{value[1:-1]}”" if is_exact(value) else f"containing “{value}”"


def _validate_text_count(values: list[Any]) -> None:
    if len(values) > MAX_TEXTS:
        raise forms.ValidationError(f"Give at most {MAX_TEXTS} texts.")


def is_exact(text: str) -> bool:
    """Return whether the text is in double quotes, which asks for an exact match."""
    return len(text) > 2 and text[0] == text[-1] == '"'


def split_unit(label: str) -> tuple[str, str]:
    """Split a label such as "Thickness [mm]" into name and unit. The unit may be empty."""
    match = re.fullmatch(r"(.*) \[(.*)\]", label)
    return (match[1], match[2]) if match else (label, "")
