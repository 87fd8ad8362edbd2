"""Headings, units and the kinds of stress."""

import math

import pytest

from tests.exchange.reading.support import MPA_PER_KSI, asked, complaints, inspect, read

RANGES = [
    *("Δσ", "∆σ [MPa]", "ΔS", "Δτ (N/mm²)", "delta sigma", "Delta_S", "dS", "Sr", "S_r (MPa)"),
    *("STRESS RANGE", "StressRange", "stress_range_mpa", "Stress-range, MPa", "Range (MPa)"),
    *("Δσ in N/mm²", "Δσ / MPa", "Δσ_nom", "Nominal stress range", "Stress range (nominal)"),
    *("Spannungsschwingbreite", "Schwingbreite [N/mm2]", "Nennspannungsschwingbreite Δσ"),
    *("Doppelamplitude", "2σa", "2 σa [MPa]", "Double amplitude", "Max. stress range"),
    *("Stress range Δσ [N mm⁻²]", "Stress range [MN/m^2]", r"$\Delta\sigma$", "Δσ (R = 0.1)"),
    *("Stress range, S", "Stress range at weld toe (MPa)", "Δσ [N/mmÂ²]", "Stress range*"),
]
AMPLITUDES = [
    *("σa", "σ_a [MPa]", "Sa", "S_a", "sigma_a", "Stress amplitude", "Amplitude", "σₐ", "τa"),
    *("Spannungsamplitude", "Δσ/2", "Δσ/2 [MPa]", "Half range", "Alternating stress", "stress_amp"),
    *("Load amplitude [MPa]", "Spannungsausschlag", "0.5 Δσ", "Stress range / 2", "½Δσ"),
]


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *((heading, 1) for heading in RANGES),
        *((heading, 2) for heading in AMPLITUDES),
        ("Stress range (ksi)", MPA_PER_KSI),
        ("stress_range_ksi", MPA_PER_KSI),
        ("Sa, KSI", 2 * MPA_PER_KSI),
        ("Δσ [psi]", MPA_PER_KSI / 1000),
        ("Δσ [kN/cm²]", 10),
        ("Δσ [kp/mm²]", 9.80665),
    ],
)
def test_stress_headings(heading, factor):
    tests = read(f"{heading};N\n100;50000")
    assert tests.columns["stress_range"] == pytest.approx([100 * factor])


@pytest.mark.parametrize(
    ("heading", "factor"),
    [
        *((h, 1) for h in ("N", "Nf", "N_f", "n [-]", "Cycles N [-]", "No. of cycles", "Life")),
        *((h, 1) for h in ("Number of cycles to failure", "Lastwechsel", "Bruchlastspielzahl")),
        *((h, 1) for h in ("Schwingspielzahl N", "Zyklen", "Endurance (cycles)", "N [LW]")),
        *((h, 1) for h in ("Cycles (N)", "Cycles to failure or run-out", "Cycles [1]", "# cycles")),
        *(
            (h, 1e3)
            for h in ("N [10³]", "N (x1000)", "N × 10^3", "kcycles", "kilocycles", "N/1000")
        ),
        *((h, 1e3) for h in ("Cycles (thousands)", "Lastwechsel in Tsd.", "N x 10⁻³", "N [k]")),
        *((h, 1e3) for h in ("Cycles (1,000s)", "N [1e3]", "cycles_k", "N·10³", "Nf (kCycles)")),
        *((h, 1e6) for h in ("N [10^6]", "Mio. Lastwechsel", "Millions of cycles", "Mcycles")),
        *((h, 1e6) for h in ("Nx10^6", "Cycles x10⁶", "N (10**6)", "N in 1.000.000")),
        ("N [10^5]", 1e5),
        ("Reversals to failure", 0.5),
        ("2Nf", 0.5),
    ],
)
def test_cycle_headings(heading, factor):
    assert read(f"Δσ;{heading}\n100;250").columns["cycles"] == [250 * factor]


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ("Stress (MPa),N\n100,50000", "stress_is"),
        ("S,N\n100,50000", "stress_is"),
        ("?? [MPa],N\n100,50000", "stress_is"),
        ("Range or amplitude,N\n100,50000", "stress_is"),
        ("Stress amplitudes of rig two\n100 50000\n90 70000", "stress_is"),
        ("Δσ [kN],N\n100,50000", "stress_unit"),
        ("Δσ [tons/in²],N\n10,50000", "stress_unit"),
        ("Δσ [10 MPa],N\n10,50000", "stress_unit"),
        ("log Δσ,N\n5.3,50000", "stress_scale"),
        ("Δσ,N\nfurlongs,cycles\n100,50000", "stress_unit"),
        ("All stresses in ksi\nΔσ,N\n20,50000", "stress_unit"),
        ("Δσ,N\n20,50000\nStresses are in ksi", "stress_unit"),
        ("# stresses in ksi\nΔσ,N\n20,50000", "stress_unit"),
        ("Δσ,N\n# stresses in ksi\n20,50000", "stress_unit"),
        ("Smax (ksi),Smin,N\n20,2,50000", "stress_unit"),
        ("Δσ,N\n265000000,50000", "stress_unit"),
        ("Δσ,Unit,N\n20,ksi,50000", "stress_unit"),
        ("Δσ,N (103)\n100,50", "cycles_unit"),
        ("Δσ,N x106\n100,50", "cycles_unit"),
        ("Relative stress range,N\n0.8,50000", "stress_unit"),
        ("Stress range ±,N\n100,50000", "stress_is"),
        ("Smax,R,N\n200,10,50000", "stress_is"),
        ("Δσ,N [M]\n100,50", "cycles_unit"),
        ("Δσ,N 10^7\n100,0.5", "cycles_unit"),
        ("Δσ,Life [h]\n100,50", "cycles_unit"),
        ("Δσ,log cycles\n100,12.5", "cycles_scale"),
        ("Cycles in thousands\nΔσ,N\n100,50", "cycles_unit"),
        ("Smax,N\n100,50000", "stress_ratio"),
        ("Load range [kN],N\n100,50000", "column.stress_range"),
        ("Contrainte,Durée\n100,50000", "column.stress_range"),
        ("Δσ,Δσ hot-spot,N\n100,130,50000", "column.stress_range"),
        ("Δσ,Cycles to crack,Cycles to failure\n100,40000,50000", "column.cycles"),
        ("Δσ,N2,Nf\n100,40000,50000", "column.cycles_n4"),
        ("100 0.1 50000\n90 0.1 70000", "column.stress_range"),
        ("100 50\n90 70", "column.stress_range"),
        ("Δσ;N [10^6]\n100;1.077", "decimal"),
    ],
)
def test_two_readings_raise_a_question_and_each_answer_settles_it(content, key):
    question = inspect(content).questions[0]
    assert question.key == key
    assert "--" not in question.text
    for answer in question.answers:
        assert key not in asked(content, **{key: answer})


@pytest.mark.parametrize(
    ("content", "choices", "stress", "ratio"),
    [
        ("Smax,Smin,N\n200,-100,1e5", {}, 300, -0.5),
        ("σo;σu;N\n200;20;1e5", {}, 180, 0.1),
        ("Oberspannung;Unterspannung;N\n0;−120;1e5", {}, 120, math.inf),
        ("σmax,R,N\n200,0.1,1e5", {}, 180, 0.1),
        ("Max stress,Stress ratio R,N\n-20,10,1e5", {}, 180, 10),
        ("Smax,R,N\n200,10,1e5", {"stress_is": "peak"}, 180, 10),
        ("Smax,N\n200,1e5", {"stress_ratio": "-1"}, 400, -1),
        ("Tests at R = 0.5\nSmax,N\n200,1e5", {}, 100, 0.5),
        ("Smax,Mean stress,N\n200,150,1e5", {}, 100, 0.5),
        ("σa,σm,N\n50,150,1e5", {}, 100, 0.5),
        ("Δσ,R,N\n100,-∞,1e5", {}, 100, math.inf),
        ("Δσ,R,N\n100,,1e5", {}, 100, None),
        ("Stress,R,N\n100,0,1e5", {"stress_is": "amplitude"}, 200, 0),
        ("Stress,R,N\n100,0.2,1e5", {"stress_is": "maximum"}, 80, 0.2),
        ("Δσ,Peak,R,N\n1,100,0.2,1e5", {"column_stress_max": "peak"}, 80, 0.2),
        ("Δσ,Smax,R,N\n90,,0.1,1e5", {}, 90, 0.1),
        (",Stress [MPa],,Cycles\nNo.,max,min,\n1,200,20,1e5", {}, 180, 0.1),
    ],
)
def test_range_and_ratio(content, choices, stress, ratio):
    columns = read(content, **choices).columns
    assert (columns["stress_range"], columns["stress_ratio"]) == ([stress], [ratio])


@pytest.mark.parametrize(
    "content",
    [
        "Δσ,r [mm],N\n100,5,1e5",
        "Notch R = 0.5 mm\nΔσ,N\n100,1e5",
        "R = 0.1 and 0.5\nΔσ,N\n100,1e5",
        "Δσ,Yield stress,Su,N\n100,355,510,1e5",
    ],
)
def test_what_only_looks_like_a_ratio_or_a_stress_is_left(content):
    assert read(content).columns == {"stress_range": [100], "cycles": [1e5], "runout": [False]}


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("Smax,Smin,N\n20,200,1e5", "20"),
        ("Smax,Smin,N\n200,,1e5", ""),
        ("Smax,R,N\n200,,1e5", "200"),
        ("Smax,R,N\n0,inf,1e5", "0"),
        ("Δσ,R,N\n200,1,1e5", "1"),
        ("Δσ,Stress type,N\n200,amplitude,1e5", "amplitude"),
        ("σa,N\n1e308,1e5\n50,1e6\n40,1.1e6", "1e308"),
        ("Δσ,R,N\n200,VA,1e5", "VA"),
    ],
)
def test_stresses_that_give_no_range_or_ratio_are_named(content, value):
    assert complaints(content) == [(2, value)]


def test_stresses_that_disagree_are_warned_of():
    tests = read("Δσ,Smax,Smin,N\n180,200,20,1e5\n90,200,20,2e5")
    assert "differs from maximum minus minimum in line 3" in tests.warnings[0]
