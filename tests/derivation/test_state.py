"""The state of the catalogue: its rows, how the site keeps it fresh, its page, and REST."""

import csv
import io
from datetime import timedelta
from xml.etree import ElementTree

import pytest
from django.core.cache import cache
from django.db import OperationalError, transaction
from django.db.models import F

from fatigue_db.accounts.models import User
from fatigue_db.analysis.models import Evaluation
from fatigue_db.derivation import judgements, tasks
from fatigue_db.derivation.models import CatalogueState, Derivation
from fatigue_db.derivation.state import upkeep
from fatigue_db.derivation.state.rows import count_sentence, derive_catalogue, values_of
from fatigue_db.derivation.state.upkeep import current_state
from fatigue_db.derivation.tasks import CatalogueStateJob
from fatigue_db.jobs import queues
from tests.derivation.support import STIFFENER, add_evidence, add_suggested, derive, whole
from tests.support import page_of, rows_of, text_of

PAGE, REST = "/catalogue-state/", "/api/v1/catalogue-states/"
WITH_VALUE_IN_8_4 = ("edge-gusset", "transverse-attachment", "cruciform")
SVG = "{http://www.w3.org/2000/svg}"


def add_every_kind():
    add_suggested()
    add_evidence("First")
    add_evidence("Second", 120)
    add_evidence("Copied", detail="8.4-9", primary=False)
    add_evidence("No ratio", detail="8.2-8", tests={"stress_ratio": None})
    add_evidence("Peened", detail="8.2-9", tests={"stress_ratio": -1})
    add_evidence("Placed", detail=None, placement="edge-gusset", description="")


@pytest.fixture(scope="module")
def derived(django_db_setup, django_db_blocker):
    """The rows of the starter data with `add_every_kind`, derived once."""
    with django_db_blocker.unblock(), transaction.atomic():
        add_every_kind()
        rows, _ = derive_catalogue()
        transaction.set_rollback(True)
    return {row["key"]: row for row in rows}


@pytest.fixture
def at_once(db, derived, monkeypatch):
    """Has the site find `derived`, without the work."""

    def found(**_):
        return list(derived.values()), tasks.data_mark()

    for module in (upkeep, tasks):
        monkeypatch.setattr(module, "derive_catalogue", found)
    cache.clear()
    yield
    cache.clear()


@pytest.fixture
def large(at_once, monkeypatch):
    monkeypatch.setattr(upkeep, "MAX_TESTS_AT_ONCE", 100)


def csv_lines(client, query=""):
    text = client.get(f"{PAGE}download.csv?{query}").content.decode("utf-8-sig")
    # The apostrophe keeps a spreadsheet from reading a code as a date.
    return {line["key"].removeprefix("'"): line for line in csv.DictReader(io.StringIO(text))}


def run_job():
    CatalogueStateJob.execute(pk := CatalogueState.objects.first().pk)
    return pk


def let_a_minute_pass():
    CatalogueState.objects.update(finished_at=F("finished_at") - timedelta(seconds=61))


@pytest.mark.parametrize(
    ("key", "standing", "to_close"),
    [
        (STIFFENER, "verified", ""),
        ("8.5-14", "thin", "a second source"),
        ("8.5-13", "thin", "2 more verified failures"),
        ("8.4-6", "indicative", "10 sources could verify up to 60 failures"),
        ("8.4-9", "too_few_sources", "9 more sources"),
        ("8.2-8", "awaiting_review", "1 source could verify up to 6 failures"),
        ("8.2-9", "fails_rules", "“Stress ratio” (6)"),
        ("8.4-5", "only_in_group", "6 tests known only as “Edge gusset”"),
        ("8.4-4", "only_in_group", "10 failures from two sources (R ≥ 0 and < 1; loading: axial"),
        # The tests of its group all belong to other details.
        ("8.4-8", "no_tests", "10 failures"),
    ],
)
def test_each_row_says_how_it_stands_and_what_it_lacks(derived, key, standing, to_close):
    row = derived[key]
    assert row["standing"] == standing
    assert to_close in " ".join(row["to_close"]) if to_close else row["to_close"] == []
    assert bool(values_of(row)) == (standing in ("verified", "thin", "indicative"))


def test_rows_equal_single_derivations(derived, user):
    add_every_kind()
    with_tests = ("8.5-14", "8.4-6", "8.4-9", "transverse-attachment")
    for key in (*with_tests, "8.1-4", "8.5-9", "8.10-7", "rib-splice"):
        for level in ("verified", "indicative"):
            single, ours = derive(user, key, level), derived[key][level]
            subset = whole(single)
            assert (ours["summary"], ours["missing"]) == (single.summary, single.content["missing"])
            assert (ours["n"], ours["sources"]) == (single.n, single.source_count)
            assert (ours["strength"], ours["slope"]) == (single.strength, subset["slope"])
            assert ours["interval"] == subset.get("interval")
            between = subset.get("between_sources", {}).get("strength_characteristic")
            assert ours["between_sources"] == between
            assert [(one["name"], one["strength"]) for one in ours["subsets"]] == [
                (one["name"], one["result"]["strength_characteristic"])
                for one in single.content["subsets"][1:]
                if "result" in one
            ]
    assert derived["8.4-6"]["indicative"]["between_sources"] > 0


def test_rows_have_the_published_values_and_every_category(derived):
    assert (len(derived), sum(row["is_group"] for row in derived.values())) == (127, 22)
    root = derived["8.5-14"]
    assert (root["verified"]["n"], round(root["verified"]["strength"], 1)) == (11, 45.7)
    assert (root["today"], root["proposed"][0]["value"]) == ([], 40)
    assert root["published"][0]["value"] == pytest.approx(45.7, abs=0.4)
    assert [one["value"] for one in derived[STIFFENER]["today"]] == [80, 71]
    assert count_sentence(derived.values()).startswith(
        "Of 105 details, 6 have a verified Δσc (5 thin), 1 has an indicative one, and "
    )


def test_few_tests_are_derived_at_once_and_nothing_is_stored(reader):
    def tile():
        page = page_of(reader.get("/"))
        assert page.find(id="state-notice") is None
        tiles = page.select("#state-picture [data-standing]")
        assert len(tiles) == 105
        return next(t["data-standing"] for t in tiles if t["href"] == f"/catalogue/{STIFFENER}/")

    assert tile() == "no_tests"
    add_evidence("First")
    assert tile() == "thin"
    assert not any(model.objects.exists() for model in (CatalogueState, Derivation, Evaluation))


def test_the_first_page_shows_the_same_tests_once(reader, at_once, derived):
    shown = [
        row["data-row"] for row in page_of(reader.get("/")).select("#state-picture [data-row]")
    ]
    assert derived["butt"]["verified"]["strength"] == derived["8.3-5"]["verified"]["strength"]
    assert {"8.3-5", "cruciform-load-carrying", "transverse-attachment"} <= set(shown)
    assert not {"butt", "butt-both-sides", "cruciform-root"} & set(shown)


def test_the_first_page_opens_if_the_state_cannot_be_derived(reader, at_once, monkeypatch):
    for module in (upkeep, tasks):
        monkeypatch.setattr(module, "derive_catalogue", lambda **_: 1 / 0)
    assert reader.get("/").status_code == 200
    run_job()
    assert "failed" in text_of(page_of(reader.get("/")).find(id="state-notice"))


def test_a_cancelled_job_frees_the_quota_and_the_site_goes_on(api, reader, large, settings):
    settings.JOBS_PER_USER = 1
    reader.post(PAGE)
    assert (
        api.post("/api/v1/derivations/", {"detail": "8.5-14"}, "application/json").status_code
        == 429
    )
    assert reader.post(page_of(reader.get(PAGE)).find(id="cancel")["action"]).status_code == 302
    answer = api.post(f"{api.post(REST)['Location']}cancel/").json()
    assert (answer["status"], answer["error_code"]) == ("failed", "cancelled")
    assert CatalogueState.objects.filter(error_code="cancelled").count() == 2
    job = current_state().job
    assert (job.status, job.created_by) == ("queued", None)


def test_a_judged_category_says_what_it_rests_on(reader, api, user, at_once):
    keeper = User.objects.create_user("keeper", role="curator")
    add_suggested()
    judgements.record(keeper, derive(user, "8.4-6", "indicative"), 80, "Many sources")
    add_evidence("Later", detail="8.4-6")
    expected = {"slope": 3, "evidence": "indicative", "n": 60, "out_of_date": True}
    [judged] = api.get(f"{REST}latest/").json()["judged"]["8.4-6"]
    assert {key: judged[key] for key in expected} == expected
    line = csv_lines(reader)["8.4-6"]
    assert (line["judged"], line["judged_evidence"], line["judged_out_of_date"]) == (
        "80",
        "indicative",
        "True",
    )
    page = page_of(reader.get(f"{PAGE}?table=8.4"))
    assert text_of(page.select_one("td.judged a")) == "80 (m 3, indicative, n = 60, out of date)"
    star = page.select_one('#state-picture [data-row="8.4-6"] path[d*="l1.6 4.3"]')
    assert star["fill"] == "#ffffff"


def test_the_site_keeps_one_state_fresh(reader, large):
    for _ in range(2):
        assert "waiting for a worker" in text_of(page_of(reader.get("/")).find(id="state-notice"))
    assert CatalogueState.objects.count() == 1
    assert "HX-Refresh" not in reader.get(f"{PAGE}progress/?after=")
    first = run_job()
    assert reader.get(f"{PAGE}progress/?after=")["HX-Refresh"] == "true"
    assert page_of(reader.get("/")).find(id="state-notice") is None

    add_evidence("New")
    page = page_of(reader.get(PAGE))
    assert "Out of date" in text_of(page.find(id="state-notice"))
    assert page.find(id="state")
    assert CatalogueState.objects.count() == 1
    let_a_minute_pass()
    assert "HX-Refresh" not in reader.get(f"{PAGE}progress/?after={first}")
    assert "and out of date" in reader.get(f"{PAGE}download.svg").text
    second = run_job()
    assert list(CatalogueState.objects.values_list("pk", flat=True)) == [second] != [first]
    assert not current_state().out_of_date
    assert not Derivation.objects.exists()

    CatalogueState.objects.update(software_version="0.2.0+other-recipes")
    assert current_state().out_of_date


def test_a_failed_job_is_tried_again_only_on_other_data(reader, large, monkeypatch):
    monkeypatch.setattr(tasks, "derive_catalogue", lambda **_: 1 / 0)
    current_state()
    failed = run_job()
    let_a_minute_pass()
    notice = page_of(reader.get("/")).find(id="state-notice")
    assert "failed" in text_of(notice)
    assert not notice.select("[hx-get]")
    assert CatalogueState.objects.get().pk == failed
    add_evidence("New")
    current_state()
    assert CatalogueState.objects.get().status == "queued"


def test_a_page_outlasts_a_locked_database_and_a_lost_redis(
    reader, large, monkeypatch, django_capture_on_commit_callbacks
):
    def refuse(error):
        def refusing(*_, **__):
            raise error

        return refusing

    with monkeypatch.context() as locked:
        locked.setattr(CatalogueState, "save", refuse(OperationalError("database is locked")))
        assert "once the database is free" in text_of(page_of(reader.get("/")))
        assert reader.get(f"{REST}latest/").status_code == 202
        assert reader.get(f"{PAGE}download.csv").status_code == 409
    monkeypatch.setattr(queues, "send", refuse(queues.RedisDownError()))
    with django_capture_on_commit_callbacks(execute=True) as sent:
        assert reader.get("/").status_code == 200
    assert (len(sent), CatalogueState.objects.get().status) == (1, "queued")


def test_rest_starts_one_and_reads_the_latest(api, reader, large):
    answer = api.post(REST)
    assert (answer.status_code, answer.json()["rows"]) == (202, [])
    # One that still waits will read the same data.
    assert reader.post(PAGE).status_code == 302
    assert CatalogueState.objects.count() == 1
    assert api.get(f"{REST}latest/").status_code == 202
    run_job()
    latest = api.get(f"{REST}latest/").json()
    assert latest == api.get(answer["Location"]).json()
    assert (latest["status"], latest["out_of_date"], len(latest["rows"])) == ("done", False, 127)
    add_evidence("New")
    let_a_minute_pass()
    assert api.get(f"{REST}latest/").json()["out_of_date"]
    run_job()
    owners = [one["created_by"] for one in api.get(REST).json()["results"]]
    assert owners == [None, "researcher"]


def test_the_page_shows_values_gaps_and_judgements(reader, user, at_once):
    keeper = User.objects.create_user("keeper", role="curator")
    judgements.record(keeper, derive(user, "8.5-14"), 36, "One laboratory only")
    page = page_of(reader.get(PAGE))
    rows = {row["Detail or group"].split()[0]: row for row in rows_of(page.find(id="state"))}
    shown = [rows["8.5-14"][name] for name in ("Today", "Proposed", "Judged here")]
    assert [*shown, rows["8.5-14"]["Δσc (interval)"]] == [
        "–",
        "40",
        "36 (m 3, verified, n = 11)",
        "45.7",
    ]
    assert (rows[STIFFENER]["Today"], rows["8.1-4"]["Today"]) == ("71–80", "140 (m 3)")
    assert rows["8.5-10"]["Detail or group"].endswith("(shear, m 8)")
    assert rows["8.4-9"]["Δσc (interval)"] == "–"
    assert "Judged on this site" in text_of(page.find(id="state-picture"))
    explained = {entry["id"] for entry in page_of(reader.get("/fields/")).select(".glossary > div")}
    assert {link["href"].split("#")[1] for link in page.select("th a.explain")} <= explained
    form, button = page.find(id="derive"), page.select_one('button[value="8.4-6"]')
    sent = {one["name"]: one["value"] for one in (*form.select("input"), button)}
    assert reader.post(form["action"], sent).status_code == 302
    assert Derivation.objects.first().subject_key == "8.4-6"


@pytest.mark.parametrize(
    ("query", "keys"),
    [
        ("show=values&table=8.4", ["8.4-6", STIFFENER, *WITH_VALUE_IN_8_4]),
        ("show=fails_rules&table=8.2", ["8.2-9"]),
        ("show=verified&table=8.10", []),
        ("show=unpublished&table=8.4", ["8.4-3", "8.4-8"]),
    ],
)
def test_a_filter_holds_for_the_table_the_picture_and_the_downloads(reader, at_once, query, keys):
    page = page_of(reader.get(f"{PAGE}?{query}"))
    assert [button["value"] for button in page.select("#state button")] == keys
    assert [row["data-row"] for row in page.select("#state-picture [data-row]")] == keys
    assert list(csv_lines(reader, query)) == keys


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [("?show=all", 400, "Use values"), ("?tabel=8.4", 400, "tabel"), ("download.pdf", 404, "svg")],
)
def test_a_wrong_address_is_refused(reader, address, status, cause):
    assert cause in text_of(page_of(reader.get(PAGE + address), status))


def test_the_csv_keeps_the_levels_apart(reader, at_once, derived):
    lines = csv_lines(reader)
    line = lines["8.4-6"]
    assert (line["verified_strength"], line["today_min"], line["today_max"]) == ("", "71", "80")
    assert float(line["indicative_strength"]) == derived["8.4-6"]["indicative"]["strength"]
    assert (lines["8.4-9"]["indicative_n"], lines["8.4-9"]["indicative_strength"]) == ("6", "")


def test_the_picture_puts_each_kind_of_mark_at_its_value(reader, at_once, derived):
    picture = ElementTree.fromstring(reader.get(f"{PAGE}download.svg?show=values").content)
    ticks = {text.text: float(text.get("x")) for text in picture.iter(f"{SVG}text")}

    def strength_at(x):
        return 40 * 2 ** ((x - ticks["40"]) / (ticks["80"] - ticks["40"]))

    def row(key):
        titled = (
            g for g in picture.iter(f"{SVG}g") if g.findtext(f"{SVG}title", "").startswith(key)
        )
        return list(titled)[-1]

    hollow, ours = row("8.4-6 ").find(f"{SVG}circle"), derived["8.4-6"]["indicative"]
    assert hollow.get("fill") == "#ffffff"
    assert strength_at(float(hollow.get("cx"))) == pytest.approx(ours["strength"], rel=0.002)
    ends = (
        row("8.4-6 ").find(f"{SVG}path[@stroke-dasharray]").get("d")[1:].replace("H", " ").split()
    )
    assert [strength_at(float(x)) for x in ends[::2]] == pytest.approx(ours["interval"], rel=0.002)
    thin, solid = (row(key).findall(f"{SVG}rect")[-1] for key in ("8.5-14 ", f"{STIFFENER} "))
    width = float(thin.get("width"))
    assert strength_at(float(thin.get("x")) + width / 2) == pytest.approx(45.7, rel=0.003)
    assert width < float(solid.get("width"))
    assert thin.get("fill") != solid.get("fill")
