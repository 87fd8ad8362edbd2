"""How often the weld workbook's treatment, material family and R are mapped wrongly or missed.

`mapping_labels.csv` holds model-labelled values for two random samples. An empty label means that
the row's text gives no single value. docs/weld-workbook.md has the method and the figures.
"""

import argparse
import csv
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from scipy.stats import binomtest

from benchmarks.workbook import WORKBOOK, set_up_django

if TYPE_CHECKING:
    from fatigue_db.exchange.formats.bundle import SeriesDraft

LABELS = Path(__file__).with_name("mapping_labels.csv")
FIELDS = ("treatment", "material", "stress_ratio")
SEED, SAMPLE_SIZE = 1993, 200


@dataclass
class Tally:
    """The data set IDs that have a value of one field, and those among them in error."""

    mapped: list[int] = field(default_factory=list)
    wrong: list[int] = field(default_factory=list)
    labelled: list[int] = field(default_factory=list)
    missed: list[int] = field(default_factory=list)

    def add(self, key: int, mapped: set[str], labelled: set[str]) -> None:
        """Count a series. One that has another value than its label is both wrong and missed."""
        for keys, values in (
            (self.mapped, mapped),
            (self.wrong, mapped - labelled),
            (self.labelled, labelled),
            (self.missed, labelled - mapped),
        ):
            if values:
                keys.append(key)


def data_set_id(series: "SeriesDraft") -> int:
    return int(series.values["extra"]["dataset_id"])


def draw(series: Sequence["SeriesDraft"], sample: int) -> list[int]:
    """Return the IDs of a sample, numbered from 1: a series a paper, and no paper in two."""
    by_paper: dict[str, list[int]] = {}
    for draft in sorted(series, key=data_set_id):
        by_paper.setdefault(draft.sources[0], []).append(data_set_id(draft))
    generator, papers = random.Random(SEED), list(by_paper.values())
    generator.shuffle(papers)
    drawn = [generator.choice(keys) for keys in papers]
    return sorted(drawn[(sample - 1) * SAMPLE_SIZE : sample * SAMPLE_SIZE])


def labels(sample: int) -> dict[int, dict[str, set[str]]]:
    with LABELS.open(encoding="utf-8", newline="") as file:
        return {
            int(row["dataset_id"]): {name: set(row[name].split("+")) - {""} for name in FIELDS}
            for row in csv.DictReader(file)
            if int(row["sample"]) == sample
        }


def mapped_values(series: "SeriesDraft") -> dict[str, set[str]]:
    return {
        "treatment": {part["treatment"] for part in series.parts.get("post_treatments", [])},
        "material": {p["family"] for p in series.parts.get("materials", []) if "family" in p},
        "stress_ratio": {f"{t['stress_ratio']:g}" for t in series.tests if "stress_ratio" in t},
    }


def measure(series: Sequence["SeriesDraft"], sample: int) -> dict[str, Tally]:
    by_id = {data_set_id(draft): draft for draft in series}
    tallies = {name: Tally() for name in FIELDS}
    for key, labelled in labels(sample).items():
        for name, mapped in mapped_values(by_id[key]).items():
            tallies[name].add(key, mapped, labelled[name])
    return tallies


def share(errors: list[int], keys: list[int]) -> str:
    """Return the count with its exact (Clopper-Pearson) 95 % interval."""
    low, high = binomtest(len(errors), len(keys)).proportion_ci()
    return f"{len(errors)} of {len(keys)} ({100 * low:.0f} to {100 * high:.0f} %)"


def report(series: Sequence["SeriesDraft"]) -> Iterator[str]:
    for sample in (1, 2):
        for name, tally in measure(series, sample).items():
            yield f"Sample {sample}, {name}"
            yield f"  wrong:  {share(tally.wrong, tally.mapped)} {tally.wrong}"
            yield f"  missed: {share(tally.missed, tally.labelled)} {tally.missed}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"the folder with {WORKBOOK}")
    parser.add_argument("--draw", type=int, metavar="N", help="print sample N's texts, to label")
    options = parser.parse_args()
    if not (path := options.folder / WORKBOOK).is_file():
        parser.error(f"{path} does not exist.")
    set_up_django()
    # The reader imports the models, which need the set-up.
    from fatigue_db.exchange.datasets.wfd import read_wfd
    from fatigue_db.exchange.reading.sheets import read_sheets

    bundle = read_wfd(read_sheets(path.read_bytes()))
    if bundle is None or bundle.errors:
        parser.error(f"{path} is not an edition that can be read.")
    if options.draw:
        keys = set(draw(bundle.series, options.draw))
        print(*(s.values["extra"] for s in bundle.series if data_set_id(s) in keys), sep="\n")
    else:
        print(*report(bundle.series), sep="\n")


if __name__ == "__main__":
    main()
