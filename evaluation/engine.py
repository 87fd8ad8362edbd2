"""The entry points: evaluate tests given as arrays, or as a Sample."""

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
    """Evaluate fatigue tests given as plain arrays.

    Parameters
    ----------
    stress_range : array_like
        The stress range of each test (not the amplitude), in MPa.
    cycles : array_like or mapping of str to array_like
        The number of cycles of each test, or one such array for each failure criterion, as in
        `Sample`.
    runout : array_like of bool, optional
        True for a test that was stopped without failure. By default, all tests failed, except those
        with cycles for N6.
    exclude : mapping of int to str, optional
        The positions of tests to leave out, from 0, each with its reason.
    **options
        The fields of `Options`, such as `method` and `slope`. The default is the prediction bound
        of EN 1990 annex D with the slope 3.

    Returns
    -------
    Result
        The S-N line, the strengths in MPa, the detail category and any warnings.

    Raises
    ------
    OptionError
        If an option or `exclude` is invalid.
    EvaluationError
        If the tests are invalid or give no sound result, as with fewer than 3 failures.

    See Also
    --------
    evaluate_sample : The same for tests with series, failure locations or spectra.

    Examples
    --------
    The worked example, with the slope 3 and then with a fitted slope:

    >>> from evaluation import evaluate
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> result = evaluate(stress, cycles)
    >>> round(result.strength_characteristic, 1), result.category
    (72.5, 71)
    >>> result = evaluate(stress, cycles, slope="free")
    >>> round(result.slope, 3), round(result.strength_characteristic, 1)
    (3.102, 71.5)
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
    """Evaluate the tests of a sample together.

    Parameters
    ----------
    sample : Sample
        The tests.
    options : Options, optional
        How to evaluate. Default `Options()`: the prediction bound of EN 1990 annex D.
    exclude : mapping of int to str, optional
        The positions of tests to leave out, from 0, each with its reason.
    default_slope : float, default 3
        The fixed slope m if the options give none and the method does not fit one by default.
    repeats : sequence of sequences of int, optional
        Groups of positions that are duplicates of one test. Only the first usable member of each
        group is used, and a failure is preferred to a censored test.

    Returns
    -------
    Result
        The S-N line, the strengths in MPa, the detail category and any warnings.

    Raises
    ------
    OptionError
        If `exclude` or `repeats` is invalid.
    EvaluationError
        If the tests give no sound result, as with fewer than 3 failures.

    Examples
    --------
    The tolerance bound of the worked example, at 95 % survival and 75 % confidence:

    >>> from evaluation import Options, Sample, evaluate_sample
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> result = evaluate_sample(Sample(stress, cycles), Options(method="tolerance"))
    >>> round(result.strength_characteristic, 2)
    71.31
    """
    single_group = np.zeros(len(sample), dtype=np.intp)
    chosen_options = options or Options()

    def result_of(tests: Sample) -> Result:
        return Groups(tests, chosen_options, single_group, exclude, repeats).result(
            0, default_slope
        )

    if sample.spectra is None:
        return result_of(sample)
    return evaluate_equivalent(sample, single_group == 0, chosen_options, default_slope, result_of)
