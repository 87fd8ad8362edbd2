"""Filtering a query by many IDs that are passed as a single SQL parameter."""

import json
from collections.abc import Iterable
from typing import Any

from django.db.models import BooleanField, F, Func

MAX_INDEX_LOOKUPS = 200


class IdList:
    """A list of IDs that a query receives as one parameter.

    Django is slow with thousands of parameters, and SQLite limits their number.
    """

    def __init__(self, ids: Iterable[int]) -> None:
        ordered = sorted(ids)
        self.size, self._text = len(ordered), json.dumps(ordered, separators=(",", ":"))

    def holds(self, field: str, by_index: bool = False) -> Func:
        """Return a condition for filter(): the value of `field` is one of the IDs.

        `by_index` lets PostgreSQL use the field's index even for a long list. It suits a query that
        filters no other table.
        """
        return _InIdList(
            F(field), ids=self._text, are_many=self.size > MAX_INDEX_LOOKUPS and not by_index
        )


class _InIdList(Func):
    output_field = BooleanField()

    def as_sql(self, compiler: Any, connection: Any, *_: Any, **__: Any) -> Any:
        column, parameters = compiler.compile(self.source_expressions[0])
        text = self.extra["ids"]
        if connection.vendor == "postgresql":
            # With an index, a join could scan the whole array for each of its rows. "+ 0" rules
            # out the index, and the array is then hashed once.
            column = f"({column} + 0)" if self.extra["are_many"] else column
            return f"{column} = ANY(%s::bigint[])", [*parameters, f"{{{text[1:-1]}}}"]
        return f"{column} IN (SELECT value FROM json_each(%s))", [*parameters, text]
