"""Times `fatigue-db import` of the open weld workbook against python-calamine just reading it.

On SQLite, and also on PostgreSQL if DATABASE_URL is set. Exits with 1 if a target is missed.
"""

import argparse
import json
import sys
from pathlib import Path

from python_calamine import CalamineWorkbook

from benchmarks import measuring
from benchmarks.measuring import FATIGUE_DB, Cost, cost_of_call, cost_of_process, typical

MAX_TIMES_THE_READING = 30
MAX_MEGABYTES = 500
READINGS = 3


def read(path: Path) -> None:
    workbook = CalamineWorkbook.from_path(str(path))
    for name in workbook.sheet_names:
        workbook.get_sheet_by_name(name).to_python()


def readings(path: Path) -> list[Cost]:
    return [cost_of_call(lambda: read(path)) for _ in range(READINGS)]


def measure(path: Path, postgresql_url: str | None, runs: int) -> tuple[Cost, Cost, str]:
    """Return the cost of reading the workbook, the cost of importing it, and the import's summary.

    The reading is timed before and after each import, so that both see the same machine load.
    """
    reads, imports = [], []
    for _ in range(runs):
        with measuring.installation(postgresql_url) as variables:
            cost_of_process([*FATIGUE_DB, "load_starter_data"], variables)
            reads += readings(path)
            cost, output = cost_of_process([*FATIGUE_DB, "import", str(path), "--json"], variables)
            imports.append(cost)
            reads += readings(path)
    return typical(reads), typical(imports), json.loads(output)["summary"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbook", type=Path)
    parser.add_argument("--runs", type=int, default=3, help="for each database (%(default)s)")
    arguments = parser.parse_args()
    if not arguments.workbook.is_file() or arguments.runs < 1:
        parser.error("give an existing workbook, and at least one run")

    print(measuring.hardware())
    missed = False
    for name, server in measuring.databases().items():
        reading, importing, summary = measure(arguments.workbook, server, arguments.runs)
        ratio = importing.seconds / reading.seconds
        met = ratio <= MAX_TIMES_THE_READING and importing.megabytes < MAX_MEGABYTES
        missed |= not met
        print(
            f"{name}: {summary}\n"
            f"  time    {importing.seconds:.1f} s / {reading.seconds:.2f} s = {ratio:.1f}\n"
            f"  CPU     {importing.cpu_seconds:.1f} s / {reading.cpu_seconds:.2f} s = "
            f"{importing.cpu_seconds / reading.cpu_seconds:.1f}\n"
            f"  memory  {importing.megabytes:.0f} MB\n"
            f"  At most {MAX_TIMES_THE_READING} times, under {MAX_MEGABYTES} MB: "
            f"{'met' if met else 'MISSED'}",
            flush=True,
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
