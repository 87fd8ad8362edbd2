"""Which tests count, and why the others do not."""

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
# What these leave out of least squares is known to have outlasted some cycles.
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

# Groups of positions that each report one and the same test, the preferred report first.
Repeats = Sequence[Sequence[int]]
# The first fields of Excluded.
Naming = tuple[int, int | None, str | None, str | None, float]
Reasons = dict[int, tuple[str, str]]


@dataclass(frozen=True)
class Selection:
    """`used` marks the failures. Every other test is either censored or excluded, by position."""

    lives: Lives
    used: Flags
    excluded: dict[int, Excluded]
    censored: dict[int, Censored]


def select(
    sample: Sample, options: Options, exclude: Mapping[int, str], repeats: Repeats, places: Integers
) -> Selection:
    """The failures that the method may use. Every other test gets the first reason to apply.

    `places` holds the index by which a result names each test.
    """
    lives = sample.lives(options.criterion)
    reasons = _reasons(sample, lives, options, exclude)
    for index, kept in _stand_ins(repeats, reasons, options, len(sample)).items():
        reasons[index] = ("duplicate", _counted_once(sample, lives, kept))
    used = np.ones(len(sample), dtype=bool)
    used[list(reasons)] = False
    columns = (places, sample.ids, sample.series, sample.specimen, sample.stress_range)
    names: Iterable[Naming] = zip(*(column[~used].tolist() for column in columns), strict=True)
    censoring, limit = _censoring(options), options.runout_limit
    excluded, censored = {}, {}
    for index, name, cycles in zip(
        sorted(reasons), names, lives.cycles[~used].tolist(), strict=True
    ):
        code, reason = reasons[index]
        if code not in censoring:
            excluded[index] = Excluded(*name, cycles, code, reason)
            continue
        outlasted, reason = _outlasted(cycles, limit, reason)
        censored[index] = Censored(*name, outlasted, code, reason)
    return Selection(lives, used, excluded, censored)


def repeated_failures(
    sample: Sample, options: Options, exclude: Mapping[int, str], repeats: Repeats
) -> list[int]:
    """The positions that are left out for no other reason than being duplicates."""
    reasons = _reasons(sample, sample.lives(options.criterion), options, exclude)
    return sorted(_stand_ins(repeats, reasons, options, len(sample)))


@lru_cache(maxsize=256)
def _outlasted(cycles: float, limit: float | None, reason: str) -> tuple[float, str]:
    """Cached, as most run-outs are stopped at one of a few round counts."""
    outlasted = min(cycles, limit or cycles)
    where = ", the run-out limit" if outlasted < cycles else ""
    return outlasted, f"{reason} It counts as having outlasted {outlasted:,.0f} cycles{where}."


def _censoring(options: Options) -> tuple[str, ...]:
    return CENSORING if options.applied_method.censors else ()


def _reasons(sample: Sample, lives: Lives, options: Options, exclude: Mapping[int, str]) -> Reasons:
    reasons = {
        index: ("by_user", reason.strip() or NO_REASON)
        for index, reason in _checked_positions(exclude, len(sample)).items()
    }

    def leave_out(where: Flags, code: str, reason: str) -> None:
        why = code, reason
        for index in where.nonzero()[0].tolist():
            reasons.setdefault(index, why)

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


def _stand_ins(repeats: Repeats, reasons: Reasons, options: Options, size: int) -> dict[int, int]:
    """For each repeated test, the one that counts in its place: a failure, if there is one."""
    positions = [index for group in repeats for index in group]
    in_range = all(isinstance(i, int | np.integer) and 0 <= i < size for i in positions)
    if not in_range or len(set(positions)) < len(positions):
        raise OptionError("repeats", f"Name positions from 0 to {size - 1}, and each only once.")
    usable = (
        [int(i) for i in group if i not in reasons]
        + [int(i) for i in group if i in reasons and reasons[i][0] in _censoring(options)]
        for group in repeats
    )
    return {index: group[0] for group in usable for index in group[1:]}


def _counted_once(sample: Sample, lives: Lives, kept: int) -> str:
    where = f" in “{sample.series[kept]}”" if sample.series[kept] else ""
    return (
        f"Confirmed duplicate: the same test counts{where}, at {sample.stress_range[kept]:g} MPa "
        f"and {lives.cycles[kept]:,.0f} cycles."
    )


def _checked_positions(exclude: Mapping[int, str], size: int) -> dict[int, str]:
    if not isinstance(exclude, Mapping):
        raise OptionError("exclude", 'Give each position with its reason: {3: "Overloaded."}.')
    for index in exclude:
        if not isinstance(index, int | np.integer) or not 0 <= index < size:
            raise OptionError(
                "exclude", f"There is no test at position {index!r}: they are 0 to {size - 1}."
            )
    return {int(index): str(reason or "") for index, reason in exclude.items()}


def too_few_failures(size: int, tally: Mapping[str, int], censors: bool = False) -> EvaluationError:
    """`tally` counts the tests that are not usable failures, by their code."""
    left = size - sum(tally.values())
    message = f"At least {MIN_FAILURES} failures are needed, but "
    if tally:
        causes = listed(f"{count} {_TALLY_WORDS[code]}" for code, count in tally.items())
        rest = " as such. Censored or left out" if censors else ". Left out"
        message += f"{left} of {counted(size, 'test')} can be used{rest}: {causes}."
    else:
        message += f"there {'is' if size == 1 else 'are'} {counted(size, 'test')}."
    return EvaluationError("too_few_failures", message)


# Earlier releases used this name.
FEWEST_FAILURES = MIN_FAILURES
