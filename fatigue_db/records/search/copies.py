"""The tests that repeat others. A package above this one knows them, and is asked by a signal."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet
from django.dispatch import Signal

from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import FatigueTest

asking_for_repeats = Signal()


def repeated_tests() -> list[list[int]]:
    """Groups of the IDs of tests that are one and the same, the original first."""
    answers: Any = asking_for_repeats.send(FatigueTest)
    return [group for _, groups in answers for group in groups]


def copies_among(tests: QuerySet[FatigueTest]) -> IdList:
    """A copy whose original is not among the tests does not count, or the test would be lost."""
    groups = repeated_tests()
    repeated = IdList(pk for group in groups for pk in group)
    selected = set(tests.filter(repeated.holds("pk")).order_by().values_list("pk", flat=True))
    reports = ([pk for pk in group if pk in selected] for group in groups)
    return IdList(pk for own in reports for pk in own[1:])


def copy_condition(flags: Collection[bool], copies: IdList) -> Q:
    is_copy = Q(copies.holds("pk"))
    return Q(*(is_copy if flag else ~is_copy for flag in flags), _connector=Q.OR)
