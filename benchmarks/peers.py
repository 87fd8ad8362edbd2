"""The same fits by pyLife, lifelines and statsmodels, in our symbols."""

import math
import warnings

import numpy as np
import pandas as pd
from lifelines import LogNormalAFTFitter
from pylife.materialdata.woehler import Elementary
from statsmodels.regression.mixed_linear_model import MixedLM

from evaluation import Sample
from evaluation.arrays import Floats
from evaluation.options import DEFAULT_RUNOUT_LIMIT

LN_10 = math.log(10)


def pylife_table(sample: Sample) -> pd.DataFrame:
    cycles = sample.lives().cycles
    return pd.DataFrame({"load": sample.stress_range, "cycles": cycles, "fracture": ~sample.runout})


def pylife_slope(table: pd.DataFrame) -> float | None:
    """Return pyLife's slope, or None if pyLife raises an error."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return float(Elementary(table).analyze()["k_1"])
        except (ValueError, IndexError, ZeroDivisionError):
            return None


def lifelines_table(sample: Sample) -> pd.DataFrame:
    """Return the tests for lifelines, censored at the run-out limit as `likelihood` does."""
    cycles = sample.lives().cycles
    return pd.DataFrame(
        {
            "x": np.log10(sample.stress_range),
            "cycles": np.minimum(cycles, DEFAULT_RUNOUT_LIMIT),
            "failed": ~sample.runout & (cycles <= DEFAULT_RUNOUT_LIMIT),
        }
    )


def lifelines_line(table: pd.DataFrame) -> tuple[float, float, float]:
    """Return m, log a and s as lifelines fits them."""
    with warnings.catch_warnings(action="ignore"):
        found = LogNormalAFTFitter().fit(table, "cycles", "failed").params_
    return (
        -found["mu_", "x"] / LN_10,
        found["mu_", "Intercept"] / LN_10,
        math.exp(found["sigma_", "Intercept"]) / LN_10,
    )


def statsmodels_components(log_a: Floats, series: list[int]) -> tuple[float, float, float]:
    """Return μ, s_between and s_within as statsmodels fits them, by REML."""
    with warnings.catch_warnings(action="ignore"):
        found = MixedLM(log_a, np.ones(len(log_a)), series).fit(reml=True, method="powell")
    return found.fe_params[0], math.sqrt(found.cov_re[0, 0]), math.sqrt(found.scale)
