"""Computes results for groups of tests. A single evaluation is the case of one group."""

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
    """Selects the tests and takes their sums for all groups at once; `result` fits one group.

    `group` gives each test's group number, from 0. Positions in a result count within its group.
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
        all_tests = Grouping(group, np.ones(len(sample), dtype=bool))
        index_in_group = np.empty(len(sample), dtype=np.intp)
        index_in_group[all_tests.rows] = np.arange(len(sample)) - all_tests.spread(all_tests.starts)
        selection = select(
            sample, options, {} if exclude is None else exclude, repeats, index_in_group
        )
        self.lives, used = selection.lives, selection.used
        self._excluded = _by_group(selection.excluded, group)
        self._censored = _by_group(selection.censored, group)
        self._sizes = dict(zip(all_tests.groups.tolist(), all_tests.sizes.tolist(), strict=True))

        enough = (np.bincount(group, used) >= MIN_FAILURES)[group]
        counted = used.copy()
        counted[list(selection.censored)] = True
        failed = Grouping(group, used & enough)
        self._ids, self._names = sample.series_ids[failed.rows], sample.series[failed.rows]
        self._sources = sample.source_ids[failed.rows], sample.sources[failed.rows]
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
        """Return the result of one group, or raise EvaluationError if it has none."""
        if group not in self._prepared:
            raise self._too_few_failures_error(group)
        start, end, sums, profile, traits = self._prepared[group]
        rows = slice(start, end)
        failures = Failures(self._stress[rows], self._cycles[rows], sums)
        excluded, censored = self._excluded.get(group, ()), self._censored.get(group, ())
        assumed = self._assumptions(default_slope)
        tests = observations(failures, censored, self._ids[rows], self._names[rows])
        if self._method.uses_sources:
            ids, names = self._sources
            tests = tests._replace(source_ids=ids[rows], source_names=names[rows])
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
        """Return the fit's extra values, with any caveat and any survival level but 95 %."""
        level, caveat = self._method.survival_level, self._method.caveat(fit.extra)
        extra = fit.extra if level == SURVIVAL else {"survival": level, **fit.extra}
        return {**extra, "caveat": caveat} if caveat else extra

    def _too_few_failures_error(self, group: int) -> EvaluationError:
        unusable: Sequence[Excluded] = self._excluded.get(group, ()) + self._censored.get(group, ())
        tally = Counter(test.code for test in sorted(unusable, key=lambda test: test.index))
        return too_few_failures(self._sizes.get(group, 0), tally, self._method.censors)


def _assumptions(options: Options, default_slope: float) -> Assumptions:
    slope = options.fixed_slope(default_slope)
    return Assumptions(slope, options.known_s, options.survival, options.confidence, options.bound)


def _by_group(tests: Mapping[int, Test], group: Integers) -> dict[int, tuple[Test, ...]]:
    """Turn tests keyed by position into tuples of tests keyed by group number."""
    by_group = defaultdict(list)
    for number, test in zip(group[list(tests)].tolist(), tests.values(), strict=True):
        by_group[number].append(test)
    return {number: tuple(members) for number, members in by_group.items()}
