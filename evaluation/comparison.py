"""Evaluates the same tests by every method, for comparison."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from evaluation.engine import evaluate_sample
from evaluation.errors import EvaluationError, OptionError
from evaluation.methods import METHODS, Method
from evaluation.methods.base import ADJUSTED
from evaluation.options import DEFAULT_SLOPE, NUMBERS, Options, read_option
from evaluation.result import Result
from evaluation.sample import Sample
from evaluation.selection import Repeats


@dataclass(frozen=True)
class Compared:
    """The outcome of one method in `compare`: its result or its error.

    Attributes
    ----------
    method : Method
        The method.
    options : Options
        The options that it ran with.
    not_applied : tuple of str
        The names of the given options that this method does not take.
    outcome : Result or EvaluationError
        The result, or the reason why the method has none.

    Examples
    --------
    Only `prediction` takes a known standard deviation:

    >>> from evaluation import Sample, compare
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> first, second, *_ = compare(Sample(stress, cycles), {"known_s": 0.2})
    >>> first.method.name, first.outcome.s, first.not_applied
    ('prediction', 0.2, ())
    >>> second.method.name, second.not_applied
    ('regression', ('known_s',))
    """

    method: Method
    options: Options
    not_applied: tuple[str, ...]
    outcome: Result | EvaluationError

    def as_dict(self) -> dict[str, Any]:
        """Return plain JSON values, with either "result" or "error" and "error_code"."""
        return {
            "method": self.method.name,
            "options": asdict(self.options),
            "not_applied": list(self.not_applied),
            **answer_of(self.outcome),
        }


def answer_of(outcome: Result | EvaluationError) -> dict[str, Any]:
    """Return the JSON form of an outcome: "result", or "error" and "error_code"."""
    if isinstance(outcome, Result):
        return {"result": outcome.as_dict()}
    return {"error": outcome.message, "error_code": outcome.code}


def compare(
    sample: Sample,
    options: Options | Mapping[str, Any] | None = None,
    *,
    exclude: Mapping[int, str] | None = None,
    default_slope: float | Callable[[], float] = DEFAULT_SLOPE,
    repeats: Repeats = (),
) -> list[Compared]:
    """Evaluate a sample by every method, each with those of the options that it takes.

    Parameters
    ----------
    sample : Sample
        The tests.
    options : Options or mapping, optional
        Its `method` is ignored. A mapping may combine options that no single method takes together.
        By default, each method uses its own defaults.
    exclude : mapping of int to str, optional
        The positions of tests to leave out, from 0, each with its reason.
    default_slope : float or callable, default 3
        The fixed slope m if the options give none. A function is called only for the methods that
        need it, and an `EvaluationError` from it becomes their outcome.
    repeats : sequence of sequences of int, optional
        Groups of positions that are duplicates of one test, as in `evaluate_sample`.

    Returns
    -------
    list of Compared
        One entry for each method, in the order of `METHODS`. A method that has no result gives its
        error there, and does not raise it.

    Raises
    ------
    OptionError
        If an option is unknown or invalid, or `exclude` or `repeats` is invalid.

    Examples
    --------
    Δσc of the worked example by the first four methods, in MPa:

    >>> from evaluation import Sample, compare
    >>> stress = [265, 265, 265, 202, 202, 202, 139, 139, 108, 108]
    >>> cycles = [42e3, 70e3, 79e3, 107e3, 188e3, 204e3, 537e3, 597e3, 800e3, 1077e3]
    >>> for entry in compare(Sample(stress, cycles))[:4]:
    ...     print(entry.method.name, round(entry.outcome.strength_characteristic, 1))
    prediction 72.5
    regression 71.5
    tolerance 71.3
    likelihood 71.3
    """
    requested = _requested_options(options)
    compared = []
    for method in METHODS.values():
        applicable = {name: value for name, value in requested.items() if method.takes(name, value)}
        method_options = Options(method.name, **applicable)
        outcome: Result | EvaluationError
        try:
            slope = default_slope if method_options.uses_default_slope else DEFAULT_SLOPE
            outcome = evaluate_sample(
                sample,
                method_options,
                exclude=exclude,
                default_slope=slope() if callable(slope) else slope,
                repeats=repeats,
            )
        except EvaluationError as error:
            if error.code in ("exclude", "repeats"):
                raise
            outcome = error
        compared.append(
            Compared(
                method, method_options, tuple(n for n in requested if n not in applicable), outcome
            )
        )
    return compared


def _requested_options(options: Options | Mapping[str, Any] | None) -> dict[str, Any]:
    """Return the options that are set, other than `method`, with their numbers validated."""
    values = asdict(options) if isinstance(options, Options) else dict(options or {})
    if values.get("bound") == ADJUSTED:
        # Options fills in this default, so the other methods do not pass over a choice.
        del values["bound"]
    if unknown := sorted(set(values) - {option.name for option in fields(Options)}):
        raise OptionError(unknown[0], f"There is no option {unknown[0]!r}.")
    return {
        name: read_option(name, value) if name in NUMBERS else value
        for name, value in values.items()
        if name != "method" and value is not None
    }
