"""How often the rules suggest a right detail for the weld workbook's series.

The rules were developed on the labels beside the workbook and on `suggestion_labels.csv`. Those in
`suggestion_blind_labels.csv` were made without sight of the rules: never tune a rule on them. All
are model-labelled. docs/suggestions.md has the method. Exits with 1 if a target is missed.
"""

import argparse
import csv
import random
import sys
from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from scipy.stats import binomtest

from benchmarks.mapping import data_set_id
from benchmarks.workbook import WORKBOOK, read_bundle

if TYPE_CHECKING:
    from fatigue_db.exchange.formats.bundle import Bundle

DEVELOPMENT_LABELS = "workbook_labels.csv"
AUTHOR_LABELS = Path(__file__).with_name("suggestion_labels.csv")
BLIND_LABELS = Path(__file__).with_name("suggestion_blind_labels.csv")
SAMPLE_SIZE = 100
MIN_RIGHT, MIN_PLACED, MIN_TESTS = 0.9, 0.8, 15_000
RIGHT, PLACED = "Suggestions that are right", "Placeable series that are placed"


@dataclass(frozen=True)
class Placing:
    """A label or a suggestion. Its verdict is "detail", "group", "outside" or "unknown"."""

    verdict: str
    codes: frozenset[str]

    def agrees_with(self, label: "Placing") -> bool:
        return bool(self.codes & label.codes) or self.verdict == label.verdict == "outside"


def read_labels(path: Path) -> dict[int, Placing]:
    with path.open(encoding="utf-8", newline="") as file:
        return {
            int(row["dataset_id"]): Placing(row["verdict"], frozenset(row["codes"].split()))
            for row in csv.DictReader(file)
        }


def suggest(bundle: "Bundle") -> dict[int, Placing]:
    """Return the rules' suggestion for each data set."""
    from fatigue_db.records.models import Suggestion
    from fatigue_db.suggestions.engine import Reader
    from fatigue_db.suggestions.rules import rulebook
    from fatigue_db.suggestions.texts import texts_of

    reader, placings = Reader(rulebook()), {}
    title = {source.key: source.values["title"] for source in bundle.sources}
    for draft in bundle.series:
        titles = [title[key] for key in draft.sources]
        found = reader.finding(texts_of(draft.values, draft.parts, draft.properties, titles))
        codes = frozenset(Suggestion(**vars(found)).details)
        placings[data_set_id(draft)] = Placing(found.verdict or "unknown", codes)
    return placings


def measure(
    suggested: Mapping[int, Placing], labels: Mapping[int, Placing]
) -> dict[str, dict[int, bool]]:
    """Return, for each figure, the data sets that it counts and whether each is a success."""
    agrees = {key: suggested[key].agrees_with(label) for key, label in labels.items()}
    made = [key for key in labels if suggested[key].verdict != "unknown"]
    judged = [key for key in made if labels[key].verdict != "unknown"]
    placeable = [key for key in labels if labels[key].codes]
    return {
        RIGHT: {key: agrees[key] for key in judged},
        "The same, wrong where the label is unknown": {key: agrees[key] for key in made},
        "The same, of details and groups alone": {k: agrees[k] for k in made if suggested[k].codes},
        PLACED: {key: agrees[key] for key in placeable},
        "Suggested details that are the label's only one": {
            key: suggested[key] == labels[key] for key in made if suggested[key].verdict == "detail"
        },
        "Labelled details that are suggested exactly": {
            key: suggested[key] == labels[key] for key in labels if labels[key].verdict == "detail"
        },
    }


def meets_targets(figures: Mapping[str, Mapping[int, bool]]) -> bool:
    return all(
        sum(figures[figure].values()) >= least * len(figures[figure])
        for figure, least in ((RIGHT, MIN_RIGHT), (PLACED, MIN_PLACED))
    )


def tests_by_verdict(bundle: "Bundle", suggested: Mapping[int, Placing]) -> Counter[str]:
    return Counter(
        suggested[data_set_id(draft)].verdict for draft in bundle.series for _ in draft.tests
    )


def share(successes: Mapping[int, bool]) -> str:
    """Return the count and share, with its exact (Clopper-Pearson) 95 % interval."""
    count, total = sum(successes.values()), len(successes)
    low, high = binomtest(count, total).proportion_ci()
    return f"{count} of {total}, {100 * count / total:.0f} % ({100 * low:.0f} to {100 * high:.0f})"


def draw(bundle: "Bundle", labelled: Container[int], seed: int) -> Iterator[dict[str, str]]:
    """Yield the texts of one steel series each from papers without a label."""
    from fatigue_db.suggestions.texts import texts_of

    used = {draft.sources[0] for draft in bundle.series if data_set_id(draft) in labelled}
    by_paper: dict[str, list] = {}
    for draft in sorted(bundle.series, key=data_set_id):
        families = {part.get("family") for part in draft.parts.get("materials", [])}
        if families == {"steel"} and draft.sources[0] not in used:
            by_paper.setdefault(draft.sources[0], []).append(draft)
    generator = random.Random(seed)
    papers = generator.sample(list(by_paper.values()), SAMPLE_SIZE)
    for draft in sorted(map(generator.choice, papers), key=data_set_id):
        texts = texts_of({"extra": draft.values["extra"]}, {}, {}, [])
        yield {"ID": str(data_set_id(draft))} | {t.field: t.text for t in texts if t.text}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"with {WORKBOOK} and {DEVELOPMENT_LABELS}")
    parser.add_argument("--draw", type=int, metavar="SEED", help="print a new sample, to label")
    options = parser.parse_args()
    if missing := [n for n in (WORKBOOK, DEVELOPMENT_LABELS) if not (options.folder / n).is_file()]:
        parser.error(f"{options.folder} has no {missing[0]}.")
    bundle = read_bundle(options.folder)
    samples = {
        "Development": read_labels(options.folder / DEVELOPMENT_LABELS),
        "Development, labelled by the rules' author": read_labels(AUTHOR_LABELS),
        "Blind": read_labels(BLIND_LABELS),
    }
    if options.draw is not None:
        labelled = {key for labels in samples.values() for key in labels}
        print(*draw(bundle, labelled, options.draw), sep="\n")
        return 0
    suggested = suggest(bundle)
    tests = tests_by_verdict(bundle, suggested)
    print("Series:", dict(Counter(str(placing.verdict) for placing in suggested.values())))
    print("Tests:", {str(verdict): count for verdict, count in tests.items()})
    missed = tests["detail"] + tests["group"] < MIN_TESTS
    for name, labels in samples.items():
        figures = measure(suggested, labels)
        print(name)
        for figure, successes in figures.items():
            failures = [key for key, success in successes.items() if not success]
            print(f"  {figure}: {share(successes)}; not {failures}")
        missed |= not meets_targets(figures)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
