"""The register of methods."""

from evaluation.methods import prediction, regression
from evaluation.methods.base import Method
from evaluation.result import Result
from evaluation.working import Step

METHODS = {method.name: method for method in (prediction.METHOD, regression.METHOD)}
DEFAULT_METHOD = prediction.METHOD.name

__all__ = ["DEFAULT_METHOD", "METHODS", "Method", "explain"]


def explain(result: Result) -> list[Step]:
    """Each formula behind a result, with its numbers in."""
    return METHODS[result.method].steps(result)
