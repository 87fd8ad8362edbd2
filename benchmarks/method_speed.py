"""Times our methods beside pyLife and lifelines, and compares the estimates.

Exits with 1 if a target is missed or the estimates differ.
"""

import argparse
import gc
import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

import evaluation
from benchmarks import peers
from benchmarks.measuring import cost_of_call, hardware, typical
from benchmarks.workbook import WORKBOOK, Workbook, read_workbook
from evaluation import EachSeries, Result, Sample

MIN_TIMES_PYLIFE, MIN_TIMES_LIFELINES = 200, 50
ROUNDS = 9
SIZES = (12, 1000)
STOPPED_AT = 2e6


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    return cost_of_call(lambda: [work() for _ in range(repeats)]).cpu_seconds / repeats


def row(job: str, ours: float, theirs: float, target: int) -> bool:
    print(f"| {job} | {ours * 1e3:.3g} | {theirs * 1e3:,.0f} | {theirs / ours:,.0f} | {target} |")
    return theirs / ours >= target


def against_pylife(workbook: Workbook) -> tuple[bool, str]:
    tests = workbook.stress_range, workbook.cycles, workbook.runout
    tables = [peers.pylife_table(sample) for sample in workbook.samples(workbook.series)]
    jobs = {
        "`predict_each`": partial(evaluation.predict_each, *tests, series=workbook.series),
        "`EachSeries`": lambda: EachSeries(Sample(*tests, series_ids=workbook.series)).outcomes(),
    }
    # Otherwise both timings would include the garbage collector's scans of these tables.
    gc.freeze()
    # Ours runs between the parts of the peer's loop, so that both see the same machine load.
    slopes: list[float | None] = []
    theirs, ours = 0.0, {name: [] for name in jobs}
    for part in np.array_split(np.arange(len(tables)), ROUNDS):
        own = (peers.pylife_slope(tables[number]) for number in part)
        theirs += seconds(partial(slopes.extend, own))
        for name, job in jobs.items():
            ours[name].append(cost_of_call(job))
    met = [
        row(
            f"{name}, {len(tables):,} series",
            typical(costs).cpu_seconds,
            theirs,
            MIN_TIMES_PYLIFE,
        )
        for name, costs in ours.items()
    ]
    # pyLife has no bound to compare, and fits other tests than ours wherever there are run-outs.
    gaps = [
        abs(result.free_slope - slopes[number])
        for number, result in jobs["`EachSeries`"]().items()
        if isinstance(result, Result) and not result.excluded
        if result.free_slope is not None and slopes[number] is not None
    ]
    given = np.array([slope for slope in slopes if slope is not None])
    return all(met) and max(gaps) < 1e-6, (
        f"m* differs from pyLife's slope by at most {max(gaps):.0e} in {len(gaps):,} series. "
        f"pyLife raises on {len(slopes) - len(given)} series, gives no finite slope for "
        f"{np.sum(~np.isfinite(given))} and a slope that is not positive for {np.sum(given <= 0)}."
    )


def against_lifelines(n: int) -> tuple[bool, str]:
    stress = np.geomspace(80, 250, n)
    cycles = 10 ** np.random.default_rng(n).normal(12.3 - 3 * np.log10(stress), 0.2)
    tests = stress, np.minimum(cycles, STOPPED_AT), cycles > STOPPED_AT
    ours = partial(evaluation.evaluate, *tests, method="likelihood", slope="free")
    theirs = partial(peers.lifelines_line, peers.lifelines_table(Sample(*tests)))
    result = ours()
    gap = np.abs(np.array([result.slope, result.log_a, result.s]) / theirs() - 1).max()
    times = np.median([(seconds(ours, 20), seconds(theirs)) for _ in range(ROUNDS)], axis=0)
    met = row(f"`likelihood`, {n:,} tests", *times, MIN_TIMES_LIFELINES)
    return met and gap < 1e-3, (
        f"On {n:,} tests with {tests[2].sum()} run-outs, m, log a and s differ from those of "
        f"lifelines by at most {gap:.0e} of their value."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds {WORKBOOK}")
    workbook = read_workbook(parser.parse_args().folder)
    print("| Job | Ours [ms] | Peer [ms] | Times as fast | Target |\n|---|---|---|---|---|")
    met, notes = zip(against_pylife(workbook), *map(against_lifelines, SIZES), strict=True)
    used = ", ".join(f"{name} {version(name)}" for name in ("numpy", "pylife", "lifelines"))
    print("", *notes, f"CPU time on {hardware()}; {used}.", sep="\n")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
