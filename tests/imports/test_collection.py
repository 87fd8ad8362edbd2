"""Adding the open weld collection: by download from a stand-in for figshare, or from its files."""

import hashlib
import json
from contextlib import ExitStack

import pytest
from django.core.exceptions import ImproperlyConfigured

from fatigue_db import environment
from fatigue_db.cli import main
from fatigue_db.exchange.datasets import WFD
from fatigue_db.imports import collections, submission
from fatigue_db.imports import figshare as client
from fatigue_db.imports.models import Import
from fatigue_db.imports.tasks import ImportJob
from tests.exchange.wfd.support import saved, sheets
from tests.exchange.wfd.test_json import zipped
from tests.figshare import CLOSED_URL, RECORD, figshare, json_pair
from tests.imports.support import OWN, holdings, stresses_of, upload
from tests.support import page_of, text_of

# The records of the made-up workbook.
PAIR = json_pair(
    [
        {
            "dataset_id": 7,
            "title": "Invented welds under invented loads",
            "doi": "10.1234/Made.Up",
            "authors": "Doe, Jo; Roe, Al",
            "publication": "JOURNAL OF EXAMPLES",
            "year_of_publication": 2011,
        }
    ],
    [
        {"dataset_id": 7, "life_n": life, "stress_range": stress, "runout": runout}
        for life, stress, runout in [(120_000, 210, 0), (640_000, 150, 0), (5e6, 90, 1)]
    ],
)
WORKBOOK = {"Weld-Fatigue-Database.xlsx": saved(sheets())}
IMPORTED = "Imported 1 source, 1 series and 3 tests (2 failures, 1 run-out)."
ADD, REST = "/imports/collections/wfd/", "/api/v1/collections/wfd/"
LINK = "https://doi.org/10.6084/m9.figshare.29254265.v2"


@pytest.fixture
def serve(settings, monkeypatch):
    """Starts the stand-in, and gives the list of the paths that it is asked for."""
    monkeypatch.setattr(client, "RETRY_SECONDS", (0, 0))

    def start(files=PAIR, **behaviour):
        asked = []
        settings.FIGSHARE_URL = stack.enter_context(figshare(files, asked=asked, **behaviour))
        return asked

    with ExitStack() as stack:
        yield start


@pytest.fixture
def add(curator):
    """Adds the collection over REST, runs the job, and gives its report."""

    def add_and_run():
        response = curator.post(f"{REST}add/")
        assert response.status_code == 202, response.content
        ImportJob.execute(response.json()["id"])
        return curator.get(response["Location"]).json()

    return add_and_run


def offer(user, path="/"):
    found = page_of(user.get(path)).find(id="offer-wfd")
    return found and text_of(found)


def test_tests_cannot_reach_figshare(settings):
    assert settings.FIGSHARE_URL == CLOSED_URL


@pytest.mark.parametrize("url", ["file:///etc", "127.0.0.1/v2", "http://127.0.0.1/v2?a=1"])
def test_the_setting_must_be_a_web_address(monkeypatch, url):
    monkeypatch.setenv("FATIGUE_DB_FIGSHARE_URL", url)
    with pytest.raises(ImproperlyConfigured, match="FATIGUE_DB_FIGSHARE_URL must look like"):
        environment.figshare_url()


def test_the_offer_stands_until_the_collection_is_there_and_returns(serve, curator):
    asked = serve()
    assert offer(curator).endswith("Add the collection")
    assert offer(curator, "/imports/") == offer(curator)
    assert (curator.get(ADD).status_code, curator.get(REST).json()["present"]) == (405, False)
    assert asked == []

    page = curator.post(ADD).url
    job = Import.objects.get()
    assert (curator.post(ADD).url, curator.get(REST).json()["running_import"]) == (page, job.pk)
    assert offer(curator).endswith("is being added. See the progress")
    ImportJob.execute(job.pk)
    assert text_of(page_of(curator.get(page)).find(id="summary")) == IMPORTED
    assert (offer(curator), offer(curator, "/imports/")) == (None, None)
    assert curator.get(REST).json().items() >= {"present": True, "running_import": None}.items()
    assert curator.post(f"{REST}add/").status_code == 409
    assert "on this site already" in text_of(page_of(curator.post(ADD, follow=True)))

    curator.post(f"{page}undo/")
    assert offer(curator).endswith("Add the collection")
    assert asked == [RECORD, "/files/1", "/storage/1", "/files/0", "/storage/0"]


def test_only_curators_are_offered_it(contributor, api, curator):
    assert offer(contributor) is None
    assert (contributor.post(ADD).status_code, api.post(f"{REST}add/").status_code) == (403, 403)
    assert curator.post("/api/v1/collections/other/add/").status_code == 404
    assert curator.post(f"{REST}add/?dry_run=true").status_code == 400
    assert curator.post(f"{REST}add/", {"dry_run": True}, "application/json").status_code == 400
    assert not Import.objects.exists()


def test_two_requests_that_both_see_no_job_start_one(curator, monkeypatch):
    monkeypatch.setattr(submission, "state_of", lambda c: collections.CollectionState(c, 0, None))
    assert curator.post(ADD).url == curator.post(ADD).url == Import.objects.get().get_absolute_url()


def test_a_cancelled_job_downloads_nothing_and_can_be_started_anew(serve, curator, add):
    asked = serve()
    page = curator.post(ADD).url
    shown = page_of(curator.post(f"{page}cancel/", follow=True))
    assert "cancelled by keeper" in text_of(shown.find(id="problems"))
    assert shown.main.form["action"] == ADD
    # As the form of a preview would, which must not download inside the request.
    curator.post(page, {"revision": 1, "action": "check"})
    ImportJob.execute(Import.objects.get().pk)
    assert asked == []
    assert add()["summary"] == IMPORTED


def test_offline_the_page_says_why_and_what_to_do(curator, add):
    answer = add()
    assert (answer["error_code"], LINK in answer["error"]) == ("download_failed", True)
    page = page_of(curator.get(f"/imports/{answer['id']}/"))
    assert "cannot be reached: Connection refused." in text_of(page.find(id="problems"))
    assert [link["href"] for link in page.select("#by-hand a")] == [LINK, "/imports/"]
    assert offer(curator).endswith("Add the collection")


def test_progress_rises_through_the_download(serve, db):
    serve(PAIR | {"S-N.json": PAIR["S-N.json"] + b" " * 300_000})
    seen = []
    collections.download_and_examine(WFD, False, seen.append)
    assert seen == sorted(seen)
    assert len({share for share in seen if 0 < share < collections.DOWNLOAD_SHARE}) >= 4


MANY = {f"figure-{number}.png": b"" for number in range(120)}
SUPPLIED = {"computed_md5": "", "supplied_md5": hashlib.md5(PAIR["S-N.json"]).hexdigest().upper()}
LINK_ONLY = {name: {"is_link_only": True} for name in WORKBOOK}
BOTH = "S-N.json and parameter.json"
RECORDS = {
    "the workbook": (WORKBOOK, {}, "Weld-Fatigue-Database.xlsx"),
    "both forms": (PAIR | WORKBOOK, {}, "Weld-Fatigue-Database.xlsx"),
    "a workbook that is not known": (PAIR | dict.fromkeys(WORKBOOK, OWN), {}, BOTH),
    "a link": (PAIR | WORKBOOK, {"listed": LINK_ONLY}, BOTH),
    "a zip": ({"data.zip": zipped(PAIR), "readme.txt": b""}, {}, "data.zip"),
    "a zipped workbook": ({"data.zip": zipped(WORKBOOK)}, {}, "data.zip"),
    "pages of files": (MANY | PAIR, {}, BOTH),
    "the supplied checksum": (PAIR, {"listed": {"S-N.json": SUPPLIED}}, BOTH),
    "a busy server": (PAIR, {"answers": {RECORD: [(429, {}, b""), (503, {}, b"")]}}, BOTH),
}


@pytest.mark.parametrize("record", RECORDS)
def test_it_takes_what_it_needs_from_the_record(serve, add, record):
    files, behaviour, taken = RECORDS[record]
    serve(files, **behaviour)
    answer = add()
    assert (answer["summary"], stresses_of("WFD 7")) == (IMPORTED, [210, 150, 90])
    assert answer["reading"].endswith(f"Downloaded from figshare and verified: {taken}.")


def answering(path, status, headers=None, body=b"", times=1):
    return {"answers": {path: [(status, headers or {}, body)] * times}}


def listing(**entry):
    return {"listed": {"S-N.json": entry}}


TESTS = PAIR["S-N.json"]
FAILURES = {
    "arrived damaged": answering("/storage/1", 200, body=TESTS.replace(b"210", b"710")),
    "broke off after 9 of": answering("/storage/1", 200, {"Content-Length": 999}, TESTS[:9]),
    "is not valid HTTP": answering("/storage/1", 200, {"Transfer-Encoding": "chunked"}, b"x\r\n"),
    "sent more than the 9 bytes": listing(size=9),
    "larger than 50 MB": listing(size=10**9),
    "no checksum": listing(computed_md5=None),
    "is not figshare's list": listing(size=None),
    "is not http or https": listing(download_url="data:,x"),
    "given for 'S-N.json' is not http": answering("/files/1", 302, {"Location": "data:,x"}),
    "too often": answering("/files/1", 302, {"Location": "/files/1"}, times=6),
    "HTTP 202: it wants a check": answering("/files/1", 202, {"x-amzn-waf-action": "challenge"}),
    "'parameter.json' with HTTP 403": answering("/storage/0", 403),
    "the list of files with HTTP 404": answering(RECORD, 404),
    "HTTP 429": answering(RECORD, 429, {"Retry-After": 3600}),
    "HTTP 503": answering(RECORD, 503, times=3),
    "not figshare's list of files": answering(RECORD, 200, body=b"<html>Sign in to the hotel"),
    "no known file. It has 'paper.pdf'": {"files": {"paper.pdf": b""}},
    "also needs parameter.json": {"files": {"S-N.json": TESTS}},
    "It is not the collection": {"files": dict.fromkeys(WORKBOOK, OWN)},
    "key 'stress_range': '-210'": {"files": PAIR | {"S-N.json": TESTS.replace(b"210", b"-210")}},
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failure_names_its_cause_and_the_way_round(serve, add, cause):
    before = holdings()
    serve(**FAILURES[cause])
    error = add()["error"]
    assert cause in error
    assert f"{BOTH} from {LINK}" in error
    assert "signature" not in error
    assert holdings() == before


def test_a_download_has_a_time_limit(serve, add, monkeypatch):
    serve()
    monkeypatch.setattr(client, "MAX_SECONDS", -1)
    assert "The download took more than" in add()["error"]


def test_what_began_with_https_does_not_go_on_without():
    file = client.RemoteFile("a", 1, CLOSED_URL, "0" * 32)
    with pytest.raises(client.DownloadError, match="is not https"):
        client.Figshare(CLOSED_URL.replace("http", "https")).download([file], print)


def test_the_command_downloads_it(serve, run, curator):
    serve()
    assert "An import would add 1 source" in run("--collection=wfd", "--dry-run")[1]
    assert not Import.objects.exists()
    assert json.loads(run("--collection=wfd", "--json")[1])["summary"] == IMPORTED
    assert offer(curator) is None
    assert "Nothing was added. Already there: 1 source" in run("--collection=wfd")[1]


def test_the_command_offline(run):
    status, said, errors = run("--collection=wfd", "--json")
    assert (status, json.loads(said)["status"]) == (1, "failed")
    assert "Connection refused" in errors
    assert LINK in errors


def test_the_command_refuses_before_it_downloads(serve, run, capsys):
    asked = serve()
    assert "takes no stress_is" in run("--collection=wfd", "--stress-is", "amplitude")[2]
    assert "either a file" in run(OWN, "--collection=wfd")[2]
    assert (main(["import"]), asked) == (1, [])


@pytest.fixture
def folder(tmp_path):
    for name, content in (PAIR | {"notes.json": b"{}"}).items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


@pytest.mark.parametrize("names", [[""], list(PAIR), list(reversed(PAIR))], ids=str)
def test_the_command_takes_both_files_or_their_folder(run, folder, names):
    assert IMPORTED in run(*(folder / name for name in names))[1]


def test_the_command_names_the_file_that_is_missing(run, folder):
    assert "also needs parameter.json" in run(folder / "S-N.json")[2]
    assert "one file at a time" in run(folder / "S-N.json", folder / "notes.json")[2]
    (folder / "S-N.json").unlink()
    assert "also needs S-N.json" in run(folder)[2]
    (folder / "parameter.json").unlink()
    assert f"is a folder without {BOTH}" in run(folder)[2]


def uploads():
    return [upload(content, name) for name, content in PAIR.items()]


def test_the_page_takes_both_files(contributor, curator):
    page = contributor.post("/imports/", {"file": uploads()}).url
    assert text_of(page_of(contributor.get(page)).h1) == "Preview of S-N.json + parameter.json"
    contributor.post(page, {"revision": 1, "action": "confirm"})
    assert (stresses_of("WFD 7"), offer(curator)) == ([210, 150, 90], None)


@pytest.mark.parametrize("step", [1, -1])
def test_either_form_adds_nothing_to_the_other(send, step):
    forms = [uploads(), upload(*WORKBOOK.values())][::step]
    first, second = (send(file=form) for form in forms)
    assert (first["summary"], second["already_there"]) == (IMPORTED, first["counts"])
    assert not any(second["counts"].values())
    assert "more or other things" not in " ".join(second["warnings"])


def test_other_values_for_its_stored_series_name_the_command_that_maps_again(send):
    send(file=uploads())
    warnings = " ".join(send(saved(sheets({"Load Ratio": "0.1"})))["warnings"])
    assert "more or other things" in warnings
    assert "`fatigue-db remap_workbook`" in warnings


@pytest.mark.parametrize("kind", ["json", "xlsx"])
def test_an_export_of_its_series_is_still_an_export(send, contributor, kind):
    (pk,) = send(file=uploads())["added_series"]
    export = contributor.get(f"/exports/search.{kind}?id={pk}").getvalue()
    assert "export of Fatigue DB" in send(export)["reading"]
