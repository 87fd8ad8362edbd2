"""A prediction bound for pooled sources that allows for scatter between sources and series.

The series of one paper share a laboratory and a way of measuring. On a line of fixed slope, log a
= μ + v(source) + u(series) + e. Δσc bounds a new test from a new source.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from evaluation import working
from evaluation.arrays import Floats, Integers
from evaluation.errors import EvaluationError
from evaluation.grouping import codes_of
from evaluation.methods import between_series
from evaluation.methods.base import Assumptions, Fit, Formula, Method
from evaluation.nested_components import NestedComponents, nested_components
from evaluation.observations import Observations
from evaluation.result import Caution, Result
from evaluation.table import Column
from evaluation.wording import counted, listed
from evaluation.working import Step, figure, value_figure

MIN_SOURCES = 3
FEW_SOURCES = 10


def fit(tests: Observations, assumed: Assumptions) -> Fit:
    """Fit a line of fixed slope, with the scatter of sources, series and tests found by REML."""
    assert assumed.slope is not None, "Options refuses a free slope"
    source, series = _levels(tests)
    sizes, means, squares = between_series.series_sums(tests.failures, assumed.slope, series)
    firsts = np.unique(series, return_index=True)[1]
    owner = source[firsts]
    variances = nested_components(sizes.astype(float), means, squares, owner)
    count = int(source.max()) + 1
    if not tests.failures.sum_of_squares(assumed.slope):
        variances = NestedComponents(variances.mean, 0.0, 0.0, 0.0, 0.0, count - 1.0)
    s = math.sqrt(variances.source + variances.between + variances.within)
    quantile, k = between_series.factors(s, variances.of_mean, variances.degrees_of_freedom, count)
    return Fit(
        slope=assumed.slope,
        log_a=variances.mean,
        s=s,
        k=k,
        extra={
            "n_sources": count,
            "n_series": len(sizes),
            "s_source": math.sqrt(variances.source),
            "s_between": math.sqrt(variances.between),
            "s_within": math.sqrt(variances.within),
            "variance_of_mean": variances.of_mean,
            "degrees_of_freedom": variances.degrees_of_freedom,
            "quantile": quantile,
            "sum_of_squares_within": squares,
            "source_means": _source_means(tests, source, owner, sizes, means, variances),
        },
        warnings=(
            *_design_warnings(tests, firsts, count),
            *(_scatter_warnings(variances) if s else ()),
        ),
        conflicting_slope=between_series.conflicting_slope(tests.failures, series, assumed.slope),
        slope_basis=" within the series",
    )


def _levels(tests: Observations) -> tuple[Integers, Integers]:
    """Return the code of each failure's source and of its series, or refuse the tests.

    A series lies within its source: papers often give their series the same names.
    """
    if tests.source_ids is None:
        raise _too_few_sources("no sources are named")
    source, sources = codes_of(tests.source_ids)
    if sources == [None]:
        raise _too_few_sources("no sources are named")
    if None in sources:
        unknown = source == sources.index(None)
        names = dict.fromkeys(f"“{name}”" for name in tests.series_names[unknown].tolist() if name)
        raise EvaluationError(
            "source_unknown",
            "This method needs every test's source, and none is given for "
            f"{counted(int(unknown.sum()), 'failure')}{f' of {listed(names)}' if names else ''}.",
        )
    if len(sources) < MIN_SOURCES:
        raise _too_few_sources(f"the failures come from {len(sources)}")
    if len(sources) == len(source):
        raise EvaluationError(
            "one_failure_per_source",
            "Each source has a single failure, so scatter within a source cannot be told from "
            "scatter between them. Use the method prediction.",
        )
    between_series.require_known_series(tests)
    named, labels = codes_of(tests.series_ids)
    return source, np.unique(source * len(labels) + named, return_inverse=True)[1]


def _too_few_sources(actual: str) -> EvaluationError:
    return EvaluationError(
        "too_few_sources",
        f"At least {MIN_SOURCES} sources are needed to estimate the scatter between them, "
        f"but {actual}.",
    )


def _source_means(
    tests: Observations,
    source: Integers,
    owner: Integers,
    sizes: Integers,
    means: Floats,
    variances: NestedComponents,
) -> list[dict[str, object]]:
    """Return each source's weighted mean of log a, and its share of the weight in μ."""
    names = tests.source_ids if tests.source_names is None else tests.source_names
    assert names is not None
    spread = variances.between + variances.within / sizes
    if spread.all():
        inner = 1 / spread
        weights = 1 / (variances.source + 1 / np.bincount(owner, inner))
    else:
        inner, weights = np.ones(len(sizes)), np.ones(owner.max() + 1)
    columns = {
        "source": names[np.unique(source, return_index=True)[1]],
        "n_series": np.bincount(owner),
        "n": np.bincount(source),
        "log_a": np.bincount(owner, inner * means) / np.bincount(owner, inner),
        "weight": weights / weights.sum(),
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _design_warnings(tests: Observations, firsts: Integers, sources: int) -> Iterator[Caution]:
    """Yield what the numbers of sources and series call for. `firsts` has a row for each series."""
    if sources < FEW_SOURCES:
        yield Caution(
            "few_sources",
            f"Only {sources} sources were used, so the scatter between sources is poorly known.",
        )
    if len(firsts) == sources:
        yield Caution(
            "one_series_per_source",
            "Each source has a single series, so scatter between series cannot be told from "
            "scatter between sources. s_source holds both, which is all that Δσc needs.",
        )
    if len(firsts) == tests.failures.n:
        yield Caution(
            "one_failure_per_series",
            "Each series has a single failure, so scatter between series cannot be told from "
            "scatter within them. s_within holds both, which is all that Δσc needs.",
        )
    keys, names = tests.series_ids[firsts].tolist(), tests.series_names[firsts].tolist()
    uses = Counter(keys)
    if shared := dict.fromkeys(
        f"“{name or key}”"
        for key, name in zip(keys, names, strict=True)
        if key is not None and uses[key] > 1
    ):
        yield Caution(
            "series_in_several_sources",
            f"The tests of {listed(shared)} name more than one source, and count as a separate "
            "series in each. If they are one series, give all its tests its first source.",
        )


def _scatter_warnings(variances: NestedComponents) -> Iterator[Caution]:
    if variances.source == 0:
        yield Caution(
            "no_scatter_between_sources",
            "The sources differ no more than the scatter of their series and tests explains, so "
            "the scatter between them is estimated as zero. Other laboratories may still differ.",
        )
    if variances.within == 0:
        yield between_series.EXACT_SERIES


def steps(result: Result) -> list[Step]:
    extra = result.extra
    scatters = [figure(extra[key]) for key in ("s_source", "s_between", "s_within")]
    source, between, within = scatters
    return [
        working.slope_step(result),
        Step("Failures used", "n", "", "", str(result.n)),
        Step("Series used", "g", "", "", str(extra["n_series"])),
        Step("Sources used", "q", "", "", str(extra["n_sources"])),
        Step("Standard deviation between sources, by REML", "s_source", "", "", source),
        Step(
            "Standard deviation between the series of a source, by REML",
            "s_between",
            "",
            "",
            between,
        ),
        Step("Standard deviation within a series, by REML", "s_within", "", "", within),
        Step(
            "Mean line. Series j has the weight wⱼ = 1 / (s_between² + s_within² / nⱼ) in its "
            "source, and source i the weight Wᵢ = 1 / (s_source² + 1 / Σ wⱼ)",
            "log a",
            "Σ Wᵢ · (weighted mean log a of source i) / Σ Wᵢ",
            "",
            value_figure(result.log_a),
        ),
        working.mean_strength_step(result),
        Step("Variance of log a", "Var", "1 / Σ Wᵢ", "", f"{extra['variance_of_mean']:.7f}"),
        Step(
            "Standard deviation of a test from a new source",
            "s",
            "√(s_source² + s_between² + s_within²)",
            f"√({source}² + {between}² + {within}²)",
            figure(result.s),
        ),
        *between_series.bound_steps(result),
    ]


def columns(result: Result, tests: Observations) -> list[Column]:
    """Return the columns of `between-series`, and the mean and the weight of each test's source."""
    source, series = _levels(tests)
    of_source = {
        key: np.array([entry[key] for entry in result.extra["source_means"]])[source]
        for key in ("log_a", "weight")
    }
    return [
        *between_series.series_columns(result, tests, series),
        Column(
            "source_log_a",
            "Source's log a",
            "The mean of the series' log a in the test's source, with the weights wⱼ.",
            of_source["log_a"],
        ),
        Column(
            "source_weight",
            "Source's weight",
            "Wᵢ / Σ Wᵢ: the share of the test's source in the mean line.",
            of_source["weight"],
        ),
    ]


METHOD = Method(
    name="between-sources",
    title="Prediction bound with scatter between sources",
    when_to_use="Use it to pool the series of three or more papers or reports.",
    claim="One test from a new source outlasts the characteristic line with a probability of "
    "about 95 %.",
    fit=fit,
    steps=steps,
    columns=columns,
    uses_sources=True,
    description=(
        "The series of one paper are alike, too. This method gives each of at least 3 sources its "
        "own offset v, and each series its own offset u within its first source. It fits the three "
        "kinds of scatter by REML, and bounds a new test from a new source, with Satterthwaite’s "
        "degrees of freedom ν:",
        Formula(
            "log a = μ + v_{source} + u_{series} + e\n"
            "log aₖ = μ − t(0.95, ν) · √(s²_{source} + s²_{between} + s²_{within} + Var μ)"
        ),
    ),
)
