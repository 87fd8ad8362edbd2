"""Measures the site on SQLite and, if DATABASE_URL is set, on PostgreSQL; there with a worker if
REDIS_URL is set too. Exits with 1 if PostgreSQL misses a target.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

from benchmarks import measuring, peers
from benchmarks.site.work import (
    AFTER_EDIT,
    AFTER_START,
    EACH,
    EXPORT,
    IMPORT,
    PAGES,
    POOLED,
    Measured,
    measure,
)
from benchmarks.workbook import WORKBOOK, read_workbook, set_up_django

TIMES, MIN_TIMES_PYLIFE, MAX_FOR_PAGES, MAX_FOR_WORK, MAX_MEGABYTES = 10, 10, 3, 12, 1000
VERDICTS = {True: "met", False: "MISSED", None: "no target"}


def workbooks(given: Path | None, folder: Path) -> tuple[Path, Path]:
    set_up_django()
    from benchmarks.site import data

    small, large = given or folder / WORKBOOK, folder / "large.xlsx"
    sheets = data.read(given) if given else data.made_up()
    if given is None:
        data.write(sheets, 1, small)
    data.write(sheets, TIMES, large)
    return small, large


def pylife_seconds(path: Path) -> float:
    workbook = read_workbook(path.parent)
    tables = [peers.pylife_table(sample) for sample in workbook.samples(workbook.series)]
    return measuring.cost_of_call(lambda: list(map(peers.pylife_slope, tables))).seconds


def report(small: Measured, large: Measured, pylife: float) -> bool:
    verdicts: list[bool] = []

    def row(name: str, figures: str, is_met: bool | None) -> None:
        verdicts.append(is_met is not False)
        print(f"  {name:<28} {figures}: {VERDICTS[is_met]}")

    ours = small.seconds[EACH]
    faster = f"pyLife {pylife:.1f} s / {ours:.2f} s = {pylife / ours:.1f}"
    row(EACH, faster, pylife / ours >= MIN_TIMES_PYLIFE)
    for name in (*PAGES, AFTER_EDIT, AFTER_START, POOLED, EXPORT, IMPORT):
        ratio, peak = large.seconds[name] / small.seconds[name], large.megabytes.get(name, 0)
        figures = f"{large.seconds[name]:.3f} s / {small.seconds[name]:.3f} s = {ratio:.1f}"
        most = MAX_FOR_PAGES if name in PAGES else MAX_FOR_WORK
        memory = f", {peak:.0f} MB" if peak else ""
        is_met = ratio <= most and peak < MAX_MEGABYTES
        row(name, figures + memory, None if name in (AFTER_EDIT, AFTER_START) else is_met)
    row("20 readers", large.readers, not large.reader_errors)
    return all(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    about = f"the folder with {WORKBOOK}; without it, made-up data of its size"
    parser.add_argument("folder", type=Path, nargs="?", help=about)
    parser.add_argument("--seconds", type=int, default=60, help="of reading (%(default)s)")
    parser.add_argument("--only", choices=["PostgreSQL", "SQLite"])
    arguments = parser.parse_args()
    given = arguments.folder and arguments.folder / WORKBOOK
    if (given and not given.is_file()) or arguments.seconds < 1:
        parser.error(f"give a folder that holds {WORKBOOK}, and at least one second")
    server, redis = os.environ.get("DATABASE_URL"), os.environ.get("REDIS_URL")
    databases = {"PostgreSQL": server, "SQLite": None} if server else {"SQLite": None}

    print(measuring.hardware(), "; the weld workbook" if given else "; made-up data", sep="")
    is_met = True
    with tempfile.TemporaryDirectory() as folder:
        small, large = workbooks(given, Path(folder))
        pylife = pylife_seconds(small)
        for name, url in databases.items():
            if arguments.only not in (None, name):
                continue
            queue = {"REDIS_URL": redis} if url and redis else {}
            with measuring.installation(url) as one, measuring.installation(url) as other:
                found = measure([one | queue, other | queue], [small, large], arguments.seconds)
            print(f"{name}, at {TIMES} times the data against once:")
            is_met &= report(found[0], found[1], pylife) or url is None
            sys.stdout.flush()
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
