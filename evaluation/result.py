"""The result of an evaluation, and its JSON form."""

from dataclasses import dataclass, field, fields
from typing import Any, Self

from evaluation.curve import Curve


@dataclass(frozen=True)
class Caution:
    """A warning: the result was computed, but there is a reason to distrust it.

    Attributes
    ----------
    code : str
        The reason, for programs, such as "few_failures".
    message : str
        The reason, for people.

    Examples
    --------
    >>> from evaluation import evaluate
    >>> warning = evaluate([200, 150, 100], [1e5, 3e5, 8e5]).warnings[0]
    >>> warning.code, warning.message
    ('few_failures', 'Only 3 failures were used; a category should rest on at least 10.')
    """

    code: str
    message: str


@dataclass(frozen=True)
class Excluded:
    """A test that was left out of an evaluation, and why.

    Attributes
    ----------
    index : int
        Its position among the tests given, from 0.
    test : int or None
        Its entry in the sample's `ids`.
    series, specimen : str or None
        Its labels in the sample.
    stress_range : float
        In MPa. For a test with a spectrum, this is the equivalent range.
    cycles : float
        The number of cycles that it ran.
    code : str
        The reason, for programs: "by_user", "runout", "no_cycles_for_criterion",
        "beyond_runout_limit", "location_not_reported", "failed_elsewhere" or "duplicate".
    reason : str
        The reason, for people.

    Examples
    --------
    The default method leaves out run-outs:

    >>> from evaluation import evaluate
    >>> result = evaluate([200, 150, 100, 60], [1e5, 3e5, 8e5, 1e7], [False, False, False, True])
    >>> [(test.index, test.code) for test in result.excluded]
    [(3, 'runout')]
    """

    index: int
    test: int | None
    series: str | None
    specimen: str | None
    stress_range: float
    cycles: float
    code: str
    reason: str


@dataclass(frozen=True)
class Censored(Excluded):
    """A test that is used only as having outlasted a number of cycles.

    Attributes
    ----------
    index, test, series, specimen, stress_range
        As in `Excluded`. The stress range is in MPa.
    cycles : float
        The cycles that it counts as having outlasted: those it ran, but at most the run-out limit.
    code : str
        The reason, for programs: "runout", "beyond_runout_limit" or "failed_elsewhere".
    reason : str
        The reason, for people.

    Examples
    --------
    A run-out at 10 million cycles is censored at the default run-out limit of 5 million:

    >>> from evaluation import evaluate
    >>> stress, cycles = [200, 150, 100, 60], [1e5, 3e5, 8e5, 1e7]
    >>> result = evaluate(stress, cycles, [False, False, False, True], method="likelihood")
    >>> [(test.index, test.code, test.cycles) for test in result.censored]
    [(3, 'runout', 5000000.0)]
    """


@dataclass(frozen=True)
class Result:
    """The result of an evaluation: the S-N line, its strengths, and the warnings.

    The mean line is log N = log a − m log S, with S in MPa and logarithms to base 10. For a method
    with a bent curve, `slope`, `log_a`, `s` and `k` describe only the tangent at 2 million cycles.

    Attributes
    ----------
    method : str
        The name of the method that ran, a key of `METHODS`.
    n : int
        The number of tests used: the failures and the censored tests.
    slope : float
        The slope m.
    slope_fixed : bool
        True if the slope was fixed, False if it was fitted.
    log_a : float
        The intercept of the mean line: log10 of the cycles at 1 MPa.
    s : float
        The standard deviation of log10 N about the mean line.
    k : float
        The number of standard deviations from the mean line down to the characteristic line.
    log_a_characteristic : float
        The intercept of the characteristic line, log a − k s.
    strength_mean, strength_characteristic : float
        Δσm and Δσc: the stress ranges of the two lines at 2 million cycles, in MPa.
    category : int or None
        The detail category that Δσc reaches, in MPa. None below 36 MPa.
    free_slope : float or None
        The least-squares slope of the failures. None if they are all on one stress level.
    correlation : float or None
        The correlation of log S with log N among the failures. None if either does not vary.
    excluded : tuple of Excluded, default ()
        The tests that were left out.
    warnings : tuple of Caution, default ()
        Reasons to distrust the result.
    extra : dict, default {}
        Further values that are specific to the method.
    censored : tuple of Censored, default ()
        The tests that are used only as having outlasted their cycles.

    Examples
    --------
    The worked example:

    >>> from evaluation import Result, evaluate
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> result = evaluate(stress, cycles)
    >>> round(result.log_a, 3), round(result.s, 4), round(result.k, 3)
    (12.104, 0.1156, 1.923)
    >>> round(result.strength_mean, 2), result.category
    (85.94, 71)
    >>> Result.from_dict(result.as_dict()) == result
    True
    """

    method: str
    n: int
    slope: float
    slope_fixed: bool
    log_a: float
    s: float
    k: float
    log_a_characteristic: float
    strength_mean: float
    strength_characteristic: float
    category: int | None
    free_slope: float | None
    correlation: float | None
    excluded: tuple[Excluded, ...] = ()
    warnings: tuple[Caution, ...] = ()
    extra: dict[str, Any] = field(default_factory=dict)
    censored: tuple[Censored, ...] = ()

    @property
    def n_failures(self) -> int:
        """The number of failures used."""
        return self.n - len(self.censored)

    @property
    def mean_curve(self) -> Curve:
        """The mean line, which passes through Δσm at 2 million cycles."""
        return Curve(self.log_a, self.slope)

    @property
    def characteristic_curve(self) -> Curve:
        """The characteristic line, which passes through Δσc at 2 million cycles."""
        return Curve(self.log_a_characteristic, self.slope)

    def as_dict(self) -> dict[str, Any]:
        """Return plain JSON values, with the keys of `extra` beside the common ones."""
        censored = [dict(vars(test)) for test in self.censored]
        return {
            **{name: getattr(self, name) for name in _SCALAR_FIELDS},
            **self.extra,
            **({"censored": censored} if censored else {}),
            "excluded": [dict(vars(test)) for test in self.excluded],
            "warnings": [dict(vars(warning)) for warning in self.warnings],
        }

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        """Rebuild a result from the output of `as_dict`. Unknown keys go into `extra`."""
        remaining = dict(values)
        return cls(
            **{name: remaining.pop(name) for name in _SCALAR_FIELDS},
            excluded=tuple(Excluded(**test) for test in remaining.pop("excluded")),
            warnings=tuple(Caution(**warning) for warning in remaining.pop("warnings")),
            censored=tuple(Censored(**test) for test in remaining.pop("censored", ())),
            extra=remaining,
        )


_SCALAR_FIELDS = [
    entry.name
    for entry in fields(Result)
    if entry.name not in ("excluded", "warnings", "extra", "censored")
]
