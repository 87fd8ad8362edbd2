"""The result classes of `compare_groups` and `fit_trend`."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from evaluation.result import Caution

# The confidence level of all intervals. A test is significant if p < 1 − LEVEL.
LEVEL = 0.95


class Conclusion(StrEnum):
    """Whether the failures show an influence, at the 5 % significance level.

    Attributes
    ----------
    EFFECT
        The effect is significant. If series could be counted too, both tests agree.
    NO_EVIDENCE
        No significant effect was found, which does not prove that there is none.
    UNCERTAIN
        Counting failures and counting whole series disagree, in significance or direction.

    Examples
    --------
    >>> from evaluation import influences
    >>> influences.Conclusion("no_evidence") is influences.Conclusion.NO_EVIDENCE
    True
    """

    EFFECT = "effect"
    NO_EVIDENCE = "no_evidence"
    UNCERTAIN = "uncertain"


@dataclass(frozen=True)
class Effect:
    """A ratio of two mean strengths, with its 95 % confidence interval.

    With more than two groups, the interval is widened by Bonferroni's rule for all pairs.

    Attributes
    ----------
    ratio : float
        The ratio: 1 means no effect, and 1.2 a strength that is 20 % higher.
    low : float
        The lower end of the interval, as a ratio.
    high : float
        The upper end of the interval, as a ratio.

    Examples
    --------
    With m = 3, eight times the life is twice the strength. The interval is that of
    `scipy.stats.ttest_ind` on log aᵢ, as a ratio of strengths:

    >>> from evaluation import influences
    >>> failures = influences.Normalised([100] * 6, [1e5, 2e5, 4e5, 8e5, 16e5, 32e5])
    >>> effect = influences.compare_groups(failures, ["A"] * 3 + ["B"] * 3, "A").effect
    >>> round(effect.ratio, 2), round(effect.low, 2), round(effect.high, 2)
    (2.0, 1.18, 3.38)
    """

    ratio: float
    low: float
    high: float


@dataclass(frozen=True)
class Significance:
    """The result of one significance test.

    `unit` says what counts as independent: "failures" or "series". `symbol` is "t" or "F".
    """

    name: str
    unit: str
    symbol: str
    statistic: float
    degrees_of_freedom: tuple[float, ...]
    p: float
    effect: Effect

    @property
    def is_significant(self) -> bool:
        """Whether p is below 0.05."""
        return self.p < 1 - LEVEL


@dataclass(frozen=True)
class Group:
    """The statistics of one group of failures in the result of `compare_groups`.

    Attributes
    ----------
    label : str
        The group's label.
    n : int
        The number of failures.
    series : int
        The number of series that they come from.
    log_a : float
        The mean of log aᵢ = log N + m log S, with N in cycles and S in MPa.
    s : float
        The sample standard deviation of log aᵢ.
    strength_mean : float
        The mean strength at 2 million cycles that follows from `log_a`, in MPa.
    own_slope : float or None
        The slope m fitted within the group's series. None if the failures give no slope.
    effect : Effect or None
        The group's strength divided by the reference group's. None for the reference group.
    effect_by_series : Effect or None
        The same with each series counted once. Also None if the scatter between series cannot
        be estimated.

    Examples
    --------
    The geometric mean life of group A is 2e5 cycles, so its strength is 100 · 0.1^(1/3) MPa:

    >>> from evaluation import influences
    >>> failures = influences.Normalised([100] * 6, [1e5, 2e5, 4e5, 8e5, 16e5, 32e5])
    >>> group = influences.compare_groups(failures, ["A"] * 3 + ["B"] * 3, "A").groups[0]
    >>> group.label, group.n, round(group.strength_mean, 1)
    ('A', 3, 46.4)
    """

    label: str
    n: int
    series: int
    log_a: float
    s: float
    strength_mean: float
    own_slope: float | None
    effect: Effect | None
    effect_by_series: Effect | None


@dataclass(frozen=True)
class Trend:
    """The line that `fit_trend` fits: log a = intercept + gradient · x.

    Attributes
    ----------
    scale : str
        "linear" if x is the value itself, or "logarithmic" if x is its logarithm to base 10.
    intercept : float
        log a at x = 0, with N in cycles and S in MPa.
    gradient : float
        The change in log a per unit of x.
    gradient_interval : tuple of float
        The 95 % confidence interval of the gradient.
    start : float
        The 5 % quantile of the values, in their unit; their minimum if both quantiles are equal.
    end : float
        The 95 % quantile, or likewise the maximum. The result's effects are the strength at
        `end` divided by that at `start`.
    band : list of tuple of float
        Points for drawing the line: the value, the mean strength in MPa, and the lower and upper
        ends of its 95 % confidence interval in MPa.

    Examples
    --------
    Each doubling of the thickness halves the life, so the gradient is −1:

    >>> from evaluation import influences
    >>> failures = influences.Normalised([100] * 6, [16e5, 32e5, 8e5, 16e5, 4e5, 8e5])
    >>> thickness = [10, 10, 20, 20, 40, 40]
    >>> trend = influences.fit_trend(failures, thickness, scale="logarithmic").trend
    >>> round(trend.gradient, 3), trend.start, trend.end
    (-1.0, 10.0, 40.0)
    """

    scale: str
    intercept: float
    gradient: float
    gradient_interval: tuple[float, float]
    start: float
    end: float
    band: list[tuple[float, float, float, float]]


@dataclass(frozen=True)
class Influence:
    """The result of `compare_groups` or `fit_trend`.

    Attributes
    ----------
    slope : float
        The fixed slope m along which the failures were moved.
    n : int
        The number of failures used.
    conclusion : Conclusion
        Whether the failures show an effect.
    verdict : str
        The conclusion and the size of the effect, in words.
    tests : list of Significance
        The significance tests. The first counts each failure and leads the verdict. If there
        are enough series, the last counts each series once.
    groups : list of Group
        The compared groups, the reference first. Empty for a trend.
    trend : Trend or None
        The fitted line. None for a comparison of groups.
    warnings : list of Caution
        Other possible causes of the effect, and groups that were left out.

    Examples
    --------
    The significant effect comes with a warning, because no series were given:

    >>> from evaluation import influences
    >>> failures = influences.Normalised([100] * 6, [1e5, 2e5, 4e5, 8e5, 16e5, 32e5])
    >>> result = influences.compare_groups(failures, ["A"] * 3 + ["B"] * 3)
    >>> result.n, result.conclusion.value, [warning.code for warning in result.warnings]
    (6, 'effect', ['few_series'])
    """

    slope: float
    n: int
    conclusion: Conclusion
    verdict: str
    tests: list[Significance]
    groups: list[Group]
    trend: Trend | None
    warnings: list[Caution]

    @property
    def effect(self) -> Effect:
        """The ratio of strengths from the first of `tests`, with its 95 % interval."""
        return self.tests[0].effect

    @property
    def p(self) -> float:
        """The p-value of the first of `tests`, from 0 to 1."""
        return self.tests[0].p

    def as_dict(self) -> dict[str, Any]:
        """Return the result as JSON-ready data, with `effect` and `p`; strengths are in MPa."""
        return {**asdict(self), "effect": asdict(self.effect), "p": self.p}
