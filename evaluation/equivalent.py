"""Variable-amplitude tests, at the constant range that would have done the same damage.

A test's stress range is the largest of its spectrum, and its cycles count all blocks. Its
equivalent range is that times the spectrum's fullness, for the slope of the evaluation.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evaluation.arrays import Flags
from evaluation.errors import EvaluationError, not_converged
from evaluation.options import Options
from evaluation.result import Caution, Result
from evaluation.sample import Sample
from evaluation.wording import counted

MAX_ROUNDS = 100
SAME_SLOPE = 1e-7
AS_GIVEN = "variable_amplitude"


def evaluate_equivalent(
    sample: Sample,
    own: Flags,
    options: Options,
    default_slope: float,
    evaluate: Callable[[Sample], Result],
) -> Result:
    """`evaluate` gives the result of the tests at `own`, which are of constant amplitude by then.

    A free slope and the ranges depend on each other, so the fit is repeated until they agree.
    """
    if not options.applied_method.straight:
        raise EvaluationError(
            "spectrum_needs_a_line",
            "An equivalent stress range needs a curve with one slope. Choose another method, or "
            "leave out the series with a spectrum.",
        )
    slope = options.fixed_slope(default_slope) or default_slope
    for _ in range(MAX_ROUNDS):
        result = evaluate(sample.at_equivalent_range(slope))
        if abs(result.slope - slope) < SAME_SLOPE:
            return replace(result, warnings=_cautions(sample, own, result))
        slope = result.slope
    raise not_converged()


def _cautions(sample: Sample, own: Flags, result: Result) -> tuple[Caution, ...]:
    assert sample.spectra is not None
    rows = np.delete(np.flatnonzero(own), [test.index for test in result.excluded]).tolist()
    spectra = [sample.spectra[row] for row in rows if sample.spectra[row]]
    if not spectra:
        return result.warnings
    values = sorted(spectrum.fullness(result.slope) for spectrum in set(spectra))
    span = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (values[0], values[-1])))
    message = (
        f"Evaluated at the equivalent stress range: {counted(len(spectra), 'test')} under a "
        f"spectrum, at {span} times the largest range (Miner's rule with m = {result.slope:.3g}, "
        "a damage sum of 1 and no cut-off)."
    )
    cautions = [Caution("equivalent_range", message)]
    # The usual warning says of all variable-amplitude tests that they were used as given.
    kinds = sample.traits.get("amplitude", [None] * len(sample))
    if as_given := sum(kinds[row] == "variable" and not sample.spectra[row] for row in rows):
        message = (
            f"Used as given: {counted(as_given, 'variable-amplitude test')} without a spectrum. "
            "The result is not a constant-amplitude strength."
        )
        cautions.append(Caution(AS_GIVEN, message))
    return (*cautions, *(caution for caution in result.warnings if caution.code != AS_GIVEN))


# Earlier releases used this name.
MOST_ROUNDS = MAX_ROUNDS
