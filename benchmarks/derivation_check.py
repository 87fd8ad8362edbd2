"""Recomputes a derivation's numbers from the tests in its JSON or xlsx download.

It shares no code with the site: the formulas are written out, with dense matrices for REML and a
bootstrap of its own. Exits with 1 if a number differs.
"""

import argparse
import json
import math
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

# The matrices are many and small: on a busy machine, threads turn seconds into minutes.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineError, CalamineWorkbook
from scipy import linalg, optimize, stats

Floats = NDArray[np.float64]
Row = dict[str, Any]

LOG_CYCLES = math.log10(2e6)
RUNOUT_LIMIT = 5e6
MIN_FAILURES = MIN_SOURCES = 3
MIN_INDICATIVE_SOURCES = 10
# Relative: of a closed formula, and of the end of a numerical search.
EXACT, SEARCHED = 1e-9, 1e-4
RESAMPLES, SITE_RESAMPLES, SEED = 40_000, 4000, 271_828
STANDARD_ERRORS = 4
# As the workbook names them.
FIGURES = {
    "n": "n",
    "sources": "sources",
    "free_slope": "m*",
    "s": "s",
    "strength_characteristic": "Δσc",
    "interval_low": "from",
    "interval_high": "to",
    "strength_between_sources": "between-sources",
}


@dataclass(frozen=True)
class Download:
    """A subset has the FIGURES, and a test the numbers of its `subsets`."""

    title: str
    evidence: str
    subsets: list[Row]
    tests: list[Row]
    without: dict[int | None, float | None]


class Check(NamedTuple):
    """A number of the file beside ours. `limits` are what it may be; None means no number."""

    subset: int
    figure: str
    given: float | None
    ours: float | None
    limits: tuple[float, float] | None

    @property
    def agrees(self) -> bool:
        if self.given is None or self.limits is None:
            return self.given is None and self.limits is None
        return self.limits[0] <= self.given <= self.limits[1]


def read_json(path: Path) -> Download:
    document = json.loads(path.read_text(encoding="utf-8"))
    subsets = []
    for subset in document["subsets"]:
        row = subset.get("result", {}) | subset
        row["interval_low"], row["interval_high"] = row.get("interval") or (None, None)
        between = subset.get("between_sources", {})
        subsets.append(row | {"strength_between_sources": between.get("strength_characteristic")})
    without = {source["id"]: source["without"] for source in document["sources"]}
    title = document["detail"] or document["group"]
    return Download(title, document["evidence"], subsets, document["tests"], without)


def _cell(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return None if value == "" else value


def read_xlsx(path: Path) -> Download:
    book = CalamineWorkbook.from_path(str(path))

    def cells(sheet: str) -> list[list[Any]]:
        return [list(map(_cell, line)) for line in book.get_sheet_by_name(sheet).to_python()]

    def rows(sheet: str) -> list[Row]:
        headings, *lines = cells(sheet)
        names = [str(heading).partition(" [")[0] for heading in headings]
        return [dict(zip(names, line, strict=True)) for line in lines]

    about: Row = dict(cells("About"))
    subsets = [row | {"number": row["subset"]} for row in rows("Subsets")]
    tests = [
        row
        | {"series": row["series_id"], "source": row["source_id"]}
        | {name: row[name] == "yes" for name in ("used", "runout")}
        | {"subsets": [s["number"] for s in subsets if row[f"in_subset_{s['number']}"] == "yes"]}
        for row in rows("Tests")
    ]
    without = {row["source_id"]: row["without"] for row in rows("Sources")}
    title = (about.get("Detail") or about["Group"]).partition(":")[0]
    return Download(title, about["Evidence"], subsets, tests, without)


def read_download(path: Path) -> Download:
    return read_xlsx(path) if path.suffix.lower() == ".xlsx" else read_json(path)


def strength(log_a: Any, slope: float) -> Any:
    return 10 ** ((log_a - LOG_CYCLES) / slope)


def lower_bound(n: Any, mean: Any, s: Any) -> Any:
    """The 95 % prediction bound of EN 1990 annex D."""
    return mean - stats.t.ppf(0.95, n - 1) * np.sqrt(1 + 1 / n) * s


def by_prediction(log_a: Floats, slope: float) -> float | None:
    if len(log_a) < MIN_FAILURES:
        return None
    return float(strength(lower_bound(len(log_a), log_a.mean(), log_a.std(ddof=1)), slope))


def bootstrap(log_a: Floats, sources: list[Any], slope: float) -> Floats:
    """Return Δσc of each resample, which takes as many whole sources as there are."""
    groups = [log_a[[own == source for own in sources]] for source in dict.fromkeys(sources)]
    sizes, means = np.array([len(g) for g in groups]), np.array([g.mean() for g in groups])
    squares = np.array([len(g) * g.var() for g in groups])
    shares = np.full(len(groups), 1 / len(groups))
    taken = np.random.default_rng(SEED).multinomial(len(groups), shares, RESAMPLES)
    n = taken @ sizes
    mean = taken @ (sizes * means) / n
    total = taken @ squares + (taken * sizes * (means - mean[:, None]) ** 2).sum(axis=1)
    return np.asarray(strength(lower_bound(n, mean, np.sqrt(total / (n - 1))), slope))


def percentile(resampled: Floats, share: float) -> tuple[float, tuple[float, float]]:
    """Return a percentile, and the limits within which another bootstrap should find it."""
    error = STANDARD_ERRORS * math.sqrt(share * (1 - share) * (1 / RESAMPLES + 1 / SITE_RESAMPLES))
    low, middle, high = np.quantile(resampled, [share - error, share, share + error])
    return middle, (low * (1 - EXACT), high * (1 + EXACT))


def by_between_sources(
    log_a: Floats, sources: list[Any], series: list[int], slope: float
) -> float | None:
    """Return Δσc for log a = μ + v(source) + u(series) + e, by REML."""
    n, count = len(log_a), len(set(sources))
    if None in sources or count < MIN_SOURCES or count == n:
        return None
    # The covariance is the sum of each variance times its pattern. Where two patterns are the
    # same, only the sum of their variances can be found, and only that is needed.
    levels = {len(set(labels)): np.array(labels) for labels in (sources, series, list(range(n)))}
    patterns = [np.equal.outer(labels, labels).astype(float) for labels in levels.values()]
    # Sources are independent, so the covariance can be inverted one source at a time.
    blocks = [np.flatnonzero(np.equal(sources, source)) for source in set(sources)]
    y = (log_a - log_a.mean()) / log_a.std()
    parts = [(y[rows], np.array([p[np.ix_(rows, rows)] for p in patterns])) for rows in blocks]

    def deviance(variances: Floats) -> float:
        determinant, products = 0.0, np.zeros((2, 2))
        for values, own in parts:
            factor = np.linalg.cholesky(np.tensordot(variances, own, 1))
            columns = np.column_stack([np.ones(len(values)), values])
            whitened = linalg.solve_triangular(factor, columns, lower=True, check_finite=False)
            determinant += 2 * np.log(factor.diagonal()).sum()
            products += whitened.T @ whitened
        (ones, mixed), (_, squares) = products
        return float(determinant + math.log(ones) + squares - mixed**2 / ones)

    bounds = [(0.0, None)] * (len(patterns) - 1) + [(1e-8, None)]
    searches = (
        optimize.minimize(deviance, start, method="SLSQP", bounds=bounds, options={"ftol": 1e-12})
        for start in 0.1 + 0.7 * np.eye(len(patterns))
    )
    variances = min(searches, key=lambda search: search.fun).x
    inverse = np.linalg.inv(np.tensordot(variances, patterns, 1))
    weights = inverse.sum(axis=0)
    of_mean = 1 / weights.sum()
    total = variances.sum() + of_mean
    # Satterthwaite's degrees of freedom, from the expected information.
    projection = inverse - of_mean * np.outer(weights, weights)
    projected = [projection @ pattern for pattern in patterns]
    information = [[(a * b.T).sum() / 2 for a in projected] for b in projected]
    gradient = np.array([1 + of_mean**2 * (weights @ pattern @ weights) for pattern in patterns])
    freedom = 2 * total**2 / (gradient @ np.linalg.solve(information, gradient))
    bound = of_mean * weights @ y - stats.t.ppf(0.95, freedom) * math.sqrt(total)
    return float(strength(log_a.mean() + log_a.std() * bound, slope))


def _within(value: float | None, tolerance: float = EXACT) -> tuple[Any, Any]:
    if value is None:
        return None, None
    margin = tolerance * max(abs(value), 1)
    return value, (value - margin, value + margin)


def subset_checks(download: Download, subset: Row) -> Iterator[Check]:
    number, slope = subset["number"], subset["slope"]
    tests = [test for test in download.tests if number in test["subsets"]]
    x, y = (np.log10([float(t[name]) for t in tests]) for name in ("stress_range", "cycles"))
    log_a, sources = y + slope * x, [test["source"] for test in tests]
    count = len(set(sources) - {None})
    ours = dict.fromkeys(FIGURES, _within(None))
    ours |= {"n": _within(len(tests)), "sources": _within(count)}
    is_withheld = download.evidence == "indicative" and count < MIN_INDICATIVE_SOURCES
    has_result = len(tests) >= MIN_FAILURES and not is_withheld
    if has_result:
        between = by_between_sources(log_a, sources, [test["series"] for test in tests], slope)
        ours |= {
            "free_slope": _within(-np.polyfit(x, y, 1)[0] if np.ptp(x) else None),
            "s": _within(log_a.std(ddof=1)),
            "strength_characteristic": _within(by_prediction(log_a, slope)),
            "strength_between_sources": _within(between, SEARCHED),
        }
    if has_result and count >= MIN_SOURCES:
        resampled = bootstrap(log_a, sources, slope)
        ours["interval_low"], ours["interval_high"] = (
            percentile(resampled, p) for p in (0.05, 0.95)
        )
    yield from (Check(number, name, subset.get(key), *ours[key]) for key, name in FIGURES.items())
    if number == 1:
        for source in dict.fromkeys([*download.without, *sources]):
            rest = log_a[[own != source for own in sources]]
            value = by_prediction(rest, slope) if has_result and source in sources else None
            given = download.without.get(source)
            yield Check(number, f"Δσc without source {source}", given, *_within(value))


def checks_of(download: Download) -> list[Check]:
    def is_misplaced(test: Row) -> bool:
        if not test["used"]:
            return bool(test["subsets"])
        return test["runout"] or test["cycles"] > RUNOUT_LIMIT or 1 not in test["subsets"]

    misplaced = sum(map(is_misplaced, download.tests))
    return [
        Check(1, "tests that are wrongly counted or left out", misplaced, *_within(0)),
        *(check for subset in download.subsets for check in subset_checks(download, subset)),
    ]


def _text(value: float | None) -> str:
    return "none" if value is None else f"{value:.5g}"


def report(download: Download, checks: list[Check]) -> Iterator[str]:
    """Yield a table of our figures, with the file's in brackets where they read differently."""
    cells: dict[int, list[str]] = defaultdict(list)
    for check in (check for check in checks if check.figure in FIGURES.values()):
        ours, given = _text(check.ours), _text(check.given)
        cells[check.subset].append(ours if ours == given else f"{ours} ({given})")
    yield f"{download.title}, {download.evidence} evidence\n"
    yield f"| Subset | {' | '.join(FIGURES.values())} |\n{'|---' * (len(FIGURES) + 1)}|"
    for subset in download.subsets:
        yield f"| {subset['name']} | {' | '.join(cells[subset['number']])} |"
    differing = [check for check in checks if not check.agrees]
    numbers = sum(check.given is not None for check in checks)
    yield f"\n{numbers} numbers checked, {len(differing)} differ."
    for check in differing:
        yield f"Subset {check.subset}, {check.figure}: {check.given} in the file, not {check.ours}."


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="downloads of derivations")
    agree = True
    for path in parser.parse_args(arguments).files:
        try:
            download = read_download(path)
        except (OSError, CalamineError, ValueError, KeyError, TypeError) as error:
            parser.error(f"{path} cannot be read as the download of a derivation: {error!r}")
        checks = checks_of(download)
        print(*report(download, checks), "", sep="\n")
        agree &= all(check.agrees for check in checks)
    return int(not agree)


if __name__ == "__main__":
    sys.exit(main())
