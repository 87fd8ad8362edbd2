"""From tests and options to a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evaluation.equivalent import evaluate_equivalent
from evaluation.groups import Groups
from evaluation.options import DEFAULT_SLOPE, Options
from evaluation.result import Result
from evaluation.sample import Sample
from evaluation.selection import Repeats


def evaluate(
    stress_range: ArrayLike,
    cycles: ArrayLike | Mapping[str, ArrayLike],
    runout: ArrayLike | None = None,
    *,
    exclude: Mapping[int, str] | None = None,
    **options: Any,
) -> Result:
    """Evaluate tests given as plain arrays. Further keywords are those of Options.

    Raises EvaluationError, with the cause, where no sound result exists.
    """
    return evaluate_sample(
        Sample(stress_range, cycles, runout), Options(**options), exclude=exclude
    )


def evaluate_sample(
    sample: Sample,
    options: Options | None = None,
    *,
    exclude: Mapping[int, str] | None = None,
    default_slope: float = DEFAULT_SLOPE,
    repeats: Repeats = (),
) -> Result:
    """Evaluate a sample. `exclude` maps positions of tests, from 0, to why they are left out.

    Each group of positions in `repeats` reports one test. Only its first usable member counts.
    """
    together = np.zeros(len(sample), dtype=np.intp)
    chosen = options or Options()

    def result_of(tests: Sample) -> Result:
        return Groups(tests, chosen, together, exclude, repeats).result(0, default_slope)

    if sample.spectra is None:
        return result_of(sample)
    return evaluate_equivalent(sample, together == 0, chosen, default_slope, result_of)
