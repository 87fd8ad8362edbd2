"""Conditions on which detail a series is, who says so, and whether it was checked.

A series is open while it has neither a detail nor a placement. Only then does its suggestion count.
"""

import re
from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet

from fatigue_db.catalogue.filters import DetailCondition, TableCondition
from fatigue_db.catalogue.groups import GROUPS, PLACEMENTS, TABLE_DETAILS, groups_of, groups_within
from fatigue_db.common.field_filters import ChoiceCondition, YesNoCondition
from fatigue_db.environment import read_fixture
from fatigue_db.records.models import Series, Verdict

OPEN = Q(detail__code__isnull=True, placement__isnull=True)
CHECKED = Q(paper_check__lapsed=False)
WARNING_KINDS: dict[str, str] = read_fixture("warning_kinds")
GROUP_NAMES = {key: group.name for key, group in GROUPS.items()}


def assigned_within(codes: Collection[str]) -> Q:
    """Match series that a person gave one of these details, or placed in a group of only these."""
    return Q(detail__code__in=list(codes)) | Q(placement__in=_keys_within(codes))


def suggested_within(codes: Collection[str]) -> Q:
    """Match open series whose suggestion leaves no detail possible but these."""
    return _suggested(codes, _keys_within(codes))


def _keys_within(codes: Collection[str]) -> list[str]:
    return [group.key for group in groups_within(codes)]


def _suggested(codes: Collection[str], group_keys: list[str]) -> Q:
    return OPEN & (Q(suggestion__detail__in=list(codes)) | Q(suggestion__group__in=group_keys))


def belonging_labels(series: QuerySet[Series]) -> dict[int, str]:
    """Name each series' detail or group. Suggested ones say so first, as legends cut the end."""
    places, labels = dict(PLACEMENTS), {}
    suggestion = (f"suggestion__{name}" for name in ("detail", "group", "verdict"))
    rows = series.values_list("pk", "detail__code", "placement", *suggestion)
    for pk, code, placement, suggested_code, group, verdict in rows:
        if code or placement:
            labels[pk] = code or places[placement]
        elif verdict:
            labels[pk] = f"Suggested: {suggested_code or places.get(group or verdict, group)}"
    return labels


class GroupCondition(ChoiceCondition):
    def __init__(self, field_name: str, label: str, meaning: str) -> None:
        super().__init__(field_name, label, meaning, options=GROUP_NAMES, may_be_unknown=False)

    def value_in_words(self, value: Any) -> str:
        # The names have commas of their own.
        return f"“{self.options[value]}”"


class MemberCondition(GroupCondition):
    def known(self, path: str, values: list[Any]) -> Q:
        # Group by group: what lies only within two groups together belongs to neither.
        details = (GROUPS[key].details for key in dict.fromkeys(values))
        return Q(*(assigned_within(d) | suggested_within(d) for d in details), _connector=Q.OR)


class SuggestedGroupCondition(GroupCondition):
    def known(self, path: str, values: list[Any]) -> Q:
        return OPEN & super().known(path, values)


class SuggestedDetailCondition(DetailCondition):
    def known(self, path: str, values: list[Any]) -> Q:
        return _suggested(values, sorted({g.key for code in values for g in groups_of(code)}))


class WithinTableCondition(TableCondition):
    def known(self, path: str, values: list[Any]) -> Q:
        # The table itself is named too, as a withdrawn detail is not in the fixture.
        codes = (TABLE_DETAILS[table] for table in dict.fromkeys(values))
        within = (assigned_within(c) | suggested_within(c) for c in codes)
        return Q(Q(detail__table__in=values), *within, _connector=Q.OR)


class WarningCondition(ChoiceCondition):
    before_values = ": "

    def known(self, path: str, values: list[Any]) -> Q:
        # SQLite cannot look into a JSON list, so match its text, which both databases write alike.
        # Quoted words cannot imitate it: their quotation marks are escaped.
        kinds = "|".join(map(re.escape, values))
        return Q((f"{path}__regex", f'"kind": "({kinds})"'))


class VerdictCondition(ChoiceCondition):
    unknown_in_words = "none, as the rules abstain"
    before_values = ": "

    def known(self, path: str, values: list[Any]) -> Q:
        return OPEN & super().known(path, values)

    def unknown(self, path: str) -> Q:
        return OPEN & (super().unknown(path) | Q((path, "")))

    def reported(self, path: str) -> Q:
        return self.known(path, list(self.options))

    def opposite_in_words(self, values: list[Any]) -> str:
        # The opposite also holds the series that are not open.
        return f"anything but “{self.in_words(values)}”"


class StateCondition(YesNoCondition):
    """A yes or no that follows from several fields. `state` matches the series with a yes."""

    def __init__(self, name: str, label: str, meaning: str, state: Q) -> None:
        self.state = state
        super().__init__(name, label, meaning, may_be_unknown=False)

    def known(self, path: str, values: list[Any]) -> Q:
        return Q(*(self.state if flag else ~self.state for flag in values), _connector=Q.OR)


ASSIGNMENT_PARAMETERS: dict[str, Any] = {
    "assigned": StateCondition(
        "assigned",
        "Assigned",
        "Whether a person gave the series a detail, or placed it in a group or outside the "
        "catalogue. If not, it is open.",
        ~OPEN,
    ),
    "checked": StateCondition(
        "checked",
        "Checked against the paper",
        "Whether a person checked the tests against the paper, and they are unchanged since.",
        CHECKED,
    ),
    "group": MemberCondition(
        "group",
        "Group",
        "All that belongs to a group of details, by a person or by suggestion: its details, and "
        "the groups that lie wholly within it.",
    ),
    "within_table": WithinTableCondition(
        "within_table",
        "Within table",
        "All that belongs to a table of the catalogue, by a person or by suggestion: its details, "
        "and the groups that lie wholly within it.",
        may_be_unknown=False,
    ),
    "suggestion": VerdictCondition(
        "suggestion__verdict",
        "Suggestion",
        "Open series, by what the rules suggest for them.",
        options=dict(Verdict.choices),
    ),
    "suggested_group": SuggestedGroupCondition(
        "suggestion__group", "Suggested group", "Open series whose suggestion is this very group."
    ),
    "suggested_detail": SuggestedDetailCondition(
        "suggestion__detail",
        "Suggested detail",
        "Open series whose suggestion is this detail, or a group that holds it.",
        may_be_unknown=False,
    ),
    "warning": WarningCondition(
        "suggestion__warnings",
        "Words of warning",
        "What words in the text of a series, open or not, warn of.",
        options={kind: label[0].lower() + label[1:] for kind, label in WARNING_KINDS.items()},
        may_be_unknown=False,
    ),
    "proposed_detail": DetailCondition(
        "proposed_detail__code",
        "Proposed detail",
        "A newly proposed detail that the series counts for as well.",
        unknown_in_words="none",
    ),
}
