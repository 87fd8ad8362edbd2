"""Opens a release's files with the installed code, and writes what that answers to a JSON file.

    python -m tests.releases.replay database|backup|exports RELEASE_FOLDER ANSWERS.json

It runs in a process of its own, as it needs the real settings and an empty FATIGUE_DB_HOME.
"""

import gzip
import hashlib
import json
import os
import shlex
import sys
from contextlib import chdir
from pathlib import Path

from bs4 import BeautifulSoup

from tests.releases import surface
from tests.releases.installation import (
    API,
    PASSWORD,
    Browser,
    command,
    content_of,
    set_up,
    start_jobs,
)

RECORD_EXPORTS = ("records.csv", "records.xlsx", "records.json")
# Release 0.1.0 had only the profile bound. Asked for by name, it must give that release's numbers.
WITH_THE_RELEASED_BOUND = {
    "0.1.0": {
        f"GET {API}evaluations/20/comparison/": "?bound=profile",
        "fatigue-db evaluate tests.csv --compare --json": " --bound profile",
    }
}
# What later versions say of the evaluations that a release stored. 0.1.0 made 7 and 8 by
# `likelihood`, and 9 and 10 by `fatigue-limit`; 1, 7 and 9 pool corroded series of detail 8.3-5.
LATER_ROUTES = {
    "0.1.0": (
        *("design/standing/?evaluation=1", "evaluations/1/", "evaluations/7/"),
        *("evaluations/7/comparison/", "evaluations/8/results/", "evaluations/9/"),
        *("evaluations/10/results/", "evaluations/20/comparison/"),
    )
}


def read_json(path):
    content = path.read_bytes()
    return json.loads(gzip.decompress(content) if path.suffix == ".gz" else content)


def answer_to(request, curator, release):
    """A request is `METHOD URL`, `FIND QUERY`, `AWAIT URL`, `READ FILE` or `fatigue-db ...`."""
    line = request["request"]
    line += WITH_THE_RELEASED_BOUND.get(release.name, {}).get(line, "")
    verb, _, target = line.partition(" ")
    if verb == "fatigue-db":
        with chdir(release):
            return {"status": 0, "body": json.loads(command(*shlex.split(target)))}
    if verb == "AWAIT":
        return {"status": 200, "body": curator.finished(target)}
    if verb == "FIND":
        series = curator.get(f"{API}series/?page_size=1000&{target}")
        tests = curator.get(f"{API}tests/?page_size=1&{request['tests']}").json()
        found = sorted(one["id"] for one in series.json().get("results", []))
        return {"status": series.status_code, "body": [found, tests.get("count")]}
    if verb == "READ":
        return {"status": 200, "body": _citations(curator, release / target)}
    response = curator.send(verb, target, request.get("body"))
    kind, content, body = response.get("Content-Type", ""), content_of(response), None
    if "json" in kind and content:
        body = json.loads(content)
    elif kind.startswith("image/"):
        body = hashlib.sha256(content).hexdigest()
    elif "shows" in request:
        body = {text: text in content.decode() for text in request["shows"]}
    return {"status": response.status_code, "body": body}


def _citations(curator, path):
    """What the form for a new source makes of each entry of a BibTeX file."""
    found = []
    for entry in path.read_text("utf-8").split("\n@")[1:]:
        page = curator.post("/sources/new/", {"citation": f"@{entry}"}).content
        boxes = BeautifulSoup(page, "html.parser").select(
            "[name=authors], [name=title], [name=year]"
        )
        found.append({box["name"]: box.get("value") or box.get_text().strip() for box in boxes})
    return found


def answers_to(kept, release, parts):
    curator = Browser(kept["token"])
    curator.post("/sign-in/", {"username": "curator", "password": PASSWORD})
    answers = {}
    for part in parts:
        if part == "jobs":
            start_jobs()
        answers[part] = [answer_to(one, curator, release) for one in kept["requests"][part]]
    return answers, curator


def open_database(release, kept):
    database = gzip.decompress((release / "fatigue.sqlite3.gz").read_bytes())
    Path(os.environ["FATIGUE_DB_HOME"], "fatigue.sqlite3").write_bytes(database)
    command("migrate")
    answers, curator = answers_to(kept, release, kept["requests"])
    released = read_json(release / "surface.json")
    later = {route: curator.get(API + route).json() for route in LATER_ROUTES.get(release.name, ())}
    return answers | {"surface": surface.listing(curator, released), "later": later}


def open_backup(release, kept):
    command("restore", release / "fatigue.backup")
    return answers_to(kept, release, ("records", "evaluations", "jobs"))[0]


def open_exports(release, _):
    """Imports each into an empty database, and exports it again as JSON."""
    curator = Browser(command("adduser", "curator", "--role", "curator").split()[-1])
    exported = {}
    for name in RECORD_EXPORTS:
        report = json.loads(command("import", release / "exports" / name, "--json"))
        exported[name] = json.loads(content_of(curator.get(f"{API}exports/search.json")))
        undone = curator.send("POST", f"{API}imports/{report['id']}/undo/")
        assert undone.status_code == 200, undone.content
    return exported


OPENERS = {"database": open_database, "backup": open_backup, "exports": open_exports}


def main(what, release, out):
    set_up()
    release = Path(release).resolve()
    answers = OPENERS[what](release, read_json(release / "answers.json.gz"))
    Path(out).write_text(json.dumps(answers), "utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
