"""A load spectrum: blocks of cycles, each at one stress range."""

import re
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from evaluation.arrays import Floats
from evaluation.errors import EvaluationError
from evaluation.inputs import columns, number

# The allowed ranges: far wider than any real load, but narrow enough that no power overflows.
STRESS_RANGES = (1e-9, 1e6)
COUNTS = (1e-12, 1e18)
_NUMBER = r"\s*(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)\s*"
WRITTEN_BLOCK = re.compile(f"{_NUMBER}:{_NUMBER}", re.ASCII)
# A count such as 10.000 is ten to some writers, and ten thousand to others.
AMBIGUOUS_COUNT = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Spectrum:
    """A load spectrum: blocks of cycles, each at one stress range.

    Blocks are sorted with the largest range first, and those of equal range are merged. A block
    with zero cycles or zero range is dropped, so that an empty top class of a cycle count is not
    taken for the largest range.

    Parameters
    ----------
    stress_range : array_like
        The stress range of each block, in MPa.
    cycles : array_like
        The number of cycles in each block.

    Attributes
    ----------
    stress_range, cycles : ndarray of float
        The blocks after sorting and merging, in MPa and cycles.

    Raises
    ------
    EvaluationError
        With the code "invalid_spectrum" if a value is missing, negative or out of range, or the
        lengths differ. With "empty_spectrum" if no block remains.

    Examples
    --------
    A spectrum for which Warkenthin gives v = 0.298 and v′ = 0.450, with the slope 4:

    >>> from evaluation.spectrum import Spectrum
    >>> spectrum = Spectrum(
    ...     [200, 190, 170, 145, 115, 85, 55, 25], [1, 8, 140, 1360, 1e4, 4.6e4, 1.4e5, 3.025e5]
    ... )
    >>> round(spectrum.fullness(4), 3), round(spectrum.fullness_corrected(4), 3)
    (0.298, 0.45)
    >>> Spectrum.from_text("150: 10000; 180: 2000").as_text()
    '180: 2000; 150: 10000'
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
        """Parse blocks written as "MPa: cycles", such as "180: 2000; 150: 10000".

        This is the form stored on a series. Blocks are separated by semicolons or line breaks.
        Raises EvaluationError if a block is malformed or its count is ambiguous, as 10.000 is.
        """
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
        """Return the blocks as "MPa: cycles", in the form that `from_text` reads."""
        counts = (f"{count:.12g}" for count in self.cycles)
        unambiguous = (count + "0" * bool(AMBIGUOUS_COUNT.fullmatch(count)) for count in counts)
        return "; ".join(
            f"{s:.12g}: {n}" for s, n in zip(self.stress_range, unambiguous, strict=True)
        )

    @property
    def largest(self) -> float:
        """The largest stress range, in MPa."""
        return float(self.stress_range[0])

    @property
    def total(self) -> float:
        """The number of cycles in all blocks together."""
        return float(self.cycles.sum())

    @property
    def ratios(self) -> Floats:
        """The stress range of each block divided by the largest."""
        return self.stress_range / self.largest

    def with_largest(self, largest_range: Any) -> "Spectrum":
        """Return the spectrum scaled so that its largest stress range is this one, in MPa.

        Raises OptionError unless that is a number from 0.001 to 10,000.
        """
        largest = number("largest_range", "The largest stress range", largest_range, 0.001, 1e4)
        return Spectrum(self.ratios * largest, self.cycles)

    def fullness(self, slope: float) -> float:
        """Return the fullness v: the equivalent stress range divided by the largest range.

        The equivalent range is the constant one that does the same damage on a line of this slope.
        """
        return float(np.average(self.ratios**slope, weights=self.cycles) ** (1 / slope))

    def fullness_corrected(self, slope: float) -> float:
        """Return Warkenthin's corrected fullness v′, a ratio, for a line of this slope.

        It sums the spectrum in horizontal slices.
        """
        heights = -np.diff(self.ratios, append=0)
        return float(heights @ (self.cycles.cumsum() / self.total) ** (1 / slope))


def _require_within(values: Floats, label: str, low: float, high: float) -> None:
    for invalid, description in (
        (values < 0, "negative"),
        (values > high, "too large"),
        ((values > 0) & (values < low), "too small"),
    ):
        if invalid.any():
            index = int(invalid.argmax())
            raise EvaluationError(
                "invalid_spectrum",
                f"The {label} of block {index + 1} is {description}: {values[index]:g}.",
            )
