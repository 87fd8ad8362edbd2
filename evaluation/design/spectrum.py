"""Re-exports from `evaluation.spectrum`, so that this released import path keeps working."""

from evaluation.spectrum import AMBIGUOUS_COUNT, COUNTS, STRESS_RANGES, WRITTEN_BLOCK, Spectrum

__all__ = ["AMBIGUOUS_COUNT", "COUNTS", "STRESS_RANGES", "WRITTEN_BLOCK", "Spectrum"]
