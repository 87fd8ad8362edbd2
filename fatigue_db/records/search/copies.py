"""Find tests that are copies of other tests.

The `duplicates` app knows them. It is asked through a signal, because `records` may not import it.
"""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet
from django.dispatch import Signal

from fatigue_db.common.id_lists import IdList
from fatigue_db.records.models import FatigueTest

repeated_tests_requested = Signal()


def repeated_tests() -> list[list[int]]:
    """Return groups of IDs that all stand for the same test, each with the original first."""
    responses: Any = repeated_tests_requested.send(FatigueTest)
    return [group for _, groups in responses for group in groups]


def copies_among(tests: QuerySet[FatigueTest]) -> IdList:
    """Return the IDs of the copies among these tests: all but the first of each group.

    If the original is not among them, the first copy stands in for it, so the test is not lost.
    """
    groups = repeated_tests()
    repeated = IdList(pk for group in groups for pk in group)
    selected = set(tests.filter(repeated.holds("pk")).order_by().values_list("pk", flat=True))
    selected_groups = ([pk for pk in group if pk in selected] for group in groups)
    return IdList(pk for group in selected_groups for pk in group[1:])


def copy_condition(flags: Collection[bool], copies: IdList) -> Q:
    """Return a condition that matches copies (flag True), other tests (False), or both."""
    is_copy = Q(copies.holds("pk"))
    return Q(*(is_copy if flag else ~is_copy for flag in flags), _connector=Q.OR)
