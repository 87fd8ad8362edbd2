"""How often bounds and intervals hold when tests come in sources, by seeded simulation."""

import argparse
import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.special import nctdtrit, ndtr, stdtrit

from benchmarks.coverage import LEVELS, LOG_A, MEAN_STRENGTH, NO_LIMIT, SEED, SLOPE
from evaluation import EvaluationError, Options, Result, Sample, evaluate_sample
from evaluation.arrays import Floats
from evaluation.methods.base import Z_SURVIVAL
from evaluation.resampling import LEVEL, source_interval, without_each_source

SOURCES = (3, 5, 10, 25, 60)
SHARES = (Fraction(0), Fraction(1, 2), Fraction(2, 3))
BOUNDS = ("prediction", "between-series", "between-sources")
INTERVALS = ("Independent tests", "Resampled sources", "Jackknife")
SCATTER = 0.35
TRUE_STRENGTH = MEAN_STRENGTH * 10 ** (-Z_SURVIVAL * SCATTER / SLOPE)
# The middle of each twentieth of the weld workbook's sources, and of its series with a failure.
SERIES_IN_A_SOURCE = (1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 4, 4, 4, 5, 6, 8, 12)
FAILURES_IN_A_SERIES = (1, 2, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 10, 12, 13, 15, 19, 28)
Interval = tuple[float, float]


@dataclass(frozen=True)
class Scenario:
    """A number of sources, and the share of the variance that lies between them.

    `series_share` of the rest lies between the series of a source.
    """

    sources: int
    share: float
    series_share: float = 1 / 3

    def draw(self, random: np.random.Generator) -> Sample:
        owner = np.repeat(np.arange(self.sources), random.choice(SERIES_IN_A_SOURCE, self.sources))
        series = np.repeat(np.arange(len(owner)), random.choice(FAILURES_IN_A_SERIES, len(owner)))
        rest = 1 - self.share
        z = (
            random.normal(0, math.sqrt(self.share), self.sources)[owner[series]]
            + random.normal(0, math.sqrt(rest * self.series_share), len(owner))[series]
            + random.normal(0, math.sqrt(rest * (1 - self.series_share)), len(series))
        )
        stress = np.resize(LEVELS, len(series)).astype(float)
        cycles = 10 ** (LOG_A - SLOPE * np.log10(stress) + SCATTER * z)
        return Sample(stress, cycles, series_ids=series.tolist(), source_ids=owner[series].tolist())


@dataclass(frozen=True)
class Trials:
    """Each method's true survival at Δσc, and each interval's ends in MPa, trial by trial."""

    survival: dict[str, Floats]
    intervals: dict[str, Floats]

    def held(self, interval: str) -> float:
        """Return the share of trials in which the interval holds the true 5 % quantile."""
        low, high = self.intervals[interval].T
        return float(np.mean((low <= TRUE_STRENGTH) & (high >= TRUE_STRENGTH)))

    def too_high(self, interval: str) -> float:
        """Return the share of trials in which the whole interval lies on the unsafe side."""
        return float(np.mean(self.intervals[interval][:, 0] > TRUE_STRENGTH))


def independent_interval(result: Result) -> Interval:
    """Return the exact interval for the 5 % quantile of independent tests: a noncentral t."""
    root = math.sqrt(result.n)
    k = nctdtrit(result.n - 1, Z_SURVIVAL * root, [(1 + LEVEL) / 2, (1 - LEVEL) / 2]) / root
    low, high = result.strength_mean * 10 ** (-k * result.s / SLOPE)
    return low, high


def jackknife_interval(result: Result, log_a: Floats, sources: list[int]) -> Interval:
    """Return Δσc ± Student's t times its standard error from leaving out each source, in logs."""
    without = [s for s in without_each_source(log_a, sources, SLOPE).values() if s]
    count, shifts = len(set(sources)), np.log(np.array(without) / result.strength_characteristic)
    error = math.sqrt((count - 1) * np.mean(shifts**2))
    factor = math.exp(stdtrit(count - 1, (1 + LEVEL) / 2) * error)
    return result.strength_characteristic / factor, result.strength_characteristic * factor


def simulate(scenario: Scenario, trials: int) -> Trials:
    """Give the same samples to every bound and interval. One that any method refuses is skipped."""
    random = np.random.default_rng([SEED, scenario.sources])
    options = [Options(method, runout_limit=NO_LIMIT) for method in BOUNDS]
    strengths, intervals = defaultdict(list), defaultdict(list)
    for _ in range(trials):
        sample = scenario.draw(random)
        try:
            results = [evaluate_sample(sample, own) for own in options]
        except EvaluationError:
            continue
        for result in results:
            strengths[result.method].append(result.strength_characteristic)
        log_a = np.log10(sample.lives().cycles * sample.stress_range**SLOPE)
        sources = sample.source_ids.tolist()
        found = (
            independent_interval(results[0]),
            source_interval(log_a, sources, SLOPE),
            jackknife_interval(results[0], log_a, sources),
        )
        for name, interval in zip(INTERVALS, found, strict=True):
            intervals[name].append(interval)
    return Trials(
        {
            method: ndtr(SLOPE * np.log10(MEAN_STRENGTH / np.array(values)) / SCATTER)
            for method, values in strengths.items()
        },
        {name: np.array(ends) for name, ends in intervals.items()},
    )


def _survival_cell(survival: Floats) -> str:
    low, high = 100 * np.quantile(survival, [0.05, 0.95])
    return f"{100 * survival.mean():.1f} ({low:.0f} to {high:.0f})"


def _print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=800, help="for each row")
    trials = parser.parse_args().trials
    rows = {
        (share, count): simulate(Scenario(count, float(share)), trials)
        for share, count in product(SHARES, SOURCES)
    }
    print("Mean survival (5th to 95th percentile of the trials), in per cent:\n")
    _print_row("Share", "Sources", *(f"`{method}`" for method in BOUNDS))
    print("|---" * 5 + "|")
    for key, found in rows.items():
        _print_row(*key, *(_survival_cell(found.survival[method]) for method in BOUNDS))
    print("\nIntervals that hold the true 5 % quantile (that lie wholly above it), in per cent:\n")
    _print_row("Share", "Sources", *INTERVALS)
    print("|---" * 5 + "|")
    for key, found in rows.items():
        cells = (f"{100 * found.held(n):.0f} ({100 * found.too_high(n):.0f})" for n in INTERVALS)
        _print_row(*key, *cells)
    refused = sum(trials - len(found.survival[BOUNDS[0]]) for found in rows.values())
    print(f"\n{trials:,} trials for each row; {refused} of all were refused.")


if __name__ == "__main__":
    main()
