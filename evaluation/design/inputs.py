"""Re-exports from `evaluation.inputs`, so that this released import path keeps working."""

from evaluation.inputs import columns, number, one_of

__all__ = ["columns", "number", "one_of"]
