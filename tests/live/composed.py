"""docker-compose.yml and the Dockerfile, carried out without a container engine.

Commands and settings are the files' own. Only addresses, folders and the database's name are
moved, as these processes share one machine.
"""

import json
import re
import secrets
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from tests.live.processes import PATIENCE_SECONDS, Installation, free_port
from tests.support import ROOT

SITE = "https://fatigue.example.org"


def instructions():
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    return [tuple(line.split(" ", 1)) for line in lines if line and not line.startswith("#")]


def example_settings():
    return dict(re.findall(r"^#?(\w+)=(.*)", (ROOT / ".env.example").read_text(), re.M))


def services(settings):
    """Raises KeyError where Compose would refuse for a missing setting."""

    def value(match):
        name, operator, fallback = match.groups()
        if operator == "?" and not settings.get(name):
            raise KeyError(name)
        return settings.get(name) or fallback

    written = json.dumps(yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"])
    return json.loads(re.sub(r"\$\{(\w+):([-?])([^}]*)}", value, written))


class Stack(Installation):
    def __init__(self, folder, server):
        """`server` is the split address of a PostgreSQL server."""
        super().__init__(folder)
        self.name, self.port = f"test_live_{secrets.token_hex(6)}", free_port()
        self.address = f"http://127.0.0.1:{self.port}"
        self.ports = {"8000": self.port, "6379": free_port(), "5432": server.port or 5432}
        self.database_host = server.hostname
        self.services = services(
            {
                "FATIGUE_DB_URL": SITE,
                "SECRET_KEY": secrets.token_hex(32),
                "POSTGRES_PASSWORD": f"p@ss/{secrets.token_hex(8)}",
            }
        )
        programs = self._build()
        self.command = [programs / "bin" / "fatigue-db"]
        self.variables |= {
            "PYTHONPATH": str(programs),
            "PATH": f"{programs / 'bin'}:{self.variables['PATH']}",
        }
        for kind, text in instructions():
            if kind == "ENV":
                self.variables |= dict(pair.split("=") for pair in shlex.split(text))
        self.variables["FATIGUE_DB_HOME"] = f"{folder}{self.variables['FATIGUE_DB_HOME']}"
        self.variables |= {k: self.moved(v) for k, v in self.services["web"]["environment"].items()}

    def _build(self):
        """The COPY and pip lines. The locked packages must be those that are installed already."""
        source, programs = self.folder / "source", self.folder / "programs"
        source.mkdir()
        for kind, text in instructions():
            words = shlex.split(text)
            if kind == "COPY":
                for name in words[:-1]:
                    copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
                    copy(ROOT / name, source / words[-1])
            elif kind == "RUN" and words[0] == "pip":
                where = ["--target", programs] if words[-1] == "." else ["--dry-run"]
                command = [Path(sys.executable), "-m", *words, "--no-index", *where]
                done = subprocess.run(command, cwd=source, capture_output=True, text=True)
                assert done.returncode == 0, done.stderr
        return programs

    def moved(self, text):
        text = re.sub(r"(^|:)(8000|6379|5432)\b", lambda m: f"{m[1]}{self.ports[m[2]]}", text)
        text = text.replace("@database:", f"@{self.database_host}:")
        text = re.sub(r"^0\.0\.0\.0$|(?<=//)redis(?=:)", "127.0.0.1", text)
        return re.sub(r"(^|/)fatigue(?=@|$)", rf"\1{self.name}", text)

    def up(self, service, ready, *more):
        return self.start([*map(self.moved, self.services[service]["command"]), *more], ready)[0]

    def is_healthy(self, service):
        kind, *command = self.services[service]["healthcheck"]["test"]
        assert kind == "CMD"
        done = subprocess.run(
            list(map(self.moved, command)),
            env=self.variables,
            capture_output=True,
            timeout=PATIENCE_SECONDS,
        )
        assert b"Traceback" not in done.stderr
        return done.returncode == 0
