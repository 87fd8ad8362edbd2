"""A running site to measure: its server, its worker, and a client."""

import re
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import requests

from benchmarks.measuring import FATIGUE_DB, cost_of_process

POLL_SECONDS = 0.02


class Site:
    def __init__(self, address: str, token: str, processes: list[int]) -> None:
        self.address, self._processes = address, processes
        self.headers = {"Authorization": f"Token {token}"}

    def seconds_to_get(self, path: str) -> float:
        started = time.perf_counter()
        with requests.get(self.address + path, headers=self.headers, stream=True) as response:
            response.raise_for_status()
            for _ in response.iter_content(1 << 16):
                pass
        return time.perf_counter() - started

    def seconds_after_an_edit(self, path: str) -> float:
        """Change a test, and time the first request after that."""
        test = f"{self.address}/api/v1/tests/1/"
        version = requests.get(test, headers=self.headers).json()["version"]
        change = {"version": version, "remarks": f"In place of version {version}"}
        requests.patch(test, json=change, headers=self.headers).raise_for_status()
        return self.seconds_to_get(path)

    def seconds_to_evaluate(self, **body: Any) -> float:
        """Time an evaluation, from the POST until a GET says that it is done."""
        started = time.perf_counter()
        answer = requests.post(
            f"{self.address}/api/v1/evaluations/", json=body, headers=self.headers
        )
        answer.raise_for_status()
        while (found := answer.json())["status"] in ("queued", "running"):
            time.sleep(max(POLL_SECONDS, (time.perf_counter() - started) / 20))
            answer = requests.get(found["url"], headers=self.headers)
        if found["status"] != "done":
            raise RuntimeError(found["error"])
        return time.perf_counter() - started

    def peak_megabytes(self) -> float:
        """Return the peak memory so far of the site's largest process. Needs Linux."""
        found, peaks = list(self._processes), []
        for pid in found:
            folder = Path(f"/proc/{pid}")
            for children in folder.glob("task/*/children"):
                found += map(int, children.read_text().split())
            peaks += re.findall(r"VmHWM:\s*(\d+)", (folder / "status").read_text())
        return max(map(int, peaks)) * 1024 / 1e6


@contextmanager
def running(variables: Mapping[str, str]) -> Iterator[Site]:
    """Start the site, and stop it after the block.

    If REDIS_URL is among the variables, it has a worker and two web processes, as when hosted.
    Pages are read without a sign-in.
    """
    variables = {**variables, "FATIGUE_DB_PUBLIC_READ": "1"}
    user = f"benchmark-{time.monotonic_ns()}"
    token = cost_of_process([*FATIGUE_DB, "adduser", user, "--role", "curator"], variables)[1]
    hosted = ("--processes", "2") if "REDIS_URL" in variables else ()
    with ExitStack() as cleanup:
        server, output = cleanup.enter_context(
            _started(variables, "Ctrl+C", "serve", "--port", "0", *hosted)
        )
        processes = [server]
        if hosted:
            processes.append(cleanup.enter_context(_started(variables, " ready.", "worker"))[0])
        yield Site(re.findall(r"serving at (\S+)/", output)[0], token.split()[-1], processes)


@contextmanager
def _started(variables: Mapping[str, str], ready: str, *command: str) -> Iterator[tuple[int, str]]:
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen([*FATIGUE_DB, *command], env=variables, stdout=log, stderr=log)
        try:
            while ready not in (output := Path(log.name).read_text()):
                if process.poll() is not None:
                    raise RuntimeError(output)
                time.sleep(0.1)
            yield process.pid, output
        finally:
            process.terminate()
            process.wait()
