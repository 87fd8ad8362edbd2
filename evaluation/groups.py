"""Results for groups of tests. One evaluation is the case of a single group."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from evaluation.arrays import Integers
from evaluation.categories import category_of
from evaluation.cautions import cautions
from evaluation.errors import EvaluationError
from evaluation.grouping import Grouping
from evaluation.least_squares import Failures, sums_by_group
from evaluation.methods.base import SURVIVAL, Assumptions, Fit
from evaluation.observations import observations
from evaluation.options import Options
from evaluation.profiles import Profile, profile_columns, traits_of
from evaluation.result import Excluded, Result
from evaluation.sample import Sample
from evaluation.selection import MIN_FAILURES, Repeats, select, too_few_failures
from evaluation.strengths import checked_strength

Test = TypeVar("Test", bound=Excluded)


class Groups:
    """Chooses the tests and takes their sums on whole arrays; `result` then fits one group.

    `group` numbers each test's group, from 0. A result counts positions within its own group.
    """

    def __init__(
        self,
        sample: Sample,
        options: Options,
        group: Integers,
        exclude: Mapping[int, str] | None,
        repeats: Repeats = (),
    ) -> None:
        self._method = options.applied_method
        every = Grouping(group, np.ones(len(sample), dtype=bool))
        places = np.empty(len(sample), dtype=np.intp)
        places[every.rows] = np.arange(len(sample)) - every.spread(every.starts)
        selection = select(sample, options, {} if exclude is None else exclude, repeats, places)
        self.lives, used = selection.lives, selection.used
        self._excluded = _by_group(selection.excluded, group)
        self._censored = _by_group(selection.censored, group)
        self._sizes = dict(zip(every.groups.tolist(), every.sizes.tolist(), strict=True))

        enough = (np.bincount(group, used) >= MIN_FAILURES)[group]
        counted = used.copy()
        counted[list(selection.censored)] = True
        failed = Grouping(group, used & enough)
        self._ids, self._names = sample.series_ids[failed.rows], sample.series[failed.rows]
        self._stress, self._cycles = (
            sample.stress_range[failed.rows],
            self.lives.cycles[failed.rows],
        )
        # Flat tuples: thousands of nested objects would keep the garbage collector busy.
        prepared = zip(
            failed.starts.tolist(),
            (failed.starts + failed.sizes).tolist(),
            zip(*sums_by_group(self._stress, self._cycles, failed).tolist(), strict=True),
            zip(*profile_columns(sample, self.lives, failed, Grouping(group, enough)), strict=True),
            traits_of(sample, Grouping(group, counted & enough)),
            strict=True,
        )
        self._prepared = dict(zip(failed.groups.tolist(), prepared, strict=True))
        self._assumptions = cache(partial(_assumptions, options))

    def result(self, group: int, default_slope: float) -> Result:
        if group not in self._prepared:
            raise self._too_few(group)
        start, end, sums, profile, traits = self._prepared[group]
        own = slice(start, end)
        failures = Failures(self._stress[own], self._cycles[own], sums)
        excluded, censored = self._excluded.get(group, ()), self._censored.get(group, ())
        assumed = self._assumptions(default_slope)
        tests = observations(failures, censored, self._ids[own], self._names[own])
        fit = self._method.fit(tests, assumed)

        log_a_characteristic = fit.log_a - fit.k * fit.s
        strength = checked_strength(log_a_characteristic, fit.slope)
        return Result(
            method=self._method.name,
            n=failures.n + len(censored),
            slope=fit.slope,
            slope_fixed=assumed.slope is not None,
            log_a=fit.log_a,
            s=fit.s,
            k=fit.k,
            log_a_characteristic=log_a_characteristic,
            strength_mean=checked_strength(fit.log_a, fit.slope),
            strength_characteristic=strength,
            category=category_of(strength),
            free_slope=failures.free_slope,
            correlation=failures.correlation,
            excluded=excluded,
            warnings=cautions(
                fit, strength, failures.n, Profile._make(profile), traits, excluded, censored
            ),
            extra=self._extra(fit),
            censored=censored,
        )

    def _extra(self, fit: Fit) -> dict[str, Any]:
        """A result states its survival level where that is not the usual one."""
        level = self._method.survival_level
        return fit.extra if level == SURVIVAL else {"survival": level, **fit.extra}

    def _too_few(self, group: int) -> EvaluationError:
        others: Sequence[Excluded] = self._excluded.get(group, ()) + self._censored.get(group, ())
        tally = Counter(test.code for test in sorted(others, key=lambda test: test.index))
        return too_few_failures(self._sizes.get(group, 0), tally, self._method.censors)


def _assumptions(options: Options, default_slope: float) -> Assumptions:
    slope = options.fixed_slope(default_slope)
    return Assumptions(slope, options.known_s, options.survival, options.confidence)


def _by_group(tests: Mapping[int, Test], group: Integers) -> dict[int, tuple[Test, ...]]:
    found = defaultdict(list)
    for number, test in zip(group[list(tests)].tolist(), tests.values(), strict=True):
        found[number].append(test)
    return {number: tuple(own) for number, own in found.items()}
