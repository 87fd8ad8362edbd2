"""Warnings that a difference between groups may have another cause than the one examined."""

from collections.abc import Iterator, Mapping

import numpy as np

from evaluation.arrays import Flags
from evaluation.grouping import codes_of
from evaluation.influences.failures import Normalised
from evaluation.result import Caution
from evaluation.wording import listed

# Two groups differ if at least this share of one's failures would need another label to match.
UNLIKE = 0.2
# A group is checked for a property only if at least this share of its failures report it.
MOSTLY = 0.5


def doubts(failures: Normalised, groups: Mapping[str, Flags], by_series: bool) -> Iterator[Caution]:
    """Yield warnings about other differences between the groups, too few series and other slopes.

    `by_series` is true if the effect could also be tested with each series counted once.
    """
    yield from _other_differences(failures, groups)
    if not by_series:
        yield Caution(
            "few_series",
            "There are too few series to tell this influence from the usual differences between "
            "series, such as the laboratory, the welder or the batch.",
        )
    slopes = {label: failures.own_slope(where) for label, where in groups.items()}
    if deviating := [
        f"{slope:.1f} for {label}" for label, (slope, deviates) in slopes.items() if deviates
    ]:
        yield Caution(
            "other_slope",
            f"Within the series, the slope is {listed(deviating)}, but the failures were moved "
            f"along m = {failures.slope:g}. The effect then depends on the lives that were tested: "
            "try another slope.",
        )


def _other_differences(failures: Normalised, groups: Mapping[str, Flags]) -> Iterator[Caution]:
    """Yield warnings where the groups differ in, or each mix, one of `failures.companions`."""
    mixed = []
    for name, labels in failures.companions.items():
        codes, values = codes_of(labels)
        known = np.array([value is not None for value in values])[codes]
        # A few labelled failures say little about their group.
        labelled = {
            group: mask & known for group, mask in groups.items() if known[mask].mean() >= MOSTLY
        }
        if not labelled:
            continue
        counts = np.array(
            [np.bincount(codes[mask], minlength=len(values)) for mask in labelled.values()]
        )
        shares = counts / counts.sum(axis=1, keepdims=True)
        distances = np.abs(shares[:, None] - shares).sum(axis=2) / 2
        if distances.max() >= UNLIKE:
            pair = divmod(int(distances.argmax()), len(labelled))
            most_different = int(np.abs(shares[pair[0]] - shares[pair[1]]).argmax())
            first, second = (
                f"{shares[i, most_different] * 100:.0f} % of {list(labelled)[i]}" for i in pair
            )
            yield Caution(
                "groups_also_differ",
                f"The groups also differ in {name}: “{values[most_different]}” holds for {first}, "
                f"but for {second}.",
            )
        elif shares.max(axis=1).min() <= 1 - UNLIKE:
            mixed.append(name)
    if mixed:
        yield Caution(
            "unlike_tests",
            f"The tests differ widely in {listed(mixed)}. Such differences can pass for this "
            "effect, or hide it: narrow the selection to like tests.",
        )
