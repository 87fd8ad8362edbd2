"""Selects the tests that an evaluation uses, and records why the others are left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from evaluation.arrays import Flags, Integers
from evaluation.errors import EvaluationError, OptionError
from evaluation.options import Options
from evaluation.result import Censored, Excluded
from evaluation.sample import CRITERIA, Lives, Sample
from evaluation.wording import counted, listed

MIN_FAILURES = 3
# Tests with these codes are known to have outlasted some cycles, so a method may censor them.
CENSORING = ("runout", "beyond_runout_limit", "failed_elsewhere")
NO_REASON = "Left out on request; no reason was given."

_TALLY_WORDS = {
    "by_user": "on request",
    "runout": "as run-out",
    "no_cycles_for_criterion": "without cycles for the chosen criterion",
    "beyond_runout_limit": "beyond the run-out limit",
    "location_not_reported": "with no failure location reported",
    "failed_elsewhere": "failed elsewhere",
    "duplicate": "as duplicate",
}

# Groups of positions that are duplicates of one test, with the preferred one first.
Repeats = Sequence[Sequence[int]]
# The first fields of Excluded.
Naming = tuple[int, int | None, str | None, str | None, float]
# The code and the message for each test that is not a usable failure, by position.
Reasons = dict[int, tuple[str, str]]


@dataclass(frozen=True)
class Selection:
    """The tests of a sample, divided into failures, censored tests and excluded tests.

    `used` marks the failures. `excluded` and `censored` are keyed by position in the sample.
    """

    lives: Lives
    used: Flags
    excluded: dict[int, Excluded]
    censored: dict[int, Censored]


def select(
    sample: Sample, options: Options, exclude: Mapping[int, str], repeats: Repeats, places: Integers
) -> Selection:
    """Select the failures that the method may use; censor or exclude every other test.

    Each of those gets the first reason that applies. `places` gives the index by which a result
    refers to each test.
    """
    lives = sample.lives(options.criterion)
    reasons = _exclusion_reasons(sample, lives, options, exclude)
    for index, kept in _duplicates(repeats, reasons, options, len(sample)).items():
        reasons[index] = ("duplicate", _duplicate_reason(sample, lives, kept))
    used = np.ones(len(sample), dtype=bool)
    used[list(reasons)] = False
    columns = (places, sample.ids, sample.series, sample.specimen, sample.stress_range)
    names: Iterable[Naming] = zip(*(column[~used].tolist() for column in columns), strict=True)
    censoring, limit = _censoring_codes(options), options.runout_limit
    excluded, censored = {}, {}
    for index, name, cycles in zip(
        sorted(reasons), names, lives.cycles[~used].tolist(), strict=True
    ):
        code, reason = reasons[index]
        if code not in censoring:
            excluded[index] = Excluded(*name, cycles, code, reason)
            continue
        outlasted, reason = _censor_at_limit(cycles, limit, reason)
        censored[index] = Censored(*name, outlasted, code, reason)
    return Selection(lives, used, excluded, censored)


def repeated_failures(
    sample: Sample, options: Options, exclude: Mapping[int, str], repeats: Repeats
) -> list[int]:
    """Return the positions of the tests that are left out only because they are duplicates."""
    reasons = _exclusion_reasons(sample, sample.lives(options.criterion), options, exclude)
    return sorted(_duplicates(repeats, reasons, options, len(sample)))


@lru_cache(maxsize=256)
def _censor_at_limit(cycles: float, limit: float | None, reason: str) -> tuple[float, str]:
    """Return the cycles at which a test is censored, and its reason with that number added.

    Cached, because most run-outs are stopped at one of a few round counts.
    """
    outlasted = min(cycles, limit or cycles)
    where = ", the run-out limit" if outlasted < cycles else ""
    return outlasted, f"{reason} It counts as having outlasted {outlasted:,.0f} cycles{where}."


def _censoring_codes(options: Options) -> tuple[str, ...]:
    return CENSORING if options.applied_method.censors else ()


def _exclusion_reasons(
    sample: Sample, lives: Lives, options: Options, exclude: Mapping[int, str]
) -> Reasons:
    """Return the first reason that applies to each test that is not a usable failure."""
    reasons = {
        index: ("by_user", reason.strip() or NO_REASON)
        for index, reason in _validated_exclusions(exclude, len(sample)).items()
    }

    def leave_out(where: Flags, code: str, reason: str) -> None:
        entry = code, reason
        for index in where.nonzero()[0].tolist():
            reasons.setdefault(index, entry)

    if options.criterion and options.applied_method.censors:
        leave_out(
            lives.runout & sample.may_have_passed(options.criterion),
            "no_cycles_for_criterion",
            f"No cycles are given for {options.criterion}, which this run-out may have passed.",
        )
    leave_out(
        lives.runout & sample.cracked_runouts(),
        "runout",
        "Run-out: the test was stopped, though it had reached an earlier criterion.",
    )
    leave_out(lives.runout, "runout", "Run-out: the test was stopped without failure.")
    if options.criterion:
        leave_out(
            lives.criterion != options.criterion,
            "no_cycles_for_criterion",
            f"No cycles are given for {options.criterion} ({CRITERIA[options.criterion]}).",
        )
    if limit := options.runout_limit:
        reason = f"Failed beyond the run-out limit of {limit:,.0f} cycles."
        leave_out(lives.cycles > limit, "beyond_runout_limit", reason)
    if wanted := options.failure_location:
        for location in set(sample.failure_location.tolist()) - {wanted}:
            where = sample.failure_location == location
            if location is None:
                leave_out(where, "location_not_reported", "The failure location is not reported.")
            else:
                reason = f"The failure location is “{location}”, not “{wanted}”."
                leave_out(where, "failed_elsewhere", reason)
    return reasons


def _duplicates(repeats: Repeats, reasons: Reasons, options: Options, size: int) -> dict[int, int]:
    """Map each duplicate's position to that of the test used instead: a failure, if possible."""
    positions = [index for group in repeats for index in group]
    in_range = all(isinstance(i, int | np.integer) and 0 <= i < size for i in positions)
    if not in_range or len(set(positions)) < len(positions):
        raise OptionError("repeats", f"Name positions from 0 to {size - 1}, and each only once.")
    usable = (
        [int(i) for i in group if i not in reasons]
        + [int(i) for i in group if i in reasons and reasons[i][0] in _censoring_codes(options)]
        for group in repeats
    )
    return {index: group[0] for group in usable for index in group[1:]}


def _duplicate_reason(sample: Sample, lives: Lives, kept: int) -> str:
    where = f" in “{sample.series[kept]}”" if sample.series[kept] else ""
    return (
        f"Confirmed duplicate: the same test counts{where}, at {sample.stress_range[kept]:g} MPa "
        f"and {lives.cycles[kept]:,.0f} cycles."
    )


def _validated_exclusions(exclude: Mapping[int, str], size: int) -> dict[int, str]:
    if not isinstance(exclude, Mapping):
        raise OptionError("exclude", 'Give each position with its reason: {3: "Overloaded."}.')
    for index in exclude:
        if not isinstance(index, int | np.integer) or not 0 <= index < size:
            raise OptionError(
                "exclude", f"There is no test at position {index!r}: they are 0 to {size - 1}."
            )
    return {int(index): str(reason or "") for index, reason in exclude.items()}


def too_few_failures(size: int, tally: Mapping[str, int], censors: bool = False) -> EvaluationError:
    """Return the error for too few failures among `size` tests.

    `tally` counts the tests that are not usable failures, by their code.
    """
    usable = size - sum(tally.values())
    message = f"At least {MIN_FAILURES} failures are needed, but "
    if tally:
        reasons = listed(f"{count} {_TALLY_WORDS[code]}" for code, count in tally.items())
        lead_in = " as such. Censored or left out" if censors else ". Left out"
        message += f"{usable} of {counted(size, 'test')} can be used{lead_in}: {reasons}."
    else:
        message += f"there {'is' if size == 1 else 'are'} {counted(size, 'test')}."
    return EvaluationError("too_few_failures", message)


# Earlier releases used this name.
FEWEST_FAILURES = MIN_FAILURES
