"""Records a release in tests/releases/VERSION, with the code of a checkout of that release.

    python -m tests.releases.record CHECKOUT

All records but the starter data are made up.
"""

import gzip
import io
import json
import os
import re
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from unittest import mock

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connections
from PIL import Image

from tests.releases import replay, surface
from tests.releases.installation import API, PASSWORD, Browser, command, set_up

TESTS = [(311, 41007), (253, 88001), (207, 190003), (171, 402000), (150, 611000), (131, 1250000)]
BLOCKS = [(180, 2000), (120, 50000), (60, 800000), (20, 10000000)]
# Above 5,000 tests, an evaluation is checked for changes by a mark that holds the version.
MANY_TESTS = 5001
SEARCHES = """
    detail=8.5-1 detail=8.5-1,8.4-6 detail=unknown table=8.5 id=1,9,39 source=2 source=4,1
    name=Worked+example q=cruciform+S960M q=prufung author=muller source_kind=report year=2019..2022
    stress_ratio=>0 stress_ratio=>0+<=0.5 stress_ratio=-1 stress_ratio=-inf stress_range=400..600
    stress_ratio=unknown&table=8.5 cycles=>3e6 criterion=N4 criterion=N2&cycles=<1e5 runout=yes
    failure_location=weld+toe failure_location=weld+toe,unknown&source=2 read_from=table
    min_tests=12&source=2,4 min_tests=2&runout=yes doubtful=yes duplicate=yes duplicate=no&table=8.5
    treatment=HFMI,ground treatment=none grade=S355 grade="S355J2%2BN" family=stainless+steel
    grade=S460&tensile_min=>600 yield_min=>=355 plate_thickness=20..50 passes=3 loading=bending
    plate_thickness=unknown&table=8.5 corrosive=yes corrosive=no,unknown&table=8.3,8.4 primary=yes
    constant_amplitude=no stress_concept=nominal weld_shape=fillet scale=large specimen=A1
"""


def table(rows):
    return "stress_range,cycles\n" + "".join(f"{stress},{cycles}\n" for stress, cycles in rows)


def checked(response):
    assert response.status_code < 400, response.content
    return response.json() if "json" in response.get("Content-Type", "") else None


def add_user(name, role):
    """Chooses the password through the one-time link, and returns the API token."""
    printed, browser = command("adduser", name, "--role", role), Browser()
    form = browser.get(re.search(r"/password/\S+", printed)[0])["Location"]
    checked(browser.post(form, {"new_password1": PASSWORD, "new_password2": PASSWORD}))
    return printed.split()[-1]


class Site:
    """Fills an installation, and keeps the IDs that the requests need."""

    def __init__(self, release):
        self.release = release
        command("load_starter_data")
        self.token = add_user("curator", "curator")
        self.curator, self.clerk = Browser(self.token), Browser(add_user("clerk", "contributor"))
        add_user("reader", "reader")
        self.evaluations = []
        self.add_records()
        self.add_imports()
        self.add_evaluations()

    def api(self, method, route, body=None, client=None):
        return checked((client or self.curator).send(method, API + route, body))

    def change(self, route, **values):
        version = self.api("GET", route)["version"]
        self.api("PATCH", route, {"version": version, "confirm": True, **values})

    def add_series(self, name, factor, more_tests=(), **values):
        tests = [
            {"specimen": f"A{place}", "stress_range": stress, "cycles_n4": int(cycles * factor)}
            | {"stress_ratio": 0.1, "failure_location": "weld toe", "read_from": "table"}
            for place, (stress, cycles) in enumerate(TESTS, start=1)
        ]
        body = {"name": name, "detail": "8.4-6", "sources": [self.source], "confirm": True}
        body |= {"tests": [*tests, *more_tests], **values}
        return self.api("POST", "series/", body, self.clerk)["id"]

    def add_records(self):
        source = {
            "authors": "Müller, Anna; Roe, Al",
            "title": "Made-up welds & loads",
            "year": 2021,
        }
        source |= {"kind": "article", "doi": "10.1000/made_up"}
        self.source = self.api("POST", "sources/", source, self.clerk)["id"]
        self.whole = self.add_series(
            "Prüfung Δσ",
            1.37,
            [
                {
                    "stress_range": 61.5,
                    "cycles_n6": 7000000,
                    "runout": True,
                    "stress_ratio": "-inf",
                },
                {"stress_range": 190, "cycles_n2": 90000, "cycles_n4": 333000, "retested": True},
                {"stress_range": 140, "cycles_n0": 5000, "doubt": "The life may lack two digits."},
            ],
            materials=[
                {"family": "steel", "grade": "S460", "tensile_min": 540},
                {"family": "steel", "grade": "S690", "tensile_min": 770},
            ],
            post_treatments=[{"treatment": "HFMI"}],
            weld_runs=[{"passes": 3}],
            properties={"plate_thickness": 12.5},
            extra={"laboratory": "=Hall 2"},
            remarks="Two\nlines",
        )
        self.change(f"series/{self.whole}/", scale="large")
        picture = io.BytesIO()
        Image.new("RGB", (40, 30), "navy").save(picture, "PNG")
        url = f"{API}series/{self.whole}/picture/"
        checked(self.clerk.put(url, picture.getvalue(), "image/png"))
        previous = {"series": self.whole, "source": self.source, "slope": 3, "strength_95": 80}
        self.api("POST", "previous-evaluations/", previous, self.clerk)
        spectrum = {"constant_amplitude": False, "spectrum": "1: 10; 0.7: 300; 0.4: 5000"}
        self.varied = self.add_series("Under a spectrum", 7.9, **spectrum)
        self.corrected = self.add_series("Corrected later", 0.61)
        self.deleted = self.add_series("Deleted", 2.9)
        self.api("DELETE", f"series/{self.deleted}/")
        self.deletion = self.api("GET", "history/?action=deleted")["results"][0]["id"]

        browser = Browser()
        checked(browser.post("/sign-in/", {"username": "curator", "password": PASSWORD}))
        checked(browser.post("/imprint/edit/", {"text": "A made-up institute"}))
        checked(browser.post("/sign-out/"))

    def add_imports(self):
        worked = self.api("GET", "tests/?series=1")["results"]
        copied = table((test["stress_range"], test["cycles_n0"]) for test in worked)
        (self.release / "tests.csv").write_bytes(copied.encode())
        (self.release / "spectrum.csv").write_bytes(table(BLOCKS).encode())
        self.stored_import = self.upload("tests.csv", copied)
        self.copy = self.api("GET", f"imports/{self.stored_import}/")["added_series"][0]
        self.pair = self.api("GET", f"duplicates/?series={self.copy}")["results"][0]["id"]
        verdict = {"status": "confirmed", "original": 1, "remark": "Typed twice"}
        self.api("POST", f"duplicates/{self.pair}/verdict/", verdict)
        other = table((stress + 17, cycles * 5) for stress, cycles in TESTS)
        self.preview = self.upload("preview.csv", other, dry_run=True)
        many = ((900 + n % 50, 20000 + n % 101 * 100) for n in range(MANY_TESTS))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "many.csv").write_text(table(many))
            report = json.loads(command("import", Path(folder, "many.csv"), "--json"))
        self.large = self.api("GET", f"imports/{report['id']}/")["added_series"][0]

    def upload(self, name, text, **more):
        file = SimpleUploadedFile(name, text.encode())
        url = checked(self.clerk.post(f"{API}imports/", {"file": file, **more}))["url"]
        return self.clerk.finished(url)["id"]

    def evaluate(self, **body):
        answer = self.curator.finished(self.api("POST", "evaluations/", body)["url"])
        self.evaluations.append(answer)
        return answer["id"]

    def add_evaluations(self):
        from evaluation import METHODS

        for method in METHODS:
            self.evaluate(series=[11, 12, 13, 18], method=method)
            self.evaluate(series=[5, 12, 34], method=method, mode="each")
        self.evaluate(series=[1], slope="free", exclude=[{"test": 2, "reason": "Overloaded"}])
        self.evaluate(series=[self.whole], criterion="N4", failure_location="weld toe", known_s=0.2)
        self.evaluate(filter={"detail": "8.5-1", "stress_ratio": ">0"}, runout_limit=1e7)
        self.evaluate(series=[self.varied])
        self.evaluate(series=[1, self.copy])
        self.evaluate(series=[5])
        self.evaluate(series=[self.corrected])
        test = self.api("GET", f"tests/?series={self.corrected}")["results"][0]["id"]
        self.change(f"tests/{test}/", cycles_n4=26000)
        self.studied = self.evaluate(series=[1, 10, 32], slope=3)
        for study in ("comparison", "checks"):
            self.api("GET", f"evaluations/{self.studied}/{study}/")
        self.of_many = self.evaluate(series=[self.large])
        self.evaluations.pop()
        # A job is sent to a worker on commit, so this one stays queued.
        with mock.patch("django.db.transaction.on_commit"):
            self.queued = self.api("POST", "evaluations/", {"series": [10]})["id"]

    def save(self):
        exports = self.release / "exports"
        exports.mkdir()
        ids = ",".join(map(str, [1, 9, 14, 32, self.whole, self.varied, self.copy]))
        for name in (*replay.RECORD_EXPORTS, "sources.bib"):
            command("export", exports / name, "--filter", f"id={ids}")
        for name in ("evaluation.json", "evaluation.xlsx"):
            command("export", exports / name, "--evaluation", self.studied)
        command("backup", self.release / "fatigue.backup")
        (self.release / "fatigue.backup").chmod(0o644)
        connections.close_all()
        with tempfile.TemporaryDirectory() as folder:
            copy = Path(folder, "copy")
            with closing(sqlite3.connect(connections["default"].settings_dict["NAME"])) as database:
                database.execute("VACUUM INTO ?", [str(copy)])
            write_compressed(self.release / "fatigue.sqlite3.gz", copy.read_bytes())

    def requests(self):
        """In the order in which they are sent: those that write come last."""
        return {
            "records": list(self.record_requests()),
            "evaluations": list(self.evaluation_requests()),
            "searches": [
                request(f"FIND {query}", tests=re.sub(r"\bid=", "series=", query))
                for query in SEARCHES.split()
            ],
            "pages": list(self.page_requests()),
            "programs": list(self.program_requests()),
            "jobs": [rest("AWAIT", f"evaluations/{self.queued}/", "computed")],
            "changes": list(self.change_requests()),
        }

    def record_requests(self):
        small = ",".join(str(pk) for pk in range(1, self.large))
        for route in (
            *("sources/", "series/", f"tests/?page_size=1000&series={small}"),
            *(f"tests/?page_size=3&page=1667&series={self.large}", "previous-evaluations/"),
            *(f"series/{self.whole}/picture/", "history/?user=clerk", "history/?user=curator"),
            *("duplicates/?status=confirmed", "imports/", f"imports/{self.stored_import}/"),
            f"imports/{self.preview}/",
        ):
            yield rest("GET", route)
        yield request("GET /users/", shows=["curator", "clerk", "reader"])
        yield request("GET /imprint/", shows=["A made-up institute"])

    def evaluation_requests(self):
        for evaluation in self.evaluations:
            route = f"evaluations/{evaluation['id']}/"
            yield rest("GET", route)
            if evaluation["mode"] == "each":
                yield rest("GET", f"{route}results/")
            yield rest("GET", f"exports/evaluations/{evaluation['id']}.json")
        yield rest("GET", f"evaluations/{self.of_many}/")
        yield rest("GET", f"evaluations/{self.studied}/tests/")
        # Studies are computed afresh by each version.
        yield rest("GET", f"evaluations/{self.studied}/comparison/", "computed")
        yield rest("GET", f"evaluations/{self.studied}/checks/", "computed")

    def page_requests(self):
        for evaluation in self.evaluations:
            strength = evaluation.get("result", {}).get("strength_characteristic")
            shown = [f"{strength:.1f}"] if strength else []
            yield request(f"GET /evaluations/{evaluation['id']}/", shows=shown)
        for url in (
            *(f"/evaluations/{self.studied}/{tab}/" for tab in ("compare", "checks", "report")),
            *(f"/evaluations/{self.studied}/again/", f"/exports/evaluations/{self.studied}.xlsx"),
            *("/evaluations/2/series/12/", "/evaluations/", f"/series/{self.whole}/"),
            *(f"/series/{self.varied}/", f"/duplicates/{self.pair}/", f"/imports/{self.preview}/"),
            *(f"/imports/{self.stored_import}/", f"/history/{self.deletion}/"),
            "/tables/tests/?detail=8.5-3&colour=grade&page=1",
        ):
            yield request(f"GET {url}")
        yield request("READ exports/sources.bib")

    def program_requests(self):
        for route in (
            *("", "details/?table=8.4", "details/8.5-1/", "k-values/", "evaluations/?page_size=2"),
            *("sources/1/", "series/1/", "tests/1/", "previous-evaluations/1/", "history/1/"),
            *(f"duplicates/{self.pair}/", "design/curves/?curve=en:71", "series/?typo=1"),
            *("series/999999/", f"evaluations/{self.queued}/tests/"),
        ):
            yield rest("GET", route, "keys")
        yield request("GET /health/", "keys")
        yield rest("GET", "design/standing/?evaluation=1&curve=en:71", "keys")
        own = [{"stress_range": stress, "cycles": cycles} for stress, cycles in TESTS]
        yield rest("POST", "design/standing/", "keys", {"tests": own, "detail": "8.5-1"})
        for field in ("treatment", "stress_ratio"):
            question = {"filter": {"source": "2,4"}, "field": field, "slope": 3}
            yield rest("POST", "influences/", "keys", question)
        blocks = [{"stress_range": stress, "cycles": cycles} for stress, cycles in BLOCKS]
        for curve in ({"curve": "en:71", "gamma_mf": 1.15}, {"evaluation": self.studied}):
            yield rest("POST", "design/life/", "computed", {"spectrum": blocks, **curve})
        points = [
            {"distance": x, "stress_amplitude": 400 - 4 * x, "strain_amplitude": (40 - x) / 1e4}
            for x in (5, 6.5, 8, 10, 12, 13.5, 15)
        ]
        plate = {"points": points, "thickness": 10, "modulus": 210000, "fat": 100}
        plate |= {"hardening_coefficient": 1000, "hardening_exponent": 0.15}
        yield rest("POST", "design/low-cycle/", "computed", plate)
        for arguments in (
            "evaluate tests.csv",
            "evaluate tests.csv --compare",
            "evaluate exports/records.csv --each --criterion N4",
            "life spectrum.csv --category 71",
        ):
            yield request(f"fatigue-db {arguments} --json", "computed")

    def change_requests(self):
        yield rest("POST", f"history/{self.deletion}/restore/", "keys")
        yield rest("GET", f"tests/?series={self.deleted}")
        yield rest("POST", f"imports/{self.preview}/confirm/", "keys")
        yield rest("AWAIT", f"imports/{self.preview}/", "computed")
        # The imported file is recognised by a stored digest, and adds nothing.
        yield request("fatigue-db import tests.csv --dry-run --json", "computed")
        yield rest("POST", f"duplicates/{self.pair}/verdict/", "keys", {"status": "suspected"})
        yield rest("POST", f"imports/{self.stored_import}/undo/", "keys")
        new = {"name": "New", "sources": [1], "tests": [{"stress_range": 2, "cycles_n0": 9000}]}
        yield rest("POST", "series/", "computed", new)
        yield rest("POST", "series/", "keys", new | {"confirm": True})
        yield rest("PATCH", "sources/1/", "computed", {"year": 2020, "version": "outdated"})
        yield rest("POST", "series/assign-detail/", "keys", {"series": [1], "detail": "8.5-1"})
        yield rest("POST", "evaluations/", "keys", {"series": [1], "slope": -1})


def request(line, compare="stored", **more):
    return {"request": line, "compare": compare, **more}


def rest(method, route, compare="stored", body=None):
    return request(f"{method} {API}{route}", compare, **({"body": body} if body else {}))


def write_compressed(path, content):
    path.write_bytes(gzip.compress(content, mtime=0))


def listed(value, depth):
    """JSON with one line for each name, so that it can be searched."""
    if not (depth and value and isinstance(value, dict)):
        return json.dumps(value, ensure_ascii=False)
    lines = ",\n".join(f"{json.dumps(key)}: {listed(one, depth - 1)}" for key, one in value.items())
    return "{\n " + lines.replace("\n", "\n ") + "\n}"


def record(checkout, home):
    sys.path.insert(0, str(checkout))
    for name in list(os.environ):
        if name.startswith("FATIGUE_DB_") or name in ("DATABASE_URL", "REDIS_URL"):
            del os.environ[name]
    os.environ["FATIGUE_DB_HOME"] = home
    set_up()
    if surface.checkout() != checkout:
        sys.exit(f"{checkout} is no checkout of Fatigue DB.")
    release = Path(__file__).with_name(command("--version").strip())
    if release.exists():
        sys.exit(f"{release} exists. A recorded release is never changed.")
    release.mkdir()

    site = Site(release)
    site.save()
    kept = {"token": site.token, "requests": site.requests()}
    answers, curator = replay.answers_to(kept, release, kept["requests"])
    for part, requests in kept["requests"].items():
        for one, answer in zip(requests, answers[part], strict=True):
            one["answer"] = answer
    write_compressed(release / "answers.json.gz", json.dumps(kept).encode())
    listing = listed(surface.listing(curator), depth=3) + "\n"
    (release / "surface.json").write_bytes(listing.encode())
    print(f"Recorded {release}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        record(Path(sys.argv[1]).resolve(), folder)
