"""What is timed on one kind of database."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from statistics import median, quantiles

import psycopg
import requests

from benchmarks.measuring import FATIGUE_DB, cost_of_process
from benchmarks.site.running import Site, running

# The groups of facets that a search names are unfolded, so this one counts three of them.
SEARCH = "/series/?family=steel&plate_thickness=5..40&stress_ratio=%3E%3D0&colour=treatment"
PAGES = {
    "Overview": "/series/",
    "Series page": "/series/12/",
    "Search with facets and plot": SEARCH,
    "Search with words, no copies": f"{SEARCH}&q=fatigue&grade=S&duplicate=no&doubtful=no",
}
AFTER_START, AFTER_EDIT = "First search after a start", "First search after an edit"
EACH, POOLED, EXPORT, IMPORT = "Every series", "Pooled evaluation", "Export as CSV", "Import"
PAGE_RUNS, EVALUATION_RUNS, READERS = 15, 3, 20


@dataclass
class Measured:
    seconds: dict[str, float] = field(default_factory=dict)
    megabytes: dict[str, float] = field(default_factory=dict)
    readers: str = ""
    reader_errors: int = 0


def measure(
    installations: Sequence[Mapping[str, str]], workbooks: Sequence[Path], reading_seconds: int
) -> list[Measured]:
    """Measure the small and the large site in turns, so that both see the same machine load."""
    small, large = found = [_imported(*one) for one in zip(installations, workbooks, strict=True)]
    with ExitStack() as cleanup:
        sites = [cleanup.enter_context(running(variables)) for variables in installations]

        def in_turns(name: str, runs: int, work: Callable[[Site], float]) -> None:
            rounds = [list(map(work, sites)) for _ in range(runs)]
            for one, site, times in zip(found, sites, zip(*rounds, strict=True), strict=True):
                one.seconds[name] = median(times)
                one.megabytes[name] = 0 if name in (*PAGES, AFTER_EDIT) else site.peak_megabytes()

        for site in sites:
            site.seconds_to_evaluate(series=[1])
        in_turns(AFTER_START, 1, partial(Site.seconds_to_get, path=SEARCH))
        for name, path in PAGES.items():
            in_turns(name, PAGE_RUNS, partial(Site.seconds_to_get, path=path))
        in_turns(AFTER_EDIT, PAGE_RUNS, partial(Site.seconds_after_an_edit, path=SEARCH))
        in_turns(EXPORT, 1, partial(Site.seconds_to_get, path="/api/v1/exports/search.csv"))
        in_turns(POOLED, EVALUATION_RUNS, partial(Site.seconds_to_evaluate, filter={}, slope=3))
        each = partial(sites[0].seconds_to_evaluate, filter={}, mode="each")
        small.seconds[EACH] = median(each() for _ in range(EVALUATION_RUNS))
        large.readers, large.reader_errors = _readers(sites[1], reading_seconds)
    return found


def _imported(variables: Mapping[str, str], workbook: Path) -> Measured:
    cost_of_process([*FATIGUE_DB, "load_starter_data"], variables)
    cost = cost_of_process([*FATIGUE_DB, "import", str(workbook), "--json"], variables)[0]
    if url := variables.get("DATABASE_URL"):
        # As autovacuum would within a minute or so.
        with psycopg.connect(url, autocommit=True) as database:
            database.execute("VACUUM ANALYZE")
    return Measured({IMPORT: cost.seconds}, {IMPORT: cost.megabytes})


def _readers(site: Site, seconds: int) -> tuple[str, int]:
    """Load the site with READERS clients, and return a summary and the number of errors.

    Each client sends its next request as soon as it has a response.
    """
    paths = [*PAGES.values(), "/", "/catalogue/", "/api/v1/series/", "/evaluations/1/"]
    started = time.perf_counter()

    def read(reader: int) -> list[float | None]:
        times: list[float | None] = []
        for path in islice(cycle(paths), reader, None):
            if time.perf_counter() - started > seconds:
                break
            try:
                times.append(site.seconds_to_get(path))
            except requests.RequestException:
                times.append(None)
        return times

    with ThreadPoolExecutor(READERS) as pool:
        answers = [one for times in pool.map(read, range(READERS)) for one in times]
    times = [one for one in answers if one is not None]
    rate, errors = len(times) / (time.perf_counter() - started), len(answers) - len(times)
    slow = quantiles(times, n=20)[-1]
    return f"{rate:.1f} answers a second, 95 % within {slow:.2f} s, {errors} errors", errors
