"""Times derivations against evaluations of the same tests, with the open weld workbook.

Each is a whole job, from its submission to its stored result, in this process. On SQLite, and also
on PostgreSQL if DATABASE_URL is set. Exits with 1 if a target is missed.
"""

import argparse
import gc
import logging
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks import measuring
from benchmarks.measuring import FATIGUE_DB, Cost, cost_of_call, cost_of_process, typical
from benchmarks.workbook import WORKBOOK

SUBJECTS = ("butt", "cruciform", "transverse-attachment", "8.4-6", "8.5-1", "8.5-14")
MAX_TIMES_A_POOLED_EVALUATION = 5
MAX_TIMES_EVERY_SERIES = 10


def in_turn(jobs: list[Callable[[], None]], runs: int) -> list[Cost]:
    """Return each job's median cost. They alternate, after one run of each that is not timed."""
    costs: list[list[Cost]] = [[] for _ in jobs]
    for _ in range(runs + 1):
        for job, own in zip(jobs, costs, strict=True):
            gc.collect()
            own.append(cost_of_call(job))
    return [typical(own[1:]) for own in costs]


def report(name: str, derived: Cost, evaluated: Cost, limit: int) -> bool:
    """Print the ratios, and return whether that of the wall times is within the limit."""
    ratio = derived.seconds / evaluated.seconds
    print(
        f"  {name:<36} time {derived.seconds:.3f} s / {evaluated.seconds:.3f} s = {ratio:.1f}, "
        f"CPU {derived.cpu_seconds / evaluated.cpu_seconds:.1f}; "
        f"at most {limit}: {'met' if ratio <= limit else 'MISSED'}",
        flush=True,
    )
    return ratio <= limit


def measure(runs: int) -> bool:
    """Measure in the installation that the environment names. Return whether all is met."""
    from fatigue_db.cli.startup import start_with_database

    start_with_database()
    from fatigue_db.accounts.models import User
    from fatigue_db.analysis import submission as evaluations
    from fatigue_db.analysis.tasks import EvaluationJob
    from fatigue_db.derivation import submission
    from fatigue_db.derivation.recipes import recipe_of
    from fatigue_db.derivation.state import upkeep
    from fatigue_db.derivation.subjects import subjects
    from fatigue_db.derivation.tasks import CatalogueStateJob, DerivationJob
    from fatigue_db.records.models import FatigueTest, Series
    from fatigue_db.records.search.scope import Scope

    logging.disable(logging.INFO)
    user = User.objects.create_user("benchmark")

    def run(kind: Any, submit: Callable[..., Any], *request: Any) -> None:
        pk = submit(user, *request).pk
        kind.execute(pk)
        status, error = kind.model.objects.values_list("status", "error").get(pk=pk)
        if status != "done":
            raise SystemExit(f"{kind.label(pk)} is {status}: {error}")

    evaluate = partial(run, EvaluationJob, evaluations.submit)
    met = []
    for key in SUBJECTS:
        subject = subjects()[key]
        ids = list(Series.objects.filter(subject.candidates).values_list("pk", flat=True))
        derive = partial(run, DerivationJob, submission.submit, subject, "best")
        pool = partial(evaluate, Scope(ids), "pooled", {"slope": recipe_of(key).slope}, [])
        name = f"{key}, {FatigueTest.objects.filter(series__in=ids).count():,} tests"
        derived, pooled = in_turn([derive, pool], runs)
        met.append(report(name, derived, pooled, MAX_TIMES_A_POOLED_EVALUATION))
    derive = partial(run, CatalogueStateJob, upkeep.start)
    derived, each = in_turn([derive, partial(evaluate, Scope(filter={}), "each", {}, [])], runs)
    name = f"The catalogue, {Series.objects.count():,} series"
    return all([*met, report(name, derived, each, MAX_TIMES_EVERY_SERIES)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help=f"holds {WORKBOOK}")
    parser.add_argument("--runs", type=int, default=5, help="of each job (%(default)s)")
    parser.add_argument("--installed", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.installed:
        # The jobs run here, so that no queue's thread takes them first.
        with patch("fatigue_db.jobs.queues.send"):
            return int(not measure(arguments.runs))
    if not (arguments.folder / WORKBOOK).is_file() or arguments.runs < 1:
        parser.error(f"give a folder with {WORKBOOK}, and at least one run")

    print(measuring.hardware())
    missed = False
    for name, server in measuring.databases().items():
        print(name, flush=True)
        with measuring.installation(server) as variables:
            cost_of_process([*FATIGUE_DB, "load_starter_data"], variables)
            cost_of_process([*FATIGUE_DB, "import", str(arguments.folder / WORKBOOK)], variables)
            # Django reads its settings once, so each database needs a process.
            command = [sys.executable, "-m", __spec__.name, *sys.argv[1:], "--installed"]
            missed |= subprocess.run(command, env=variables, check=False).returncode != 0
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
