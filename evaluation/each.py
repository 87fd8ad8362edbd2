"""Evaluates each series of a sample on its own, by any method."""

from collections.abc import Hashable, Mapping

import numpy as np

from evaluation.equivalent import evaluate_equivalent
from evaluation.errors import EvaluationError
from evaluation.groups import Groups
from evaluation.options import DEFAULT_SLOPE, Options
from evaluation.result import Result
from evaluation.sample import Sample


class EachSeries:
    """Evaluates each series of a sample on its own.

    The results are those of `evaluate_sample` for each series, but the array work is done once for
    all of them.

    Parameters
    ----------
    sample : Sample
        The tests of all series.
    options : Options, optional
        How to evaluate. Default `Options()`.
    exclude : mapping of int to str, optional
        The tests to leave out, each with its reason. These positions count from 0 in the whole
        sample, while the positions in a result count within its series.

    Attributes
    ----------
    series : list
        The sample's distinct `series_ids`, or else its series names, in order of appearance.
    lives : Lives
        The cycles of every test in the sample, for the chosen failure criterion.

    Raises
    ------
    EvaluationError
        If a test belongs to no series.
    OptionError
        If `exclude` is invalid.

    Examples
    --------
    The worked example, and a second series of only one test:

    >>> from evaluation import EachSeries, Sample
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> each = EachSeries(Sample([*stress, 150], [*cycles, 4e5], series=["A"] * 10 + ["B"]))
    >>> round(each.result("A").strength_characteristic, 1)
    72.5
    >>> each.outcomes()["B"].code
    'too_few_failures'
    """

    def __init__(
        self,
        sample: Sample,
        options: Options | None = None,
        *,
        exclude: Mapping[int, str] | None = None,
    ) -> None:
        keys = sample.series_ids.tolist()
        self.series: list[Hashable] = list(dict.fromkeys(keys))
        self._group_numbers = {key: number for number, key in enumerate(self.series)}
        if None in self._group_numbers:
            raise EvaluationError(
                "series_unknown", f"Test {keys.index(None) + 1} belongs to no series."
            )
        group = np.fromiter(map(self._group_numbers.__getitem__, keys), np.intp, len(keys))
        self._groups = Groups(sample, options or Options(), group, exclude)
        self.lives = self._groups.lives
        self._arguments = sample, options or Options(), group, exclude
        spectra = () if sample.spectra is None else sample.spectra
        self._groups_with_spectrum = {
            number for number, spectrum in zip(group.tolist(), spectra, strict=False) if spectrum
        }

    def result(self, series: Hashable, default_slope: float = DEFAULT_SLOPE) -> Result:
        """Return the result of one series, with `default_slope` as m if the options give none.

        Raises EvaluationError if there is no result, as for a series without tests.
        """
        number = self._group_numbers.get(series, -1)
        if number not in self._groups_with_spectrum:
            return self._groups.result(number, default_slope)
        sample, options, group, exclude = self._arguments
        return evaluate_equivalent(
            sample,
            group == number,
            options,
            default_slope,
            lambda tests: Groups(tests, options, group, exclude).result(number, default_slope),
        )

    def outcomes(self) -> dict[Hashable, Result | EvaluationError]:
        """Return the result or the error of every series, by its ID or name."""
        outcomes: dict[Hashable, Result | EvaluationError] = {}
        for series in self.series:
            try:
                outcomes[series] = self.result(series)
            except EvaluationError as error:
                outcomes[series] = error.with_traceback(None)
        return outcomes
