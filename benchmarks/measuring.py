"""What the benchmarks share: the cost of a process, and temporary installations."""

import os
import platform
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

import psycopg

FATIGUE_DB = (sys.executable, "-m", "fatigue_db")
OWN_SETTINGS = ("DJANGO_", "FATIGUE_DB_", "DATABASE_URL", "REDIS_URL")
BYTES_IN_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Cost:
    """Wall time, CPU time and peak memory.

    CPU time includes child processes, but no database server. Memory is that of the largest
    process.
    """

    seconds: float
    cpu_seconds: float
    megabytes: float = 0


def cost_of_call(work: Callable[[], object]) -> Cost:
    started, cpu_started = time.perf_counter(), time.process_time()
    work()
    return Cost(time.perf_counter() - started, time.process_time() - cpu_started)


def cost_of_process(command: Sequence[str], variables: Mapping[str, str]) -> tuple[Cost, str]:
    """Run a command and return its cost and output. Raise CalledProcessError if it fails."""
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, env=variables, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        megabytes = usage.ru_maxrss * BYTES_IN_RSS_UNIT / 1e6
        return Cost(seconds, usage.ru_utime + usage.ru_stime, megabytes), output.read().decode()


def typical(costs: Sequence[Cost]) -> Cost:
    """Return the median times and the highest peak memory."""
    return Cost(
        median(cost.seconds for cost in costs),
        median(cost.cpu_seconds for cost in costs),
        max(cost.megabytes for cost in costs),
    )


def databases() -> dict[str, str | None]:
    """Return by name what `installation` takes: SQLite, and PostgreSQL if DATABASE_URL is set."""
    url = os.environ.get("DATABASE_URL")
    return {"SQLite": None, "PostgreSQL": url} if url else {"SQLite": None}


@contextmanager
def installation(postgresql_url: str | None = None) -> Iterator[dict[str, str]]:
    """Yield the environment variables of a temporary installation.

    It uses SQLite, or a new database on the server at `postgresql_url`.
    """
    with ExitStack() as cleanup:
        variables = {k: v for k, v in os.environ.items() if not k.startswith(OWN_SETTINGS)}
        variables["FATIGUE_DB_HOME"] = cleanup.enter_context(tempfile.TemporaryDirectory())
        if postgresql_url:
            server = cleanup.enter_context(psycopg.connect(postgresql_url, autocommit=True))
            name = f"benchmark_{secrets.token_hex(6)}"
            server.execute(f"CREATE DATABASE {name}")
            cleanup.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
            variables["DATABASE_URL"] = urlsplit(postgresql_url)._replace(path=f"/{name}").geturl()
        yield variables


def hardware() -> str:
    described = Path("/proc/cpuinfo")
    lines = described.read_text().splitlines() if described.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"{next(names, platform.machine())}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}; load {os.getloadavg()[0]:.1f}"
    )
