"""The released import path of `evaluation.inputs`."""

from evaluation.inputs import columns, number, one_of

__all__ = ["columns", "number", "one_of"]
