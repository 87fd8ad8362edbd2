"""Tests that fall outside what a curve holds for give no verdict, and no detail category."""

import json
import re

import pytest

from evaluation.design import FAMILIES, Conditions, curve_named
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.validity import detail_states
from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.history.recording import recording
from fatigue_db.records.models import FatigueTest, Series
from tests.analysis.support import as_released
from tests.design.support import add_series
from tests.design.test_standing import STANDING, panel
from tests.exports.test_evaluations import download, sheets
from tests.support import CYCLES, STRESS, page_of, rows_of, text_of

STEP_ONLY = "only the step below Δσc, and not the detail’s category"
AS_STORED = pytest.mark.parametrize("stored", [lambda new: new, as_released], ids=["new", "old"])
IN_AIR = {"en", "en-starred", "en-capped", "en-shear", "iiw", "iiw-shear", "dnv-air"}
IN_WATER = {"dnv-cathodic", "dnv-free"}


def verdicts(api, evaluation, *curves):
    query = "".join(f"&curve={curve}" for curve in curves)
    return api.get(f"{STANDING}?evaluation={evaluation.pk}{query}").json()["curves"]


def result_of(api, evaluation):
    return api.get(f"/api/v1/evaluations/{evaluation.pk}/").json()["result"]


@recording()
def made(name, detail=None, treatment=None, **values):
    series = add_series(
        name, STRESS, CYCLES, detail=Detail.objects.filter(code=detail).first(), **values
    )
    if treatment:
        series.post_treatments.create(position=1, treatment=treatment)
    return series


@pytest.mark.parametrize(
    ("tests", "families"),
    [
        (Conditions(), IN_AIR | IN_WATER | {"hfmi", "hfmi-corrosion"}),
        (Conditions(("steel",), ("none",), False, 23, "modified nominal"), IN_AIR),
        (Conditions(treatments=("none",), corrosive=True), IN_WATER),
        (Conditions(treatments=("HFMI",), corrosive=False), {"hfmi"}),
        (Conditions(treatments=("HFMI",), corrosive=True), {"hfmi-corrosion"}),
        (Conditions(treatments=("none",), corrosive=False, temperature=100), IN_AIR),
        (Conditions(treatments=("HFMI", "stress relieved")), set()),
        (Conditions(treatments=("TIG dressed",)), set()),
        (Conditions(treatments=("ground",)), set()),
        (Conditions(materials=("steel", "stainless steel")), set()),
        (Conditions(materials=("aluminium",)), set()),
        (Conditions(temperature=101), set()),
        (Conditions(temperature=-163), set()),
        (Conditions(stress_concept="hot-spot"), set()),
        (Conditions(stress_concept="notch"), set()),
    ],
)
def test_the_families_that_hold(tests, families):
    validities = {name: family.validity for name, family in FAMILIES.items() if name != "line"}
    assert {name for name, one in validities.items() if not list(one.departures(tests))} == families
    assert curve_named("line:80").validity is None


def test_every_ground_weld_of_the_catalogue_is_known(db):
    for detail in Detail.objects.filter(welded=True).prefetch_related("categories"):
        if re.search(r"\bground\b", detail.name):
            assert detail_states(detail.code) == ("ground",), detail
        for row in detail.categories.all():
            states = detail_states(detail.code, str(row.category))
            if re.search(r"\bground\b|grinding", f"{detail.name} {row.wording} {row.condition}"):
                assert "ground" in states, detail
            else:
                assert "none" in states, detail


@AS_STORED
@pytest.mark.parametrize(("detail", "category"), [("8.4-6", 71), ("8.3-5", 112)])
def test_the_corroded_starter_series(api, reader, evaluated, stored, detail, category):
    evaluation = stored(evaluated(search={"detail": [detail]}))
    result = result_of(api, evaluation)
    used = FatigueTest.objects.filter(series__detail__code=detail).exclude(
        pk__in=[test["test"] for test in result["excluded"]]
    )
    counts = {
        "corrosion": used.filter(series__corrosive=True).count(),
        "treatment": used.filter(series__post_treatments__treatment="HFMI").count(),
    }
    own = verdicts(api, evaluation)
    assert own
    assert all((v["confirmed"], v["outside"]) == (None, counts) for v in own)
    causes = (
        f"Of the {result['n']} tests used, {counts['corrosion']} were corroded and "
        f"{counts['treatment']} were treated (HFMI)."
    )
    assert causes in own[0]["notes"][0]
    assert (result["category"], is_out_of_date(evaluation)) == (category, False)
    assert STEP_ONLY in result["category_note"]
    assert causes in result["category_note"]

    address = evaluation.get_absolute_url()
    for tab in ("", "report/"):
        assert STEP_ONLY in text_of(page_of(reader.get(address + tab)).find(id="category-note"))
        shown = text_of(panel(reader, address + tab).table)
        assert "confirm" not in shown
        assert "position only" in shown
        assert causes in shown
    assert STEP_ONLY in sheets(download(api, evaluation, "xlsx"))[1]["Results"][0]["category_note"]
    (outcome,) = json.loads(download(api, evaluation, "json"))["outcomes"]
    assert outcome["result"]["category_note"] == result["category_note"]


@AS_STORED
def test_series_by_series(api, reader, evaluated, stored):
    evaluation = stored(evaluated("S_WG_unkor_Ax", "S_WG_SSN_Ax", mode="each"))
    rows = api.get(f"/api/v1/evaluations/{evaluation.pk}/results/").json()["results"]
    assert ["category_note" in row["result"] for row in rows] == [False, True]
    for tab in ("", "report/"):
        rows = rows_of(page_of(reader.get(evaluation.get_absolute_url() + tab)).table)
        assert ["(step only)" in row["Category"] for row in rows] == [False, True]
        assert STEP_ONLY in rows[1]["Warnings or error"]


def test_the_comparison_of_methods_marks_the_category(reader, evaluated):
    page = page_of(reader.get(f"{evaluated('S_WG_SSN_Ax').get_absolute_url()}compare/"))
    assert all("(step only)" in row["Category"] for row in rows_of(page.table))
    assert STEP_ONLY in text_of(page.find(id="category-note"))


def test_the_curves_made_for_such_tests_get_a_verdict(api, evaluated):
    curves = ("hfmi-corrosion:125", "hfmi:80:fy355", "dnv-free:E")
    treated = verdicts(api, evaluated("Q_HFH_SSN_Ax", slope=5), *curves)
    assert [verdict["confirmed"] is not None for verdict in treated] == [True, False, False]
    as_welded = verdicts(api, evaluated("Q_WG_KMW_B"), *curves)
    assert [verdict["confirmed"] is not None for verdict in as_welded] == [False, False, True]
    assert "cathodic protection" in as_welded[2]["notes"][-1]
    made("Treated", treatment="HFMI")
    assert verdicts(api, evaluated("Treated"), curves[1])[0]["confirmed"] is False


@pytest.mark.parametrize(
    ("detail", "treatment", "curve", "confirmed"),
    [
        ("8.3-1", "ground", "en:112", False),
        ("8.3-1", "none", "en:112", None),
        ("8.3-1", None, "en:112", False),
        ("8.3-5", "ground", "en:90", None),
        ("8.2-10", "ground", "en:125", False),
        ("8.2-10", "ground", "en:112", None),
        ("8.2-10", "none", "en:112", False),
        ("8.4-6", "stress relieved", "en:71", None),
        ("8.4-6", "none", "en:71", True),
    ],
)
def test_the_weld_must_be_as_its_detail_describes_it(
    api, evaluated, detail, treatment, curve, confirmed
):
    made("Own", detail, treatment)
    assert verdicts(api, evaluated("Own"), curve)[0]["confirmed"] is confirmed


@pytest.mark.parametrize(("method", "confirmed"), [("prediction", True), ("likelihood", None)])
def test_a_runout_counts_where_the_method_uses_it(api, evaluated, method, confirmed):
    corroded = add_series("Corroded", [], [], corrosive=True)
    corroded.tests.create(stress_range=70, cycles_n6=4e6, runout=True)
    evaluation = evaluated("Worked example", "Corroded", method=method)
    assert verdicts(api, evaluation, "en:71")[0]["confirmed"] is confirmed
    assert ("category_note" in result_of(api, evaluation)) == (confirmed is None)


def test_a_failure_that_was_left_out_qualifies_the_count_alone(api, evaluated):
    test = add_series("Hot", [100], [2e4], temperature=400).tests.get()
    evaluation = evaluated("Worked example", "Hot", exclude=[{"test": test.pk, "reason": "Hot"}])
    (verdict,) = verdicts(api, evaluation, "en:71")
    assert (verdict["confirmed"], verdict["below"], verdict["judged_outside"]) == (True, 1, 1)
    assert "1 was run above 100 °C" in verdict["notes"][0]


def test_the_count_of_a_search_is_no_verdict_either(api):
    first, *_ = api.get(f"{STANDING}?detail=8.4-6").json()["curves"]
    assert first["judged_outside"] == first["judged"] > 0
    assert "no evidence for or against the curve" in first["notes"][-1]


@AS_STORED
def test_corrosion_that_is_recorded_later_ends_the_verdict(api, evaluated, stored):
    series = made("Own")
    evaluation = stored(evaluated("Own"))
    assert verdicts(api, evaluation, "en:71")[0]["confirmed"] is True
    Series.objects.filter(pk=series.pk).update(corrosive=True)
    assert verdicts(api, evaluation, "en:71")[0]["confirmed"] is None
    assert is_out_of_date(evaluation) == (stored is not as_released)


@AS_STORED
def test_deleting_the_series_brings_no_verdict_back(api, evaluated, stored):
    series = made("Own", corrosive=True)
    evaluation = stored(evaluated("Own"))
    series.delete()
    assert verdicts(api, evaluation, "en:71")[0]["confirmed"] is None


@pytest.mark.parametrize(
    ("known", "outside"),
    [
        ({}, {}),
        ({"family": "steel", "treatment": ["none"], "corrosive": False, "temperature": 20}, {}),
        ({"family": "aluminium", "corrosive": True}, {"material": 10, "corrosion": 10}),
        ({"treatment": ["HFMI"], "method": "likelihood"}, {"treatment": 11}),
        (
            {"stress_concept": "notch", "temperature": 300},
            {"stress_concept": 10, "temperature": 10},
        ),
    ],
)
def test_own_tests(api, known, outside):
    tests = [{"stress_range": s, "cycles": n} for s, n in zip(STRESS, CYCLES, strict=True)]
    tests.append({"stress_range": 60, "cycles": 5e6, "runout": True})
    body = {"tests": tests, "strength_characteristic": 72, **known}
    (verdict,) = api.post(f"{STANDING}?curve=en:71", body, "application/json").json()["curves"]
    assert (verdict["outside"], verdict["confirmed"]) == (outside, None if outside else True)


def lattice_joint(name, **values):
    series = made(name, "8.7-1")
    for symbol, value in values.items():
        definition = Property.objects.get(
            pk__in=[p.pk for p in series.detail.properties], symbol=symbol
        )
        series.property_values.create(definition=definition, value=value)
    return series


@pytest.mark.parametrize(
    ("t0", "ti", "outside"),
    [(6, 4, [False, False]), (9, 6, [True, False]), (30, 20, [True, True])],
)
def test_a_category_holds_only_within_its_limits(api, evaluated, t0, ti, outside):
    """Today's 67.5 needs t0 ≤ 8 and ti ≤ 8, and the proposed 60 only ti ≤ 8."""
    lattice_joint("Own", t0=t0, ti=ti)
    evaluation = evaluated("Own")
    found = verdicts(api, evaluation)
    assert [v["curve"]["name"] for v in found] == ["en:67.5:m5", "en:60:m5"]
    assert [v["confirmed"] is None for v in found] == outside
    for verdict, is_outside in zip(found, outside, strict=True):
        assert verdict["outside"] == ({"limits": 10} if is_outside else {})
        assert ("10 were outside the limits of 8.7-1 (t" in str(verdict["notes"])) == is_outside
    # No category of these tests gives this curve.
    assert verdicts(api, evaluation, "iiw:71")[0]["confirmed"] is not None


def test_a_limit_of_the_proposal_alone_does_not_touch_todays_curve(api, evaluated):
    """8.3-5 has 90 in tables 6-35 and 10-17, but only the second limits the flank to 30°."""
    angle = Property.objects.get(key="weld_toe_angle")
    made("Steep", "8.3-5").property_values.create(definition=angle, value=40)
    made("Unmeasured", "8.3-5")
    for names in (["Steep"], ["Steep", "Unmeasured"]):
        (verdict,) = verdicts(api, evaluated(*names))
        assert (verdict["curve"]["name"], verdict["outside"]) == ("en:90", {})
        assert verdict["confirmed"] is not None
    (own,) = api.get(f"{STANDING}?evaluation={evaluated('Steep').pk}").json()["own"]
    assert own["basis"] == "today’s category of 8.3-5"
    assert "limits" not in str(own["notes"])


def test_one_pooled_series_outside_the_limits_ends_the_verdict_unless_left_out(api, evaluated):
    lattice_joint("Thin", t0=6, ti=4)
    thick = lattice_joint("Thick", t0=30, ti=15)
    (verdict,) = verdicts(api, evaluated("Thin", "Thick"), "en:67.5:m5")
    assert (verdict["confirmed"], verdict["outside"]) == (None, {"limits": 10})
    exclude = [{"test": test.pk, "reason": "Thick"} for test in thick.tests.all()]
    (verdict,) = verdicts(api, evaluated("Thin", "Thick", exclude=exclude), "en:67.5:m5")
    assert (verdict["confirmed"], verdict["judged_outside"]) == (True, 10)


def test_each_of_many_details_gets_its_own_curves(api, evaluated):
    evaluation = evaluated(mode="each")
    assert len(evaluation.details) > 3
    for series in Series.objects.exclude(detail=None):
        each = api.get(f"{STANDING}?evaluation={evaluation.pk}&series={series.pk}").json()
        assert each["own"] == api.get(f"{STANDING}?series={series.pk}").json()["own"] != []
        assert not any("limits" in verdict["outside"] for verdict in each["curves"])
    assert api.get(f"{STANDING}?evaluation={evaluated(slope=3).pk}").json()["own"] == []


@pytest.mark.parametrize("curve", ["en:71", "line:71"])
def test_the_stress_concept_and_the_material_are_named_once(api, evaluated, curve):
    series = made("Own", stress_concept="notch")
    series.materials.create(position=1, family="aluminium")
    for subject in (f"evaluation={evaluated('Own').pk}", f"series={series.pk}"):
        answer = api.get(f"{STANDING}?{subject}&curve={curve}").json()
        notes = " ".join(answer["notes"] + answer["curves"][0]["notes"])
        assert (notes.count("notch"), notes.count("aluminium")) == (1, 1)


@pytest.mark.parametrize("bound", ["adjusted", "profile", None], ids=["adjusted", "profile", "old"])
def test_only_the_adjusted_bound_claims_its_confidence(reader, evaluated, bound):
    evaluation = evaluated("Worked example", method="likelihood", bound=bound or "profile")
    address = (evaluation if bound else as_released(evaluation)).get_absolute_url()
    for tab in ("", "compare/", "report/"):
        text = text_of(page_of(reader.get(address + tab)))
        assert ("With about 75 % confidence" in text) == (bound == "adjusted")
        assert ("With less than the 75 % confidence" in text) == (bound != "adjusted")
