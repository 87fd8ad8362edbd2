"""The working of a life: against a calculation by hand, and each formula against its value."""

import math

import numpy as np
import pytest

from evaluation.curve import LEVEL, Curve, Knee
from evaluation.design import DesignCurve, Spectrum, curve_named, life_under
from evaluation.design.life_working import explain_life
from fatigue_db.cli import main
from tests.design.support import send
from tests.support import text_of

BLOCKS = Spectrum([120, 40, 20], [1e5, 2e6, 1e7])
# Category 140 with m = 3 meets 160 with m = 5 at this many cycles.
CROSSING = Knee(2e6 * (140 / 160) ** 7.5, 3)
CAPPED = Curve.through(140, 5, CROSSING, Knee(5e6, 5), Knee(1e8, LEVEL))


def number(text):
    return float(text.replace(",", ""))


def calculated(numbers):
    """What a pocket calculator makes of a step's numbers."""
    python = numbers.replace(",", "").replace("·", "*").replace("^", "**")
    return eval(python, {"log": math.log10})


def values_of(life):
    return {
        heading: {step.symbol: number(step.value) for step in steps}
        for heading, steps in explain_life(life).items()
    }


def test_against_a_calculation_by_hand():
    working = values_of(life_under(BLOCKS, curve_named("en:80:ks0.9"), 1.2))
    # 0.9 · 80 / 1.2 = 60; the knee is 0.73681 of that, and the cut-off 0.54928 of the knee.
    curve = {"Δσc": 80, "kₛ": 0.9, "γ_Mf": 1.2, "S_D": 60, "m": 3, "Nₖ₁": 5e6, "Sₖ₁": 44.208}
    curve |= {"m₂": 5, "Nₖ₂": 1e8, "Sₖ₂": 24.283}
    # 2e6 / 2³, and 5e6 · 1.10521⁵.
    miner = {"N₁": 250_000, "D₁": 0.4, "N₂": 8.2450e6, "D₂": 0.24257, "D₃": 0, "D": 0.64257}
    miner |= {"N": 1.8831e7, "passes": 1.5563, "S_E": 51.776}
    assert working["Curve"] == pytest.approx(curve, rel=1e-4)
    assert working["Miner"] == pytest.approx(miner, rel=1e-4)
    # v³ = (1e5 + 2e6 / 27 + 1e7 / 216) / 1.21e7 = 0.0182124, and c = 6.30103 / 8.04066.
    assert working["Spectrum"]["v"] == pytest.approx(0.26310, rel=1e-4)
    assert working["Corten-Dolan"]["N"] == pytest.approx(250_000 / 0.0182124, rel=1e-4)
    assert working["Warkenthin"]["N"] == pytest.approx(250_000 ** (8.04066 / 6.30103), rel=1e-4)


@pytest.mark.parametrize(
    "curve",
    [
        *map(curve_named, ("en:71:ks0.87", "en:90:m5", "en-starred:36", "en-shear:80", "iiw:90")),
        *map(curve_named, ("en-shear:90:m8", "hfmi:80:fy355", "dnv-cathodic:D", "line:77:m3.4")),
        DesignCurve("own curve", "Capped", CAPPED, CAPPED),
    ],
    ids=lambda curve: curve.name,
)
@pytest.mark.parametrize("largest", [30, 60, 210])
def test_every_formula_gives_its_value(curve, largest):
    spectrum = Spectrum([1, 0.7, 0.45, 0.3, 0.1], [10, 2e3, 5e4, 1e6, 3e7]).with_largest(largest)
    working = explain_life(life_under(spectrum, curve, 1.15, stress_ratio=0.1))
    steps = [step for steps in working.values() for step in steps if step.numbers]
    assert len(steps) >= 3
    for step in steps:
        assert calculated(step.numbers) == pytest.approx(number(step.value), rel=2e-4), step


def test_the_straight_line_of_a_capped_curve_is_the_categorys_own():
    life = life_under(Spectrum([280], [1000]), DesignCurve("capped", "Capped", CAPPED, CAPPED))
    assert life.rules["miner"].life == pytest.approx(2e6 * (160 / 280) ** 5)
    assert (life.line.slope, life.line.strength) == pytest.approx((3, 140))


def test_a_long_spectrum_is_bounded_and_still_adds_up():
    stress = np.linspace(200, 60, 50_000)
    life = life_under(Spectrum(stress, np.linspace(1, 100, 50_000)), curve_named("line:71"))
    working = explain_life(life)
    assert sum(len(str(step)) for steps in working.values() for step in steps) < 12_000
    total = next(step for step in working["Miner"] if step.symbol == "D")
    by_hand = (np.linspace(1, 100, 50_000) / (2e6 * (71 / stress) ** 3)).sum()
    assert calculated(total.numbers) == pytest.approx(by_hand, rel=1e-5)
    assert any("49,980 other blocks" in step.meaning for step in working["Miner"])


def test_below_the_limit_the_working_shows_that_limit():
    working = explain_life(life_under(Spectrum([50], [1e9]), curve_named("en:71")))
    assert list(working) == ["Curve", "Spectrum", "Miner"]
    limit = working["Curve"][-1]
    assert "Constant-amplitude limit" in limit.meaning
    assert number(limit.value) == pytest.approx(52.31, abs=0.01)
    assert [step.value for step in working["Miner"]] == ["0", "0"]


def test_a_life_that_is_refused_gets_no_number():
    working = explain_life(life_under(Spectrum([900], [3]), curve_named("en:71")))
    for rule in ("Miner", "Corten-Dolan", "Warkenthin"):
        assert working[rule][-1].value == "under 10,000"


def test_the_command_prints_the_working_of_the_chosen_rule(tmp_path, capsys):
    path = tmp_path / "spectrum.csv"
    path.write_text("stress_range,cycles\n142,100000\n71,400000\n")
    assert main(["life", str(path), "--category", "71", "--rule", "miner"]) == 0
    out = capsys.readouterr().out
    assert "  m₂ = 5  (Slope down to Sₖ₂)\n  Nₖ₂ = 100,000,000 cycles  (Cut-off)\n" in out
    assert "  N₁ = 2·10⁶ · (S_D / S₁)^m = 2,000,000 · (71 / 142)^3 = 250,000 cycles\n" in out
    assert "  D = Σ Dᵢ = 0.4 + 0.2 = 0.6\n" in out
    assert "Warkenthin" not in out


def test_the_page_shows_the_working(reader):
    text = "stress_range,cycles\n142,100000\n71,400000\n"
    working = send(reader, "/design/life/", text=text, curve="en", category="71").find(id="working")
    assert [text_of(heading) for heading in working.select("h3")][2:] == [
        *("Miner", "Corten-Dolan", "Warkenthin")
    ]
    assert "= 2,000,000 · (71 / 142)^3 = 250,000 cycles" in text_of(working)
