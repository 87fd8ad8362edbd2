"""Statistical evaluation of fatigue tests given as arrays. Needs only numpy and scipy.

Start with `evaluate`. S is the stress range in MPa, N the number of cycles, and log is to base 10.
The S-N line is log N = log a − m log S. A strength is the stress range of a line at 2 million
cycles: Δσm for the mean line, Δσc for the characteristic line.

"The worked example" in these docstrings is the ten tests below. Their published evaluation by EN
1990 annex D gives log a = 12.104, Δσc = 72.4 MPa (72.467 without rounding along the way) and detail
category 71.

Examples
--------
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
# scipy takes half a second, and a caller who wants only the version or an error should not wait.
_MODULES = (
    *("version", "errors", "categories", "curve", "result", "sample", "polylines"),
    *("methods", "methods.prediction", "methods.tolerance", "options"),
    *("engine", "each", "comparison", "bulk"),
)

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            modules = (import_module(f"{__name__}.{module}") for module in _MODULES)
            globals()[name] = next(
                getattr(module, name) for module in modules if hasattr(module, name)
            )
            return globals()[name]
        if name.isidentifier() and find_spec(f"{__name__}.{name}"):
            return import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
