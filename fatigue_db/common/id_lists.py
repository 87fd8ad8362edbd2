"""Many IDs as one parameter of a query."""

import json
from collections.abc import Iterable
from typing import Any

from django.db.models import BooleanField, F, Func

MAX_LOOKED_UP = 200


class IdList:
    """Django is slow over thousands of parameters, and SQLite limits their number."""

    def __init__(self, ids: Iterable[int]) -> None:
        ordered = sorted(ids)
        self.size, self._text = len(ordered), json.dumps(ordered, separators=(",", ":"))

    def holds(self, field: str, by_index: bool = False) -> Func:
        """A condition for filter(). `by_index` suits a query that filters no other table."""
        return _Among(F(field), ids=self._text, are_many=self.size > MAX_LOOKED_UP and not by_index)


class _Among(Func):
    output_field = BooleanField()

    def as_sql(self, compiler: Any, connection: Any, *_: Any, **__: Any) -> Any:
        column, parameters = compiler.compile(self.source_expressions[0])
        text = self.extra["ids"]
        if connection.vendor == "postgresql":
            # Through an index, a join could go over the whole array for each of its rows. Adding
            # nothing rules that out, and the array is then hashed once.
            column = f"({column} + 0)" if self.extra["are_many"] else column
            return f"{column} = ANY(%s::bigint[])", [*parameters, f"{{{text[1:-1]}}}"]
        return f"{column} IN (SELECT value FROM json_each(%s))", [*parameters, text]
