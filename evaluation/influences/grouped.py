"""Two groups by the t-test on log aᵢ, and more by an analysis of variance."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from evaluation.arrays import Flags
from evaluation.errors import EvaluationError, OptionError
from evaluation.grouping import codes_of
from evaluation.influences.doubts import doubts
from evaluation.influences.failures import Normalised
from evaluation.influences.findings import Effect, Group, Influence, Significance
from evaluation.influences.statistics import Estimate, Means, no_scatter, t_test
from evaluation.influences.verdict import BY_SERIES, BY_TESTS, conclusion_of, verdict_of
from evaluation.result import Caution
from evaluation.selection import MIN_FAILURES
from evaluation.wording import counted, listed

MAX_GROUPS = 12


def compare_groups(
    failures: Normalised, labels: Sequence[str | None], reference: str | None = None
) -> Influence:
    """A label of None is in no group. The reference is by default the largest group.

    Raises EvaluationError unless two groups have at least 3 failures each.
    """
    members, notes = _members(failures, labels, reference)
    names = list(members)
    of_tests = Means([failures.log_a[own] for own in members.values()])
    of_series = Means([failures.series_means(failures.log_a, own) for own in members.values()])
    if not of_tests.varies:
        raise no_scatter()
    comparisons = math.comb(len(names), 2)

    def effect(estimate: Estimate) -> Effect:
        return Effect(*map(failures.ratio_of, (estimate.value, *estimate.interval(comparisons))))

    def by_series(one: int, other: int) -> Estimate:
        return of_series.welch(one, other) or of_series.student(one, other)

    groups = [
        Group(
            label=label,
            n=int(of_tests.sizes[place]),
            series=int(of_series.sizes[place]),
            log_a=float(of_tests.means[place]),
            s=math.sqrt(of_tests.squares[place] / (of_tests.sizes[place] - 1)),
            strength_mean=failures.strength_of(float(of_tests.means[place])),
            own_slope=failures.own_slope(own)[0],
            effect=effect(of_tests.student(place, 0)) if place else None,
            effect_by_series=effect(by_series(place, 0)) if place and of_series.varies else None,
        )
        for place, (label, own) in enumerate(members.items())
    ]
    if len(names) == 2:
        tests = list(_t_tests(of_tests, of_series, effect))
        way = "stronger" if tests[0].effect.ratio > 1 else "weaker"
        found = f"In these tests, “{names[1]}” is {way} than “{names[0]}”."
        compared = f"Mean strength of “{names[1]}” against “{names[0]}”"
    else:
        order = np.argsort(of_tests.means)
        pair = int(order[-1]), int(order[0])
        tests = [_f_test(BY_TESTS, of_tests, effect(of_tests.student(*pair)))]
        if of_series.varies:
            tests.append(_f_test(BY_SERIES, of_series, effect(by_series(*pair))))
        found = f"The strength differs between these {len(names)} groups."
        compared = f"The strongest, “{names[pair[0]]}”, against the weakest, “{names[pair[1]]}”"
    quoted = {f"“{label}”": own for label, own in members.items()}
    return Influence(
        slope=failures.slope,
        n=int(of_tests.sizes.sum()),
        conclusion=conclusion_of(tests),
        verdict=verdict_of(tests, found, compared),
        tests=tests,
        groups=groups,
        trend=None,
        warnings=[*doubts(failures, quoted, of_series.varies), *notes],
    )


def _t_tests(
    of_tests: Means, of_series: Means, effect: Callable[[Estimate], Effect]
) -> Iterator[Significance]:
    student, welch = "Student’s t-test", "Welch’s t-test"
    found = [(student, BY_TESTS, of_tests.student(1, 0)), (welch, BY_TESTS, of_tests.welch(1, 0))]
    if estimate := of_series.welch(1, 0):
        found.append((welch, BY_SERIES, estimate))
    elif of_series.varies:
        found.append((student, BY_SERIES, of_series.student(1, 0)))
    return (t_test(name, unit, own, effect(own)) for name, unit, own in found if own)


def _f_test(unit: str, means: Means, effect: Effect) -> Significance:
    return Significance("Analysis of variance", unit, "F", *means.analysis_of_variance(), effect)


def _members(
    failures: Normalised, labels: Sequence[str | None], reference: str | None
) -> tuple[dict[str, Flags], list[Caution]]:
    """The groups that are compared, the reference first; and what is said of the others."""
    codes, values = codes_of(failures.one_each(labels))
    sizes = dict(zip(values, np.bincount(codes).tolist(), strict=True))
    named = sorted((label for label in values if label is not None), key=lambda x: -sizes[x])
    large = [label for label in named if sizes[label] >= MIN_FAILURES]
    if len(large) < 2:
        held = listed(f"{sizes[label]:,} for “{label}”" for label in named) or "none with a value"
        raise EvaluationError(
            "too_few_groups",
            f"Two groups of at least {MIN_FAILURES} failures each are needed, but there "
            f"are {held}.",
        )
    if reference is not None and reference not in large:
        choices = listed((f"“{label}”" for label in large), "or", MAX_GROUPS)
        raise OptionError(
            "reference", f"No group “{reference}” has enough failures. Choose {choices}."
        )
    kept = sorted(large, key=lambda label: label != reference)[:MAX_GROUPS]
    notes = []
    if rest := [label for label in named if label not in kept]:
        notes.append(
            Caution(
                "groups_left_out",
                f"Only the {MAX_GROUPS} largest groups with at least {MIN_FAILURES} failures "
                f"are compared. That leaves out {counted(len(rest), 'group')} with "
                f"{counted(sum(sizes[label] for label in rest), 'failure')}: {listed(rest)}.",
            )
        )
    return {str(label): codes == values.index(label) for label in kept}, notes


# Earlier releases used this name.
MOST_GROUPS = MAX_GROUPS
