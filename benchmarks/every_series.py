"""Every method on every series of the open weld workbook: a sound number or a named refusal."""

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import evaluation
from benchmarks.workbook import WORKBOOK, Workbook, read_workbook
from evaluation import METHODS, EvaluationError, Options, Result, Sample

RESULT = "result"
SOURCES_TOGETHER = 5


def runs() -> Iterator[Options]:
    """Yield the options for each method, with a fixed and a free slope where it takes them."""
    for method in METHODS.values():
        yield Options(method.name, slope=3 if "slope" in method.options else None)
        if method.fits_slope:
            yield Options(method.name, slope="free")


def require_sound(result: Result, sample: Sample) -> None:
    """Assert that a result's numbers, steps, curves and table of tests are finite and sound."""
    stored = json.dumps(result.as_dict(), allow_nan=False)
    assert Result.from_dict(json.loads(stored)) == result
    assert 0 < result.strength_characteristic <= result.strength_mean
    assert result.slope > 0
    assert result.n + len(result.excluded) == len(sample)
    for step in evaluation.explain(result):
        assert not any(word in step.value + step.numbers for word in ("nan", "inf"))
    stresses = [*sample.stress_range, result.strength_mean, result.strength_characteristic]
    for line in evaluation.curves(result, min(stresses), max(stresses)):
        assert np.isfinite(np.log([line.stress_range, line.cycles])).all()
    table = evaluation.working_table(result, sample, sample.lives())
    assert len(table.rows) == result.n
    assert all(np.isfinite(column.values).all() for column in table.columns)


def outcomes(samples: list[Sample], options: Options) -> Counter[str]:
    """Count the samples that give a result, and those that give each error code."""
    tally: Counter[str] = Counter()
    for sample in samples:
        try:
            result = evaluation.evaluate_sample(sample, options)
        except EvaluationError as refusal:
            tally[refusal.code] += 1
        else:
            require_sound(result, sample)
            tally[RESULT] += 1
    return tally


def samples_by_method(workbook: Workbook) -> dict[str, list[Sample]]:
    """Return each method's samples: one per series, per source, or per few sources in a row."""
    each = list(workbook.samples(workbook.series))
    return {
        **dict.fromkeys(METHODS, each),
        "between-series": list(workbook.samples(workbook.source)),
        "between-sources": list(workbook.samples(workbook.source // SOURCES_TOGETHER)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds {WORKBOOK}")
    parser.add_argument("--step", type=int, default=5, help="curved methods take every STEP-th")
    arguments = parser.parse_args()
    samples = samples_by_method(read_workbook(arguments.folder))
    print("| Method | Slope | Samples | Results | Refusals |\n|---|---|---|---|---|")
    for options in runs():
        own = samples[options.method][:: 1 if options.applied_method.straight else arguments.step]
        tally = outcomes(own, options)
        results = tally.pop(RESULT, 0)
        refusals = ", ".join(f"{count:,} `{code}`" for code, count in tally.most_common())
        slope = "3" if options.slope == 3 else "free"
        print(
            f"| `{options.method}` | {slope} | {len(own):,} | {results:,} | {refusals} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
