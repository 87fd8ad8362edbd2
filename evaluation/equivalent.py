"""Evaluates variable-amplitude tests at the constant stress range that does the same damage.

A test's stress range is the largest of its spectrum, and its cycles count all blocks. Its
equivalent range is that stress range times the spectrum's fullness, for the slope of the
evaluation.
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
# The code of the warning that variable-amplitude tests were used without conversion.
AS_GIVEN = "variable_amplitude"


def evaluate_equivalent(
    sample: Sample,
    own: Flags,
    options: Options,
    default_slope: float,
    evaluate: Callable[[Sample], Result],
) -> Result:
    """Return the result of the tests that `own` marks, at their equivalent stress ranges.

    `evaluate` receives the whole sample, converted to constant amplitude, and returns the result of
    those tests. A free slope and the ranges depend on each other, so the fit is repeated until they
    agree.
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
            return replace(result, warnings=_warnings(sample, own, result))
        slope = result.slope
    raise not_converged()


def _warnings(sample: Sample, selected: Flags, result: Result) -> tuple[Caution, ...]:
    """Return the result's warnings, with those about equivalent stress ranges added."""
    assert sample.spectra is not None
    rows = np.delete(np.flatnonzero(selected), [test.index for test in result.excluded]).tolist()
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
    warnings = [Caution("equivalent_range", message)]
    # Replace the usual warning, which says that all variable-amplitude tests were used as given.
    amplitudes = sample.traits.get("amplitude", [None] * len(sample))
    if as_given := sum(amplitudes[row] == "variable" and not sample.spectra[row] for row in rows):
        message = (
            f"Used as given: {counted(as_given, 'variable-amplitude test')} without a spectrum. "
            "The result is not a constant-amplitude strength."
        )
        warnings.append(Caution(AS_GIVEN, message))
    return (*warnings, *(warning for warning in result.warnings if warning.code != AS_GIVEN))


# Earlier releases used this name.
MOST_ROUNDS = MAX_ROUNDS
