"""Statistics of fatigue tests, on arrays. Needs numpy and scipy only.

>>> import evaluation
>>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
>>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
>>> result = evaluation.evaluate(stress, cycles)
>>> round(result.strength_characteristic, 1), result.category
(72.5, 71)
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evaluation.bulk import Predictions, predict_each
    from evaluation.categories import CATEGORIES, category_of
    from evaluation.comparison import Compared, compare
    from evaluation.curve import REFERENCE_CYCLES, Curve
    from evaluation.each import EachSeries
    from evaluation.engine import evaluate, evaluate_sample
    from evaluation.errors import EvaluationError, OptionError
    from evaluation.methods import METHODS, Method, curves, explain, working_table
    from evaluation.methods.prediction import prediction_factor
    from evaluation.methods.tolerance import tolerance_factor
    from evaluation.options import Options
    from evaluation.polylines import Polyline
    from evaluation.result import Caution, Censored, Excluded, Result
    from evaluation.sample import CRITERIA, Sample
    from evaluation.version import __version__

__all__ = [
    "CATEGORIES",
    "CRITERIA",
    "METHODS",
    "REFERENCE_CYCLES",
    "Caution",
    "Censored",
    "Compared",
    "Curve",
    "EachSeries",
    "EvaluationError",
    "Excluded",
    "Method",
    "OptionError",
    "Options",
    "Polyline",
    "Predictions",
    "Result",
    "Sample",
    "__version__",
    "category_of",
    "compare",
    "curves",
    "evaluate",
    "evaluate_sample",
    "explain",
    "predict_each",
    "prediction_factor",
    "tolerance_factor",
    "working_table",
]

# The modules that define those names, the quickest to load first. Each is loaded on first use:
# scipy takes half a second, which a caller who wants only the version or an error need not wait.
_MODULES = (
    *("version", "errors", "categories", "curve", "result", "sample", "polylines"),
    *("methods", "methods.prediction", "methods.tolerance", "options"),
    *("engine", "each", "comparison", "bulk"),
)

# Hidden from type checkers, which would take any misspelt name for one that it gives.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
            globals()[name] = next(getattr(one, name) for one in modules if hasattr(one, name))
            return globals()[name]
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
