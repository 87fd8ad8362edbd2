"""The wheel, and an install from git, serve the whole site from another folder."""

import shutil
import subprocess
import sys

import pytest
import requests

from tests.support import ROOT, page_of

pytestmark = pytest.mark.one_database

# The dependencies are those already installed, so that no index is needed.
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")


def pip(command, *arguments):
    done = subprocess.run(
        [sys.executable, "-m", "pip", command, *OFFLINE, *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def wheel(folder):
    pip("wheel", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def git(folder):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("An install from git needs git, and a clone.")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git])
def test_the_installed_command_serves_the_site(fresh, package):
    target = fresh.folder / "installed"
    pip("install", "--target", target, package(fresh.folder))
    fresh.command = [target / "bin" / "fatigue-db"]
    fresh.variables |= {"PYTHONPATH": str(target), "FATIGUE_DB_PUBLIC_READ": "1"}
    where = "from fatigue_db.environment import ASSETS; print(ASSETS)"
    assert fresh.run("shell", "-v0", "-c", where).stdout.strip() == str(target / "fatigue_db")

    fresh.serve()
    client = fresh.rest_client()
    pk = client.submit(series=client.ids_of("Worked example"))
    assert client.finished(pk)["result"]["category"] == 71
    for path in ("/", "/series/", f"/evaluations/{pk}/", "/api/v1/docs/"):
        page = page_of(requests.get(fresh.address + path, timeout=60))
        for source in {tag.get("src") or tag["href"] for tag in page.select("[src], link")}:
            assert requests.get(fresh.address + source, timeout=60).status_code == 200, source
