"""The bound and the caveats on every route, also of evaluations as release 0.1.0 stored them."""

import json

import pytest

from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.cli import main
from tests.analysis.support import as_released
from tests.analysis.test_methods import bent, sent_form  # noqa: F401
from tests.exports.test_evaluations import download, sheets
from tests.pages.test_own_tests import send, table
from tests.support import ROOT, filled_in, page_of, rows_of, text_of

SERIES, ADJUSTED, PROFILE = "S_WG_SSN_Ax", 87.05, 90.39
PROFILE_CAVEAT = "too high in 3 to 4 of 10 simulated trials"
LIMIT_CAVEAT = "too high in about 6 of 10 simulated trials"


def rest(api, evaluation, route=""):
    return api.get(f"/api/v1/evaluations/{evaluation.pk}/{route}").json()


def compared(api, evaluation, query=""):
    result = rest(api, evaluation, f"comparison/{query}")["methods"][3]["result"]
    return result["bound"], round(result["strength_characteristic"], 2)


@pytest.mark.parametrize(("bound", "strength"), [(None, ADJUSTED), ("profile", PROFILE)])
def test_rest_takes_the_bound(api, bound, strength):
    body = {"filter": {"name": SERIES}, "method": "likelihood", "bound": bound}
    pk = api.post("/api/v1/evaluations/", body, "application/json").json()["id"]
    EvaluationJob.execute(pk)
    answer = api.get(f"/api/v1/evaluations/{pk}/").json()
    assert answer["options"]["bound"] == answer["result"]["bound"] == (bound or "adjusted")
    assert answer["result"]["strength_characteristic"] == pytest.approx(strength, abs=5e-3)


def test_the_forms_take_the_bound(reader):
    page = sent_form(reader, [SERIES], method="likelihood", bound="profile")
    assert text_of(page.find(id="strength")) == "Δσc = 90.4 MPa"
    for bound, strength in (("adjusted", "71.3"), ("profile", "72.6")):
        page = send(reader, text=table(), method="likelihood", bound=bound)
        assert text_of(page.find(id="strength")) == f"Δσc = {strength} MPa"
        assert bool(page.find(id="caveat")) == (bound == "profile")


def test_a_comparison_takes_the_other_bound_on_request(api, reader, evaluated):
    evaluation = evaluated(SERIES)
    assert compared(api, evaluation, "?bound=profile") == ("profile", PROFILE)
    assert compared(api, evaluation) == ("adjusted", ADJUSTED)
    tab = f"{evaluation.get_absolute_url()}compare/"
    link = page_of(reader.get(tab)).select_one("#bounds a")["href"]
    row = rows_of(page_of(reader.get(tab + link)).select_one("#comparison table"))[3]
    assert row["Δσc [MPa]"].startswith("90.4")
    assert PROFILE_CAVEAT in row["Δσc [MPa]"]
    assert "adjusted or profile" in rest(api, evaluation, "comparison/?bound=x")["detail"]
    assert reader.get(f"{tab}?bound=x").status_code == 400


def test_a_released_evaluation_stays_with_the_profile_bound(api, reader, evaluated):
    evaluation = as_released(evaluated(SERIES, method="likelihood", bound="profile"))
    answer, address = rest(api, evaluation), evaluation.get_absolute_url()
    assert (answer["options"]["bound"], answer["result"]["bound"]) == ("profile", "profile")
    assert not answer["out_of_date"]
    assert compared(api, evaluation) == ("profile", PROFILE)
    assert filled_in(page_of(reader.get(f"{address}again/")))["bound"] == "profile"
    for tab in ("", "report/", "checks/"):
        page = page_of(reader.get(address + tab))
        assert PROFILE_CAVEAT in text_of(page.find(id="caveat"))
    assert "Profile bound" in text_of(page_of(reader.get(address)).find(id="working"))
    about, tables = sheets(download(api, evaluation, "xlsx"))
    assert (about["Bound"], tables["Results"][0]["bound"]) == ("profile", "profile")
    document = json.loads(download(api, evaluation, "json"))
    assert document["options"]["bound"] == document["outcomes"][0]["result"]["bound"] == "profile"


def test_its_sources_are_left_out_with_the_profile_bound(api, evaluated):
    names = (SERIES, "Worked example")
    evaluation = as_released(evaluated(*names, method="likelihood", bound="profile"))
    left = [
        entry["strength_characteristic"] for entry in rest(api, evaluation, "checks/")["left_out"]
    ]
    assert sorted(left) == pytest.approx([72.57, PROFILE], abs=5e-3)


def test_a_job_that_the_release_queued_takes_the_profile_bound(queued):
    evaluation = queued(SERIES, method="likelihood")
    del evaluation.options["bound"]
    Evaluation.objects.update(options=evaluation.options)
    EvaluationJob.execute(evaluation.pk)
    assert Outcome.objects.get().strength == pytest.approx(PROFILE, abs=5e-3)


@pytest.mark.parametrize("stored", [lambda evaluation: evaluation, as_released], ids=["new", "old"])
def test_a_fatigue_limit_has_its_caveat_wherever_it_shows(api, reader, evaluated, bent, stored):  # noqa: F811
    evaluation = stored(evaluated("Bent", method="fatigue-limit", mode="each"))
    address, series = evaluation.get_absolute_url(), f"?series={bent.pk}"
    for page in ("", "report/", f"series/{bent.pk}/", f"report/{series}"):
        assert LIMIT_CAVEAT in text_of(page_of(reader.get(address + page)).find(id="caveat"))
    (row,) = rest(api, evaluation, "results/")["results"]
    assert LIMIT_CAVEAT in row["result"]["caveat"]
    assert (LIMIT_CAVEAT in json.dumps(row["result"]["warnings"])) == (stored is not as_released)
    tables = sheets(download(api, evaluation, "xlsx"))[1]
    assert LIMIT_CAVEAT in tables["Results"][0]["caveat"]
    assert sum(LIMIT_CAVEAT in warning["message"] for warning in tables["Warnings"]) == 1
    standing = api.get(f"/api/v1/design/standing/{series}&evaluation={evaluation.pk}&curve=en:36")
    (verdict,) = standing.json()["curves"]
    assert verdict["confirmed"] is None
    assert LIMIT_CAVEAT in verdict["notes"][0]


def test_the_list_of_evaluations_shows_the_caveat(reader, evaluated):
    evaluated(SERIES, method="likelihood")
    as_released(evaluated(SERIES, method="likelihood", bound="profile"))
    rows = rows_of(page_of(reader.get("/evaluations/")).table)
    assert [PROFILE_CAVEAT in row["Caveat"] for row in rows] == [True, False]


@pytest.mark.parametrize("flag", ["--compare", "--method=likelihood"])
def test_the_command_prints_the_caveat_on_the_line_of_the_number(capsys, flag):
    main(["evaluate", str(ROOT / "examples" / "worked_example.csv"), flag, "--bound", "profile"])
    first = next(line for line in capsys.readouterr().out.splitlines() if "72.6" in line)
    assert PROFILE_CAVEAT in first
