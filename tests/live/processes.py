"""An installation of the product, run as real processes on a free port."""

import os
import re
import signal
import socket
import subprocess
import sys
import time

import requests

from tests.figshare import CLOSED_URL

COMMAND = (sys.executable, "-m", "fatigue_db")
PATIENCE_SECONDS = 120
OWN_SETTINGS = ("DJANGO_", "FATIGUE_DB_", "DATABASE_URL", "REDIS_URL", "SECRET_KEY")


def wait_for(look, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}."
        time.sleep(0.1)
    return found


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Installation:
    def __init__(self, folder, **variables):
        self.folder, self.command, self.processes = folder, COMMAND, []
        self.tokens = {}
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(OWN_SETTINGS)}
        own = {"FATIGUE_DB_HOME": str(folder / "home"), "FATIGUE_DB_FIGSHARE_URL": CLOSED_URL}
        self.variables = inherited | own | variables

    def run(self, *arguments, timeout=PATIENCE_SECONDS):
        return subprocess.run(
            [*self.command, *map(str, arguments)],
            env=self.variables,
            cwd=self.folder,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
        )

    def start(self, command, ready):
        """Gives the process and its output, once that holds the text `ready`."""
        log = self.folder / f"process-{time.monotonic_ns()}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                command,
                env=self.variables,
                cwd=self.folder,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        self.processes.append(process)
        wait_for(lambda: ready in log.read_text() or process.poll() is not None, ready)
        assert process.poll() is None, log.read_text()
        return process, log.read_text()

    def serve(self, *options):
        self.server, self.output = self.start(
            [*self.command, "serve", "--port", "0", *options], "Ctrl+C"
        )
        self.address = re.search(r"serving at (\S+)/", self.output)[1]
        link = re.search(r"one-time link: (\S+)", self.output)
        self.first_curator_link = link and link[1]

    def start_worker(self):
        return self.start([*self.command, "worker"], " ready.")[0]

    def logs(self):
        paths = sorted(self.folder.glob("process-*.log"))
        return "".join(path.read_text(errors="replace") for path in paths)

    def stop(self, process):
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def stop_all(self):
        for process in self.processes:
            self.stop(process)

    def token(self, role):
        """Of the user with this role, who is added unless the template has brought one."""
        if role not in self.tokens:
            added = self.run("adduser", f"script-{role}", "--role", role)
            assert added.returncode == 0, added.stderr
            self.tokens[role] = added.stdout.splitlines()[-1]
        return self.tokens[role]

    def rest_client(self, role="reader"):
        return RestClient(self, self.token(role))


class RestClient:
    def __init__(self, installation, token):
        self.installation, self.headers = installation, {"Authorization": f"Token {token}"}

    def send(self, method, route, status, **content):
        address = f"{self.installation.address}/api/v1/{route}"
        response = requests.request(method, address, headers=self.headers, timeout=60, **content)
        assert response.status_code == status, response.text
        return response.json()

    def get(self, route, **query):
        return self.send("GET", route, 200, params=query)

    def ids_of(self, *names):
        return [self.get("series/", name=name)["results"][0]["id"] for name in names]

    def submit(self, **body):
        return self.send("POST", "evaluations/", 202, json=body)["id"]

    def finished(self, pk):
        def look():
            answer = self.get(f"evaluations/{pk}/")
            return answer["status"] in ("done", "failed") and answer

        return wait_for(look, f"evaluation {pk}")
