"""Compare groups of failures: two by a t-test on log aᵢ, more by an analysis of variance."""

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
# Earlier releases used this name.
MOST_GROUPS = MAX_GROUPS


def compare_groups(
    failures: Normalised, labels: Sequence[str | None], reference: str | None = None
) -> Influence:
    """Test whether groups of failures differ in mean strength.

    Two groups are compared by Student's t-test on log aᵢ, with Welch's beside it; more by an
    analysis of variance, whose effect is the strongest group over the weakest. With enough
    series, the test is repeated with each series counted once.

    Parameters
    ----------
    failures : Normalised
        The failures.
    labels : sequence of str or None
        Each failure's group, or None to leave it out. Groups with fewer than 3 failures are
        left out with a warning, as are the smallest if there are more than 12.
    reference : str, optional
        The group that the others are compared with. Default None: the largest.

    Returns
    -------
    Influence
        The tests, the conclusion, and each group's mean strength in MPa.

    Raises
    ------
    EvaluationError
        If there is not one label per failure ("invalid_tests"), fewer than two groups have
        3 failures ("too_few_groups"), or there is no scatter within the groups ("zero_scatter").
    OptionError
        If `reference` is not a group with at least 3 failures.

    Examples
    --------
    With m = 3, eight times the life is twice the strength. `scipy.stats.ttest_ind` on log aᵢ
    gives t = 3.674 and p = 0.021:

    >>> from evaluation import influences
    >>> failures = influences.Normalised([100] * 6, [1e5, 2e5, 4e5, 8e5, 16e5, 32e5])
    >>> labels = ["as welded"] * 3 + ["ground"] * 3
    >>> result = influences.compare_groups(failures, labels, reference="as welded")
    >>> round(result.effect.ratio, 2), round(result.tests[0].statistic, 3), round(result.p, 3)
    (2.0, 3.674, 0.021)
    """
    members, group_warnings = _select_groups(failures, labels, reference)
    names = list(members)
    test_means = Means([failures.log_a[mask] for mask in members.values()])
    series_means = Means([failures.series_means(failures.log_a, mask) for mask in members.values()])
    if not test_means.varies:
        raise no_scatter()
    comparisons = math.comb(len(names), 2)

    def effect(estimate: Estimate) -> Effect:
        return Effect(*map(failures.ratio_of, (estimate.value, *estimate.interval(comparisons))))

    def by_series(first: int, second: int) -> Estimate:
        return series_means.welch(first, second) or series_means.student(first, second)

    groups = [
        Group(
            label=label,
            n=int(test_means.sizes[index]),
            series=int(series_means.sizes[index]),
            log_a=float(test_means.means[index]),
            s=math.sqrt(test_means.squares[index] / (test_means.sizes[index] - 1)),
            strength_mean=failures.strength_of(float(test_means.means[index])),
            own_slope=failures.own_slope(mask)[0],
            effect=effect(test_means.student(index, 0)) if index else None,
            effect_by_series=effect(by_series(index, 0)) if index and series_means.varies else None,
        )
        for index, (label, mask) in enumerate(members.items())
    ]
    if len(names) == 2:
        tests = list(_t_tests(test_means, series_means, effect))
        direction = "stronger" if tests[0].effect.ratio > 1 else "weaker"
        effect_text = f"In these tests, “{names[1]}” is {direction} than “{names[0]}”."
        comparison_text = f"Mean strength of “{names[1]}” against “{names[0]}”"
    else:
        order = np.argsort(test_means.means)
        pair = int(order[-1]), int(order[0])
        tests = [_f_test(BY_TESTS, test_means, effect(test_means.student(*pair)))]
        if series_means.varies:
            tests.append(_f_test(BY_SERIES, series_means, effect(by_series(*pair))))
        effect_text = f"The strength differs between these {len(names)} groups."
        comparison_text = (
            f"The strongest, “{names[pair[0]]}”, against the weakest, “{names[pair[1]]}”"
        )
    quoted = {f"“{label}”": mask for label, mask in members.items()}
    return Influence(
        slope=failures.slope,
        n=int(test_means.sizes.sum()),
        conclusion=conclusion_of(tests),
        verdict=verdict_of(tests, effect_text, comparison_text),
        tests=tests,
        groups=groups,
        trend=None,
        warnings=[*doubts(failures, quoted, series_means.varies), *group_warnings],
    )


def _t_tests(
    test_means: Means, series_means: Means, effect: Callable[[Estimate], Effect]
) -> Iterator[Significance]:
    """Return Student's and Welch's tests of the failures and one of the series, where possible."""
    student, welch = "Student’s t-test", "Welch’s t-test"
    candidates = [
        (student, BY_TESTS, test_means.student(1, 0)),
        (welch, BY_TESTS, test_means.welch(1, 0)),
    ]
    if estimate := series_means.welch(1, 0):
        candidates.append((welch, BY_SERIES, estimate))
    elif series_means.varies:
        candidates.append((student, BY_SERIES, series_means.student(1, 0)))
    return (
        t_test(name, unit, difference, effect(difference))
        for name, unit, difference in candidates
        if difference
    )


def _f_test(unit: str, means: Means, effect: Effect) -> Significance:
    return Significance("Analysis of variance", unit, "F", *means.analysis_of_variance(), effect)


def _select_groups(
    failures: Normalised, labels: Sequence[str | None], reference: str | None
) -> tuple[dict[str, Flags], list[Caution]]:
    """Return a mask for each compared group, the reference first, and a warning about the rest."""
    codes, values = codes_of(failures.one_each(labels))
    sizes = dict(zip(values, np.bincount(codes).tolist(), strict=True))
    named = sorted((label for label in values if label is not None), key=lambda x: -sizes[x])
    large = [label for label in named if sizes[label] >= MIN_FAILURES]
    if len(large) < 2:
        sizes_text = (
            listed(f"{sizes[label]:,} for “{label}”" for label in named) or "none with a value"
        )
        raise EvaluationError(
            "too_few_groups",
            f"Two groups of at least {MIN_FAILURES} failures each are needed, but there "
            f"are {sizes_text}.",
        )
    if reference is not None and reference not in large:
        choices = listed((f"“{label}”" for label in large), "or", MAX_GROUPS)
        raise OptionError(
            "reference", f"No group “{reference}” has enough failures. Choose {choices}."
        )
    kept = sorted(large, key=lambda label: label != reference)[:MAX_GROUPS]
    warnings = []
    if left_out := [label for label in named if label not in kept]:
        warnings.append(
            Caution(
                "groups_left_out",
                f"Only the {MAX_GROUPS} largest groups with at least {MIN_FAILURES} failures "
                f"are compared. That leaves out {counted(len(left_out), 'group')} with "
                f"{counted(sum(sizes[label] for label in left_out), 'failure')}: "
                f"{listed(left_out)}.",
            )
        )
    return {str(label): codes == values.index(label) for label in kept}, warnings
