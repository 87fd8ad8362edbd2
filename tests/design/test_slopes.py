"""Each category has the slope that its code gives it."""

import pytest

from evaluation import OptionError
from evaluation.design import Spectrum, curve_named, life_under
from fatigue_db.cli import main
from tests.design.support import send
from tests.design.test_standing import STANDING, of_detail
from tests.support import text_of

# 2·10⁶ · (90 / 120)⁸
STUD_LIFE = 200_226
BLOCK = "stress_range,cycles\n120,1000\n"


def test_studs_have_the_slope_8_and_no_cut_off():
    curve = curve_named("en-shear:90")
    assert curve == curve_named("en-shear:90:m8")
    assert (curve.constant.knees, curve.variable.knees, curve.warnings) == ((), (), ())
    assert round(life_under(Spectrum([120], [1]), curve).rules["miner"].life) == STUD_LIFE


def test_the_life_of_studs_on_every_route(api, reader, tmp_path, capsys):
    body = {"curve": "en-shear:90", "spectrum": [{"stress_range": 120, "cycles": 1000}]}
    life = api.post("/api/v1/design/life/", body, "application/json").json()["life"]
    assert round(life) == STUD_LIFE
    (path := tmp_path / "block.csv").write_text(BLOCK)
    main(["life", str(path), "--curve", "en-shear", "--category", "90", "--json"])
    assert f'"life": {life}' in capsys.readouterr().out
    page = send(reader, "/design/life/", text=BLOCK, curve="en-shear", category="90")
    assert "90, m = 8" in text_of(page.main)


@pytest.mark.parametrize(
    ("name", "slope", "is_in_code"),
    [
        ("en-shear:100", 5, True),
        ("en-shear:80", 5, True),
        ("en-shear:90:m5", 5, False),
        ("en-shear:80:m8", 8, False),
        ("en:90:m5", 5, True),
        ("en:67.5:m5", 5, True),
        ("en:112:m5", 5, False),
        ("iiw:160", 5, True),
        ("iiw:160:m3", 3, False),
        ("iiw:71:m5", 5, False),
    ],
)
def test_a_slope_that_the_category_does_not_have_is_warned_of(name, slope, is_in_code):
    curve = curve_named(name)
    assert (curve.name, curve.constant.slope) == (name, slope)
    assert ("slope_not_in_code" not in [warning.code for warning in curve.warnings]) == is_in_code


@pytest.mark.parametrize("name", ["en:67.5", "en:95:m5", "en:nan:m5", "iiw:67.5:m5"])
def test_only_lattice_joints_lie_between_the_steps(name):
    with pytest.raises(OptionError, match="has no category"):
        curve_named(name)


@pytest.mark.parametrize(("chord", "today", "proposed"), [(9, 67.5, 60), (8, 60, 160 / 3)])
def test_an_interpolated_category_has_its_curve(api, chord, today, proposed):
    series = of_detail("8.7-1", chord_thickness=chord, brace_thickness=6)
    curves = [v["curve"] for v in api.get(f"{STANDING}?series={series.pk}").json()["curves"]]
    # The curve is that of the category as it is shown, to two decimals.
    assert [curve["strength"] for curve in curves] == pytest.approx([today, proposed], abs=0.005)
    assert [curve_named(curve["name"]).strength for curve in curves] == pytest.approx(
        [today, proposed], abs=0.005
    )


def test_a_proposal_has_only_its_own_size_factor(api):
    series = of_detail("8.8-5", rib_thickness=50)
    own = api.get(f"{STANDING}?series={series.pk}").json()["own"]
    assert {"ks" in one["name"] for one in own if "proposed" in one["basis"]} == {False}
    assert {"ks" in one["name"] for one in own if "today" in one["basis"]} == {True}
