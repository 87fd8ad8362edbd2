"""The block of docs/hosting.md in a real nginx, in front of each web server."""

import os
import re
import shutil
import subprocess
import sys

import pytest
import requests

from fatigue_db.exchange.reading import UnreadableFileError, read_tests
from tests.live.conftest import installed
from tests.live.processes import PATIENCE_SECONDS, free_port
from tests.support import ROOT

pytestmark = pytest.mark.one_database

# The command, with a CSV export that meets a fault, or is killed, after 100 rows of a search.
FAULTY_COMMAND = """
import os, signal, sys
from fatigue_db.cli import main
from fatigue_db.cli.startup import started

with started():
    from fatigue_db.exchange.formats import write_csv
    from fatigue_db.exports import downloads

def faulty(contents):
    for number, chunk in enumerate(write_csv.write_csv(contents)):
        if number == 100 and contents.selection.conditions:
            if "min_tests" in contents.selection.conditions:
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError("A made-up fault.")
        yield chunk

write_csv.CHUNK, downloads.WRITERS["csv"] = 0, faulty
sys.exit(main())
"""
FAILS, IS_KILLED = "?runout=no", "?min_tests=1"
HTTP_VERSION = "proxy_http_version 1.1;"


@pytest.fixture(scope="module")
def nginx():
    program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not (program and shutil.which("openssl")):
        pytest.skip("This needs nginx and openssl on the PATH.")
    return program


@pytest.fixture(scope="module", params=[(), ("--processes", "2")], ids=["waitress", "gunicorn"])
def download(request, nginx, tmp_path_factory, template):
    """Gets an export through the documented block, or through the same without HTTP/1.1."""
    folder = tmp_path_factory.mktemp("nginx")
    certificate = folder / "fullchain.pem"
    subprocess.run(
        [
            *("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=test"),
            *("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", "key.pem", "-out", certificate),
        ],
        cwd=folder,
        check=True,
        capture_output=True,
    )
    with installed(folder, template) as site:
        site.command = (sys.executable, "-c", FAULTY_COMMAND)
        site.serve(*request.param)
        (block,) = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text(), re.S)
        block = block.replace("http://127.0.0.1:8000", site.address)
        block = block.replace("/etc/ssl/fatigue", str(folder))
        ports = {True: free_port(), False: free_port()}
        servers = block.replace("443", f"127.0.0.1:{ports[True]}", 1)
        servers += block.replace("443", f"127.0.0.1:{ports[False]}", 1).replace(HTTP_VERSION, "")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; error_log stderr notice;"
            f"events {{}} http {{ {paths} {servers} }}"
        )
        site.start([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"], "nginx/")

        def get(query="", as_documented=True):
            return requests.get(
                f"https://127.0.0.1:{ports[as_documented]}/api/v1/exports/search.csv{query}",
                headers=site.rest_client().headers,
                verify=certificate,
                timeout=PATIENCE_SECONDS,
            )

        yield get


def test_a_whole_export_arrives(download):
    assert len(read_tests(download().content).lines) == 312


def test_without_http_1_1_only_the_file_shows_that_it_broke_off(download):
    response = download(FAILS, as_documented=False)
    assert response.status_code == 200
    with pytest.raises(UnreadableFileError, match="incomplete: it holds 100 of its"):
        read_tests(response.content)


# The kill comes last, as waitress does not come back.
@pytest.mark.parametrize("query", [FAILS, IS_KILLED])
def test_an_export_that_breaks_off_fails(download, query):
    with pytest.raises(requests.exceptions.ChunkedEncodingError):
        download(query)
