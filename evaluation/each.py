"""Each series of a sample on its own, by any method."""

from collections.abc import Hashable, Mapping

import numpy as np

from evaluation.equivalent import evaluate_equivalent
from evaluation.errors import EvaluationError
from evaluation.groups import Groups
from evaluation.options import DEFAULT_SLOPE, Options
from evaluation.result import Result
from evaluation.sample import Sample


class EachSeries:
    """Gives what `evaluate_sample` gives for each series, but shares the work on arrays.

    `series` lists the sample's `series_ids`, or else its names, in the order of appearance.
    `exclude` counts positions in the whole sample; a result counts them within its series.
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
        self._numbers = {key: number for number, key in enumerate(self.series)}
        if None in self._numbers:
            raise EvaluationError(
                "series_unknown", f"Test {keys.index(None) + 1} belongs to no series."
            )
        group = np.fromiter(map(self._numbers.__getitem__, keys), np.intp, len(keys))
        self._groups = Groups(sample, options or Options(), group, exclude)
        self.lives = self._groups.lives
        self._given = sample, options or Options(), group, exclude
        spectra = () if sample.spectra is None else sample.spectra
        self._with_spectrum = {n for n, one in zip(group.tolist(), spectra, strict=False) if one}

    def result(self, series: Hashable, default_slope: float = DEFAULT_SLOPE) -> Result:
        """Raises EvaluationError where there is none, as for a series without tests."""
        number = self._numbers.get(series, -1)
        if number not in self._with_spectrum:
            return self._groups.result(number, default_slope)
        sample, options, group, exclude = self._given
        return evaluate_equivalent(
            sample,
            group == number,
            options,
            default_slope,
            lambda tests: Groups(tests, options, group, exclude).result(number, default_slope),
        )

    def outcomes(self) -> dict[Hashable, Result | EvaluationError]:
        outcomes: dict[Hashable, Result | EvaluationError] = {}
        for series in self.series:
            try:
                outcomes[series] = self.result(series)
            except EvaluationError as refusal:
                outcomes[series] = refusal.with_traceback(None)
        return outcomes
