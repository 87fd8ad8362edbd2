"""Prints the figures of docs/duplicates.md: python -m tests.duplicates.measure WORKBOOK_FOLDER"""

import os
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path

import django
import numpy as np

PLANTED = 300
KINDS_OF_COPY = {
    "exact": {"error": 0},
    "exact, half of the tests": {"error": 0, "share": 0.5},
    "1 %": {"error": 0.01},
    "1 %, half of the tests": {"error": 0.01, "share": 0.5},
    "1 %, as amplitudes": {"error": 0.01, "factor": 0.5},
    "2 %": {"error": 0.02},
    "2 %, half of the tests": {"error": 0.02, "share": 0.5},
    "3 %": {"error": 0.03},
    "exact, at any factor": {"error": 0, "factor": None},
    "exact, half of the tests, at any factor": {"error": 0, "share": 0.5, "factor": None},
    "1 %, at any factor": {"error": 0.01, "factor": None},
    "1 %, half of the tests, at any factor": {"error": 0.01, "share": 0.5, "factor": None},
    "2 %, at any factor": {"error": 0.02, "factor": None},
    "2 %, half of the tests, at any factor": {"error": 0.02, "share": 0.5, "factor": None},
    "3 %, at any factor": {"error": 0.03, "factor": None},
}


def timed_scan(trials, collection):
    start = time.process_time()
    found = trials.scan(collection)
    tests = sum(len(one.stress) for one in collection.values())
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    seconds = time.process_time() - start
    return f"{tests:,} tests, {in_words(found)}, {seconds:.1f} s of CPU, peak {peak:.0f} MB"


def in_words(found):
    fitted = sum(pair.factor not in (1, 2, 0.5) for pair in found.values())
    return f"{len(found) - fitted} pairs at a usual factor and {fitted} at a fitted one"


def false_pairs(trials, real, random):
    """Harder collections without copies: real patterns, shared pixels, and sister series."""
    # Two real copies may be shifted alike, and then still are copies.
    known = set(trials.scan(real))
    for null in (trials.life_shifted, trials.on_pixels):
        for _ in range(3):
            found = trials.scan({name: null(one, random) for name, one in real.items()})
            false = {pair: found[pair] for pair in found.keys() - known}
            print(f"False pairs, {null.__name__}:", in_words(false))
    for factor in (1, None):
        sisters = {
            ("sister", name): replace(
                trials.redrawn(one, random),
                stress=one.stress * (factor or trials.any_factor(random)),
                source="a later paper",
            )
            for name, one in real.items()
        }
        found = trials.scan(real | sisters, only=sisters)
        false = {pair: found[pair] for pair in found if pair[1] == ("sister", pair[0])}
        print(f"False pairs with a sister series, factor {factor or 'any'}:", in_words(false))


def recall(trials, real, random):
    large = [name for name, one in real.items() if np.count_nonzero(~one.runout) >= 6]
    for kind, how in KINDS_OF_COPY.items():
        chosen = [large[place] for place in random.permutation(len(large))[:PLANTED]]
        copies = {("copy", name): trials.republished(real[name], random, **how) for name in chosen}
        strangers = {name: replace(one, authors="Stranger, A.") for name, one in copies.items()}
        shares = [
            np.mean([(name, ("copy", name)) in found for name in chosen])
            for planted in (copies, strangers)
            for found in [trials.scan(real | planted, only=planted)]
        ]
        print(f"Recall, {kind}: {shares[0]:.0%} by the same authors, {shares[1]:.0%} by others")


def tenfold(trials, real, random):
    """Nine more collections of unrelated series, each moved a little, by unknown authors."""
    return real | {
        (number, name): trials.series_of(
            (one.stress * random.uniform(0.8, 1.25)).round(),
            trials.redrawn(one, random).cycles,
            one.runout,
        )
        for number in range(9)
        for name, one in real.items()
    }


def main(folder):
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from tests.duplicates import trials

    real, random = trials.workbook_and_starter(folder), np.random.default_rng(2026)
    print("Workbook and starter data:", timed_scan(trials, real))
    for _ in range(3):
        null = {name: trials.redrawn(one, random) for name, one in real.items()}
        print("Lives drawn anew, so every pair is false:", timed_scan(trials, null))
    recall(trials, real, random)
    false_pairs(trials, real, np.random.default_rng(1993))
    print("Ten times the size:", timed_scan(trials, tenfold(trials, real, random)))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
