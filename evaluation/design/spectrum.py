"""The released import path of `evaluation.spectrum`."""

from evaluation.spectrum import AMBIGUOUS_COUNT, COUNTS, STRESS_RANGES, WRITTEN_BLOCK, Spectrum

__all__ = ["AMBIGUOUS_COUNT", "COUNTS", "STRESS_RANGES", "WRITTEN_BLOCK", "Spectrum"]
