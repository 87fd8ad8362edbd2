"""Test whether a property, such as the treatment or the thickness, influences fatigue strength.

`Normalised` moves the failures to 2 million cycles. `compare_groups` then compares groups of
them, and `fit_trend` fits their strength to a number.
"""

from evaluation.influences.failures import Normalised, normalised_strengths
from evaluation.influences.findings import Conclusion, Effect, Group, Influence, Trend
from evaluation.influences.grouped import compare_groups
from evaluation.influences.trend import fit_trend

__all__ = [
    "Conclusion",
    "Effect",
    "Group",
    "Influence",
    "Normalised",
    "Trend",
    "compare_groups",
    "fit_trend",
    "normalised_strengths",
]
