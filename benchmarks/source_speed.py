"""Times `between-sources` beside `between-series` on ever more simulated sources."""

from functools import partial

import numpy as np

from benchmarks.coverage import NO_LIMIT, SEED
from benchmarks.measuring import cost_of_call, hardware, typical
from benchmarks.source_coverage import Scenario
from evaluation import Options, evaluate_sample

SOURCES = (10, 100, 1000, 10_000)
COMPARED = [Options(name, runout_limit=NO_LIMIT) for name in ("between-series", "between-sources")]
ROUNDS = 7


def main() -> None:
    print("| Sources | Tests | `between-series` [ms] | `between-sources` [ms] | Ratio |")
    print("|---" * 5 + "|")
    for count in SOURCES:
        sample = Scenario(count, 0.5).draw(np.random.default_rng(SEED))
        jobs = [partial(evaluate_sample, sample, options) for options in COMPARED]
        rounds = [list(map(cost_of_call, jobs)) for _ in range(ROUNDS)]
        two, three = (1e3 * typical(list(costs)).cpu_seconds for costs in zip(*rounds, strict=True))
        print(f"| {count:,} | {len(sample):,} | {two:.1f} | {three:.1f} | {three / two:.1f} |")
    print(f"\nCPU time on {hardware()}.")


if __name__ == "__main__":
    main()
