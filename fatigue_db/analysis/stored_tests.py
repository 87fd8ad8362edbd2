"""Reads the copy of the tests that an outcome keeps."""

from typing import Any

import numpy as np

from evaluation.sample import STOPPED, Lives
from fatigue_db.analysis.models import Outcome


def stored_rows(outcome: Outcome) -> list[dict[str, Any]]:
    """One dictionary for each test, which also says whether the result rests on it."""
    names = list(outcome.tests)
    left_out = {test["index"] for test in outcome.result["excluded"]} if outcome.result else None
    return [
        {**dict(zip(names, row, strict=True)), "used": left_out is not None and i not in left_out}
        for i, row in enumerate(zip(*outcome.tests.values(), strict=True))
    ]


def stored_lives(outcome: Outcome) -> Lives:
    criteria = np.array(outcome.tests["life_criterion"], dtype=object)
    return Lives(np.array(outcome.tests["life"], dtype=float), criteria, criteria == STOPPED)
