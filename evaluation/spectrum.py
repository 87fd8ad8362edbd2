"""A load spectrum: blocks of cycles, each at one stress range."""

import re
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Floats
from evaluation.errors import EvaluationError
from evaluation.inputs import columns, number

# Far beyond anything real, and near enough for every power to stay a number.
STRESS_RANGES = (1e-9, 1e6)
COUNTS = (1e-12, 1e18)
_NUMBER = r"\s*(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)\s*"
WRITTEN_BLOCK = re.compile(f"{_NUMBER}:{_NUMBER}", re.ASCII)
# A count such as 10.000 is ten to some writers, and ten thousand to others.
AMBIGUOUS_COUNT = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Spectrum:
    """Blocks, the largest stress range first. Those of one range are joined.

    A block without cycles or without a range is no load, and is dropped: the empty top class of
    a count must not pass for the largest range.
    """

    def __init__(self, stress_range: ArrayLike, cycles: ArrayLike) -> None:
        ranges, counts = columns("invalid_spectrum", stress_ranges=stress_range, cycles=cycles)
        _require_within(ranges, "stress range", *STRESS_RANGES)
        _require_within(counts, "count of cycles", *COUNTS)
        loaded = (ranges > 0) & (counts > 0)
        if not loaded.any():
            raise EvaluationError(
                "empty_spectrum",
                "The spectrum is empty: it needs a block with a stress range and cycles above 0.",
            )
        levels, block = np.unique(-ranges[loaded], return_inverse=True)
        self.stress_range: Floats = -levels
        self.cycles: Floats = np.bincount(block, counts[loaded]).astype(np.float64)

    @classmethod
    def from_text(cls, text: str) -> Self:
        """From the line that a series keeps, of ranges with cycles: "180: 2000; 150: 10000"."""
        ranges, counts = [], []
        for written in filter(str.strip, re.split(r"[;\n]", text)):
            block = WRITTEN_BLOCK.fullmatch(written)
            if not block or AMBIGUOUS_COUNT.fullmatch(block[2]):
                raise EvaluationError(
                    "invalid_spectrum",
                    f"{written.strip()[:40]!r} is no clear block. Write each stress range with its "
                    "cycles, without thousands separators: 180: 2000; 150: 10000",
                )
            ranges.append(float(block[1]))
            counts.append(float(block[2]))
        return cls(ranges, counts)

    def as_text(self) -> str:
        counts = (f"{count:.12g}" for count in self.cycles)
        clear = (count + "0" * bool(AMBIGUOUS_COUNT.fullmatch(count)) for count in counts)
        return "; ".join(f"{s:.12g}: {n}" for s, n in zip(self.stress_range, clear, strict=True))

    @property
    def largest(self) -> float:
        return float(self.stress_range[0])

    @property
    def total(self) -> float:
        return float(self.cycles.sum())

    @property
    def ratios(self) -> Floats:
        return self.stress_range / self.largest

    def with_largest(self, largest_range: Any) -> "Spectrum":
        """The same shape at another height."""
        largest = number("largest_range", "The largest stress range", largest_range, 0.001, 1e4)
        return Spectrum(self.ratios * largest, self.cycles)

    def fullness(self, slope: float) -> float:
        """v: the constant range that does the same damage on a line, over the largest range."""
        return float(np.average(self.ratios**slope, weights=self.cycles) ** (1 / slope))

    def fullness_corrected(self, slope: float) -> float:
        """Warkenthin's v′, which sums the spectrum in horizontal slices."""
        heights = -np.diff(self.ratios, append=0)
        return float(heights @ (self.cycles.cumsum() / self.total) ** (1 / slope))


def _require_within(values: Floats, words: str, low: float, high: float) -> None:
    for faulty, fault in (
        (values < 0, "negative"),
        (values > high, "too large"),
        ((values > 0) & (values < low), "too small"),
    ):
        if faulty.any():
            place = int(faulty.argmax())
            raise EvaluationError(
                "invalid_spectrum",
                f"The {words} of block {place + 1} is {fault}: {values[place]:g}.",
            )
