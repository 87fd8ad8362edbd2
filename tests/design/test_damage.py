"""The damage rules, against published values and sums worked by hand."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evaluation import EvaluationError
from evaluation.design import RULES, Spectrum, curve_named, life_under

EN_80 = curve_named("en:80")
NORMAL = (
    [1, 0.882, 0.765, 0.647, 0.529, 0.412, 0.294, 0.177, 0.059],
    [1, 4, 15, 50, 130, 260, 490, 750, 800],
)
EIGHT_STEPS = (
    [1, 0.95, 0.85, 0.725, 0.575, 0.425, 0.275, 0.125],
    [1, 8, 140, 1360, 1e4, 4.6e4, 1.4e5, 3.025e5],
)


def codes(life):
    return [caution.code for caution in life.warnings]


@pytest.mark.parametrize(
    ("blocks", "fullness", "corrected"), [(NORMAL, 0.354, 0.522), (EIGHT_STEPS, 0.298, 0.450)]
)
def test_published_fullness(blocks, fullness, corrected):
    spectrum = Spectrum(*(column[::-1] for column in blocks))
    assert spectrum.fullness(4) == pytest.approx(fullness, abs=1e-3)
    assert spectrum.fullness_corrected(4) == pytest.approx(corrected, abs=1e-3)


def test_miner_uses_both_slopes_and_the_cut_off():
    life = life_under(Spectrum([160, 50, 30], [1e5, 1e6, 1e9]), EN_80)
    damage = 1e5 / 250e3 + 1e6 / (5e6 * (80 * 0.4 ** (1 / 3) / 50) ** 5)
    miner = life.rules["miner"]
    assert (miner.damage, miner.life) == pytest.approx((damage, 1001.1e6 / damage))
    assert miner.equivalent_range == pytest.approx(80 * damage ** (1 / 3))
    assert [block["share"] for block in life.blocks()] == pytest.approx(
        [0.4 / damage, 1 - 0.4 / damage, 0]
    )


def test_corten_dolan_and_warkenthin_follow_their_formulas():
    life = life_under(Spectrum(*NORMAL).with_largest(200), curve_named("line:100:m4"))
    v = (sum(n * r**4 for r, n in zip(*NORMAL, strict=True)) / 2500) ** 0.25
    c = math.log10(2e6) / math.log10(2e6 / v**4)
    assert life.rules["corten-dolan"].life == pytest.approx(2e6 / (v * 2) ** 4)
    assert life.rules["warkenthin"].life == pytest.approx((2e6 / 2**4) ** (1 / c))
    assert life.rules["miner"].life == pytest.approx(life.rules["corten-dolan"].life)


@pytest.mark.parametrize("name", ["en:80", "iiw:80", "dnv-cathodic:C", "dnv-free:D"])
def test_at_one_level_all_rules_give_the_curves_life(name):
    curve = curve_named(name)
    lives = [rule.life for rule in life_under(Spectrum([200], [10]), curve).rules.values()]
    assert lives == pytest.approx([curve.constant.cycles_at(200)] * 3)


def test_below_the_limit_there_is_no_damage_until_one_cycle_exceeds_it():
    calm = life_under(Spectrum([58, 40], [1e7, 1e8]), EN_80)
    assert calm.no_damage
    assert {(rule.damage, rule.life) for rule in calm.rules.values()} == {(0, None)}
    assert codes(calm) == ["only_below_limit"]
    woken = life_under(Spectrum([59, 58, 40], [1, 1e7, 1e8]), EN_80).rules["miner"].damage
    assert woken > 4
    assert f"Miner sum of {woken:.3g}" in calm.warnings[0].message
    assert codes(life_under(Spectrum([30], [1e12]), EN_80)) == []


def test_gamma_mf_lowers_the_limit_too():
    spectrum = Spectrum([50], [1e6])
    assert life_under(spectrum, EN_80, 1.15).no_damage
    damage = life_under(spectrum, EN_80, 1.35).rules["miner"].damage
    assert damage == pytest.approx(0.5 * (50 * 1.35 / 80) ** 3)


def test_iiw_keeps_m_22_for_a_spectrum_wholly_below_its_knee():
    knee, iiw = 90 * 0.2 ** (1 / 3), curve_named("iiw:90")
    alone = life_under(Spectrum([40], [1e7]), iiw).block_damage[-1]
    beside_a_peak = life_under(Spectrum([100, 40], [1, 1e7]), iiw).block_damage[-1]
    assert (alone, beside_a_peak) == pytest.approx(((40 / knee) ** 22, (40 / knee) ** 5))


def test_blocks_are_sorted_joined_and_rid_of_empty_ones():
    spectrum = Spectrum([50, 300, 100, 50, 0], [1, 0, 2, 3, 9])
    assert (spectrum.stress_range.tolist(), spectrum.cycles.tolist()) == ([100, 50], [2, 4])


@pytest.mark.parametrize(
    ("blocks", "cause"),
    [
        (([], []), "spectrum is empty"),
        (([100], [0]), "spectrum is empty"),
        (([100, 50], [1, -5]), "cycles of block 2 is negative: -5"),
        (([-1], [1]), "stress range of block 1 is negative"),
        (([100], [math.nan]), "missing or infinite"),
        (([100, 50], [1]), "same length"),
        ((["much"], [1]), "as numbers"),
    ],
)
def test_a_faulty_spectrum_is_refused(blocks, cause):
    with pytest.raises(EvaluationError, match=cause):
        Spectrum(*blocks)


def test_a_low_cycle_life_gets_no_number_and_rare_peaks_a_warning():
    short = life_under(Spectrum([500], [10]), EN_80).as_dict()
    assert (short["error_code"], short["life"], short["damage"]) == ("low_cycle", None, None)
    assert short["blocks"][0]["endurance"] is None
    peaks = life_under(Spectrum([500, 100], [1, 1e4]), EN_80)
    assert peaks.rules["miner"].life > 1e6
    assert codes(peaks) == ["peaks_beyond_curve"]


@pytest.mark.parametrize(
    ("ratio", "code"),
    [(None, "stress_ratio"), (0.16, "stress_ratio_out_of_range"), ("-inf", "stress_ratio_out")],
)
def test_hfmi_needs_a_low_stress_ratio(ratio, code):
    spectrum, curve = Spectrum([280], [1e3]), curve_named("hfmi:80:fy355")
    assert life_under(spectrum, curve, stress_ratio=0.15).rules["miner"].life == pytest.approx(
        62500
    )
    with pytest.raises(EvaluationError, match=r"up to R = 0\.15") as refusal:
        life_under(spectrum, curve, stress_ratio=ratio)
    assert refusal.value.code.startswith(code)


def test_other_warnings():
    assert "relative_spectrum" in codes(life_under(Spectrum(*NORMAL), EN_80))
    assert codes(life_under(Spectrum([70], [1]), EN_80)) == ["warkenthin_extrapolated"]
    assert codes(life_under(Spectrum([99], [1]), curve_named("en:80:m4"))) == ["slope_not_in_code"]
    dnv = life_under(Spectrum([99], [1]), curve_named("dnv-air:D"), 1.15)
    assert codes(dnv) == ["factor_not_in_code"]


@given(
    st.lists(st.tuples(st.floats(1e-9, 1e6), st.floats(1e-12, 1e18)), min_size=1, max_size=4),
    st.sampled_from(["en:36", "iiw:160", "line:2000:m30", "line:1:m1", "dnv-cathodic:W3"]),
)
def test_any_spectrum_gives_plain_json(blocks, name):
    life = life_under(Spectrum(*zip(*blocks, strict=True)), curve_named(name))
    answer = json.loads(json.dumps(life.as_dict(), allow_nan=False))
    assert [entry["rule"] for entry in answer["rules"]] == list(RULES)
