"""Reasons why a difference between groups may have another cause."""

from collections.abc import Iterator, Mapping

import numpy as np

from evaluation.arrays import Flags
from evaluation.grouping import codes_of
from evaluation.influences.failures import Normalised
from evaluation.result import Caution
from evaluation.wording import listed

# The share of a group's failures that would need another label for two groups to be alike.
UNLIKE = 0.2
MOSTLY = 0.5


def doubts(failures: Normalised, groups: Mapping[str, Flags], by_series: bool) -> Iterator[Caution]:
    """`by_series` says that the finding could be checked with each series counted once."""
    yield from _other_differences(failures, groups)
    if not by_series:
        yield Caution(
            "few_series",
            "There are too few series to tell this influence from the usual differences between "
            "series, such as the laboratory, the welder or the batch.",
        )
    slopes = {label: failures.own_slope(where) for label, where in groups.items()}
    if off := [f"{slope:.1f} for {label}" for label, (slope, is_off) in slopes.items() if is_off]:
        yield Caution(
            "other_slope",
            f"Within the series, the slope is {listed(off)}, but the failures were moved along "
            f"m = {failures.slope:g}. The effect then depends on the lives that were tested: try "
            "another slope.",
        )


def _other_differences(failures: Normalised, groups: Mapping[str, Flags]) -> Iterator[Caution]:
    mixed = []
    for name, labels in failures.companions.items():
        codes, values = codes_of(labels)
        known = np.array([value is not None for value in values])[codes]
        # A few labelled failures say little about their group.
        told = {g: own & known for g, own in groups.items() if known[own].mean() >= MOSTLY}
        if not told:
            continue
        counts = np.array([np.bincount(codes[own], minlength=len(values)) for own in told.values()])
        shares = counts / counts.sum(axis=1, keepdims=True)
        apart = np.abs(shares[:, None] - shares).sum(axis=2) / 2
        if apart.max() >= UNLIKE:
            pair = divmod(int(apart.argmax()), len(told))
            telling = int(np.abs(shares[pair[0]] - shares[pair[1]]).argmax())
            first, second = (f"{shares[i, telling] * 100:.0f} % of {list(told)[i]}" for i in pair)
            yield Caution(
                "groups_also_differ",
                f"The groups also differ in {name}: “{values[telling]}” holds for {first}, but "
                f"for {second}.",
            )
        elif shares.max(axis=1).min() <= 1 - UNLIKE:
            mixed.append(name)
    if mixed:
        yield Caution(
            "unlike_tests",
            f"The tests differ widely in {listed(mixed)}. Such differences can pass for this "
            "effect, or hide it: narrow the selection to like tests.",
        )
