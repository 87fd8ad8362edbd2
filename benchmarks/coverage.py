"""How often each method's bound really holds, by seeded simulation."""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import ndtr

from evaluation import METHODS, EvaluationError, Options, Sample, evaluate_sample
from evaluation.arrays import Floats
from evaluation.curve import LOG_REFERENCE_CYCLES, REFERENCE_CYCLES
from evaluation.methods.base import BOUNDS
from evaluation.random_limit.model import Model

SEED = 1993
SLOPE, MEAN_STRENGTH, SCATTER = 3, 100, 0.2
LOG_A = LOG_REFERENCE_CYCLES + SLOPE * math.log10(MEAN_STRENGTH)
LEVELS = (250, 160, 100)
SERIES_OF = {6: 3, 12: 4, 50: 5}
# The laminate of Pascual and Meeker, with N in cycles.
LAMINATE = Model(30.272 + math.log(1000), -5.1, 0.289, 5.366, 0.031)
LAMINATE_LEVELS = (380, 340, 300, 280, 270)
LAMINATE_STOP = 1.2e7
NO_LIMIT = 1e15
# A method, its slope and its bound.
Run = tuple[str, str | None, str | None]


@dataclass(frozen=True)
class Scenario:
    """One way to simulate a sample of `n` tests.

    With `between`, half the variance lies between the series. With `bent`, the lives follow the
    laminate's curve in place of the straight line.
    """

    n: int
    runouts: bool = False
    between: bool = False
    bent: bool = False

    def draw(self, random: np.random.Generator) -> Sample:
        series = np.arange(self.n) * SERIES_OF[self.n] // self.n
        stress = np.resize(LAMINATE_LEVELS if self.bent else LEVELS, self.n).astype(float)
        z = random.normal(size=self.n)
        if self.between:
            z = (z + random.normal(size=SERIES_OF[self.n])[series]) / math.sqrt(2)
        if self.bent:
            beta_0, beta_1, sigma, mu, spread = LAMINATE
            limit = np.exp(random.normal(mu, spread, self.n))
            cycles = np.exp(beta_0 + beta_1 * np.log(stress - limit) + sigma * z)
        else:
            cycles = 10 ** (LOG_A - SLOPE * np.log10(stress) + SCATTER * z)
        stop = (LAMINATE_STOP if self.bent else REFERENCE_CYCLES) if self.runouts else math.inf
        return Sample(stress, np.minimum(cycles, stop), cycles > stop, series_ids=series.tolist())

    def survival(self, stress: Floats) -> Floats:
        """The true share of tests, from new series, that outlast 2 million cycles."""
        if self.bent:
            return LAMINATE.survival(np.log(stress), np.full(len(stress), np.log(REFERENCE_CYCLES)))
        return ndtr(SLOPE * np.log10(MEAN_STRENGTH / stress) / SCATTER)


@dataclass(frozen=True)
class Coverage:
    """How well a method's Δσc holds, over the `results` trials that gave a result.

    `survival` is the mean of the true survival probability at Δσc. `confidence` is the share of
    these trials in which it is at least 95 %.
    """

    results: int
    survival: float
    confidence: float


def coverage(
    scenario: Scenario, method: str, trials: int, slope: str | None = None, bound: str | None = None
) -> Coverage:
    """Simulate a method's coverage. The seed is fixed, so every method gets the same samples."""
    # The simulated line holds at any life, so that only run-outs censor.
    limit = NO_LIMIT if METHODS[method].takes("runout_limit") else None
    options = Options(method, slope=slope, runout_limit=limit, bound=bound)
    random = np.random.default_rng([SEED, scenario.n])
    strengths = []
    for _ in range(trials):
        try:
            result = evaluate_sample(scenario.draw(random), options)
        except EvaluationError:
            continue
        strengths.append(result.strength_characteristic)
    survival = scenario.survival(np.array(strengths))
    count = max(len(strengths), 1)
    return Coverage(len(strengths), survival.sum() / count, (survival >= 0.95).sum() / count)


def _cell(found: Coverage, trials: int) -> str:
    if not found.results:
        return "refused"
    refused = 100 * (1 - found.results / trials)
    figures = f"{100 * found.survival:.1f} / {100 * found.confidence:.0f}"
    return figures + (f" ({refused:.0f})" if refused >= 0.5 else "")


def _table(runs: list[Run], trials: int, bent: bool) -> Iterator[str]:
    yield "| Method | n | Plain | Run-outs | Between series | Both |\n|---|---|---|---|---|---|"
    for (method, slope, bound), n in product(runs, SERIES_OF):
        cells = [
            _cell(
                coverage(Scenario(n, runouts, between, bent), method, trials, slope, bound), trials
            )
            for between, runouts in product((False, True), repeat=2)
        ]
        name = ", ".join(filter(None, (f"`{method}`", bound, slope and f"{slope} slope")))
        yield f"| {name} | {n} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=4000, help="for each cell")
    parser.add_argument("--curved-trials", type=int, default=200, help="for curved methods")
    arguments = parser.parse_args()
    straight: list[Run] = []
    for method in METHODS.values():
        # These samples have no sources; source_coverage.py has.
        if method.straight and not method.uses_sources:
            may_be_free = method.fits_slope and not method.free_slope_by_default
            slopes = (None, "free") if may_be_free else (None,)
            bounds = BOUNDS if method.takes("bound") else (None,)
            straight += [(method.name, slope, bound) for bound in bounds for slope in slopes]
    curved: list[Run] = [(m.name, None, None) for m in METHODS.values() if not m.straight]
    print("Mean survival / confidence (refused), all in per cent.")
    for runs, trials in ((straight, arguments.trials), (curved, arguments.curved_trials)):
        if trials:
            print(f"\n{trials:,} trials for each cell:\n")
            for line in _table(runs, trials, bent=runs is curved):
                print(line, flush=True)


if __name__ == "__main__":
    main()
