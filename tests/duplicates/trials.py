"""Seeded trials of the matching: planted copies, and collections that hold none."""

import json
import zlib
from dataclasses import dataclass, replace

import numpy as np
from python_calamine import CalamineWorkbook

from fatigue_db.duplicates.matching.pairs import Provenance, find_pairs
from fatigue_db.duplicates.matching.pool import Pool
from tests.support import ROOT


@dataclass(frozen=True)
class Trial:
    stress: np.ndarray
    cycles: np.ndarray
    runout: np.ndarray
    authors: str = ""
    source: str = ""


def series_of(stress, cycles, runout=None, **more):
    flags = np.zeros(len(stress), bool) if runout is None else np.array(runout, bool)
    return Trial(np.array(stress, float), np.array(cycles, float), flags, **more)


def scan(collection, only=None):
    """The findings by the names of their series. Tests are numbered within each series."""
    names, all_series = list(collection), list(collection.values())
    pool = Pool(
        np.repeat(np.arange(len(names)), [len(one.stress) for one in all_series]),
        np.concatenate([np.arange(len(one.stress)) for one in all_series]),
        *(
            np.concatenate([getattr(one, column) for one in all_series])
            for column in ("stress", "cycles", "runout")
        ),
    )
    provenance = {
        key: Provenance(one.authors, frozenset(filter(None, [one.source])))
        for key, one in enumerate(all_series)
    }
    keys = [key for key, name in enumerate(names) if only is None or name in only]
    found = find_pairs(pool, keys, lambda _: provenance)
    return {(names[pair.first], names[pair.second]): pair for pair in found}


def workbook_and_starter(folder):
    book = CalamineWorkbook.from_path(folder / "Weld-Fatigue-Database.xlsx")
    papers = {row[0]: row for row in book.get_sheet_by_name("parameter").to_python()[2:]}
    tests = {}
    for number, *values in book.get_sheet_by_name("S-N").to_python()[1:]:
        tests.setdefault(number, []).append(values)
    collection = {}
    for number, rows in tests.items():
        cycles, stress, runout = zip(*rows, strict=True)
        paper = {"authors": papers[number][3], "source": papers[number][1].lower()}
        collection[int(number)] = series_of(stress, cycles, runout, **paper)
    starter = json.loads((ROOT / "fixtures/starter.json").read_text(encoding="utf-8"))
    authors = {source["key"]: source["authors"] for source in starter["sources"]}
    for one in starter["series"]:
        collection[one["name"]] = series_of(
            [test["stress_range"] for test in one["tests"]],
            [max(v for k, v in test.items() if k.startswith("cycles")) for test in one["tests"]],
            [test.get("runout", False) for test in one["tests"]],
            authors=authors[one["sources"][0]],
            source=one["sources"][0],
        )
    return collection


def redrawn(series, random):
    """Another series of the same kind: the same levels, line, scatter, run-outs and authors."""
    failed = ~series.runout & (series.cycles % 1e6 != 0)
    x, y = np.log(series.stress[failed]), np.log(series.cycles[failed])
    cycles = series.cycles.copy()
    if len(x) > 2:
        slope = np.polyfit(x, y, 1)[0] if np.ptp(x) > 0.01 else 0
        line = y.mean() + slope * (x - x.mean())
        scatter = max(np.std(y - line, ddof=2), 0.15)
        cycles[failed] = np.exp(line + random.normal(0, scatter, len(x)))
    else:
        cycles[failed] *= np.exp(random.normal(0, 0.5, len(x)))
    if (series.cycles % 100 == 0).all():
        cycles = np.array([float(f"{life:.3g}") for life in cycles])
    return replace(series, cycles=np.maximum(cycles.round(), 1))


def life_shifted(series, random):
    """The same pattern of tests, with the lives of its failures up to twice or half as long."""
    return _with_lives(series, series.cycles * np.exp(random.uniform(-0.7, 0.7)))


def on_pixels(series, random):
    """A redrawn series read off a figure, in which a pixel is 1.5 % in life.

    The series of one paper share their pixels, so they have identical lives by chance.
    """
    pixel, offset = 0.015, zlib.crc32(series.source.encode()) / 2**32
    places = np.round(np.log(redrawn(series, random).cycles) / pixel - offset) + offset
    return _with_lives(series, np.exp(places * pixel))


def _with_lives(series, lives):
    stopped = series.runout | (series.cycles % 1e6 == 0)
    return replace(series, cycles=np.where(stopped, series.cycles, np.maximum(lives.round(), 1)))


def any_factor(random):
    """A factor from 1.1 to 3, or its inverse."""
    return np.exp(random.uniform(np.log(1.1), np.log(3)) * random.choice([-1, 1]))


def republished(series, random, error, share=1.0, factor=1.0):
    """`error` is the standard deviation in life, and twice that in stress.

    The whole copy is also shifted, by a draw of the same size. A `factor` of None is drawn too.
    """
    factor = factor or any_factor(random)
    size = len(series.stress)
    rows = random.permutation(size)[: max(round(size * share), 3)]

    def misread(values, by):
        return values[rows] * np.exp(random.normal(0, by) + random.normal(0, by, len(rows)))

    stress, cycles = misread(series.stress, error / 2) * factor, misread(series.cycles, error)
    if not error:
        stress, cycles = series.stress[rows] * factor, series.cycles[rows]
    return Trial(stress, cycles.round(), series.runout[rows], series.authors, "a later paper")


def invented(random, count):
    """Series as laboratories make them: a few round levels, and a stop at 5 million cycles."""
    collection = {}
    for number in range(count):
        strength = random.uniform(70, 140)
        levels = (strength * np.array([1.1, 1.5, 2, 2.6]) / 20).round() * 20
        stress = np.repeat(levels, random.integers(2, 5))
        cycles = 2e6 * (strength / stress) ** 3 * np.exp(random.normal(0, 0.4, len(stress)))
        collection[number] = series_of(
            stress, np.minimum(cycles, 5e6).round(), cycles > 5e6, source=f"paper {number // 4}"
        )
    return collection
