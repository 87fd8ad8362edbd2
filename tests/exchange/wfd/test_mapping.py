"""What a text maps to, and above all what must stay unknown. The labels are model-labelled."""

import math

import pytest

from fatigue_db.exchange.datasets.wfd import mapping
from fatigue_db.exchange.datasets.wfd.mapping import materials, span, stress_ratio, treatments


def cases(expected):
    pairs = [(text, meaning) for meaning, texts in expected.items() for text in texts]
    return pytest.mark.parametrize(("text", "meaning"), pairs)


@cases(
    {
        "butt": ["Double-V butt welds."],
        "cruciform": ["Load-carrying cruciform"],
        "transverse attachment": ["Cruciform, non–load–carrying", "T-joint (transverse stiffener)"],
        "longitudinal attachment": ["Out-of-plane gusset plates"],
        "edge gusset": ["In-plane gusset plates"],
        "T-joint": ["T-butt joints"],
        None: ["Fillet", "Butt and lap joints", "Longitudinal butt weld", "Not a butt joint", ""],
    }
)
def test_joint(text, meaning):
    assert mapping.joint_type(text, "") == meaning


def test_spot_welds_and_partial_penetration():
    assert mapping.joint_type("Lap joint", "Resistance spot welding") == "spot weld"
    assert mapping.weld_shape("Butt, partial penetration", "butt") == "partial-penetration butt"
    assert mapping.weld_shape("Fillet and butt welds", None) is None


@cases(
    {
        "weld toe": ["Weld toes", "Weld toe at the gusset's end"],
        "weld root": ["root"],
        "heat-affected zone": ["Heat-affected zone (HAZ)"],
        "base metal": ["Parent material"],
        None: ["Weld toe; root", "Weld toe or grip", "Away from the weld toe", "Weld toe (HAZ)"],
    }
)
def test_failure_location(text, meaning):
    assert mapping.failure_location(text) == meaning


@cases(
    {
        ("HFMI",): ["Ultrasonic needle peening", "High-frequency hammer peening"],
        ("TIG dressed", "shot peened"): ["TIG dressing, shot peening"],
        ("stress relieved",): ["PWHT for stress relief"],
        ("heat treated",): ["Post-weld ageing"],
        ("none",): ["As-welded"],
        (): [
            *("", "No PWHT", "Without HFMI", "HFMI or TIG dressing", "As-welded, HFMI"),
            *("Shot blasting before welding", "Quenched and tempered", "Ground and polished"),
            "T651 (stress relieved)",
        ],
    }
)
def test_treatments(text, meaning):
    assert treatments(text) == meaning


@cases(
    {
        ("steel",): ["S460NL", "S235, S690", "Quenched and tempered steel", "AISI 300M steel"],
        ("stainless steel",): ["AISI 316L steel", "SUS304"],
        ("aluminium",): ["Al-Mg alloy 5083", "6060-T6"],
        ("other",): ["Ti-6Al-4V", "AZ91 magnesium alloy", "Aluminium bronze"],
        ("aluminium", "steel"): ["AA5754 and DP600 steel"],
        (None,): ["13Cr steel", "Titanium-clad steel", "S355, XY12", "Aluminium/steel"],
        (): [""],
    }
)
def test_material_family(text, meaning):
    assert tuple(part.get("family") for part in materials(text, "", "")) == meaning


@pytest.mark.parametrize(
    ("name", "proof", "tensile"),
    [("S235, S690", "235", "770"), ("S355", "≥355", "470,630"), ("S355", "600", "400")],
)
def test_unclear_strengths_stay_unknown(name, proof, tensile):
    assert materials(name, proof, tensile) == [{"family": "steel", "grade": name}]


@cases(
    {
        0.1: ["0.1."],
        -1: ["−1", "–1.0", "Fully reversed"],
        math.inf: ["−∞"],
        None: ["0.1, 0.5", "0-0.1", "-1-0.5", "<0.6", "~0.1", "VA", "0,1", "nan", ""],
    }
)
def test_stress_ratio(text, meaning):
    assert stress_ratio(text) == meaning


@cases({(5, 20): ["5–20 Hz"], (8, 8): ["8"], None: ["20 kHz", "20-5", ">30", "1, 100", "0"]})
def test_span(text, meaning):
    assert span(text, "hz", 0.1, 1000) == meaning


@cases(
    {
        "axial": ["Tension-compression"],
        "bending": ["Rotating beam"],
        None: ["Axial, bending", "Tensile-shear", "Multiaxial", "Cross-tension", "High-cycle"],
    }
)
def test_loading(text, meaning):
    assert mapping.loading(text) == meaning


@cases(
    {
        True: ["Uniaxial (CAL)"],
        False: ["Gaussian spectrum"],
        None: ["Constant and variable amplitude", "Constant amplitude, overloads", "Variable R"],
    }
)
def test_constant_amplitude(text, meaning):
    assert mapping.constant_amplitude(text) is meaning


@cases({"135": ["GMAW (MAG)"], "43": ["FSW"], None: ["TIG, MAG", "Laser-MIG hybrid", "FCAW"]})
def test_process(text, meaning):
    assert mapping.process(text) == meaning


def test_conditions_that_are_not_clear():
    assert mapping.corrosive("Non-corrosive air") is None
    assert mapping.temperature("Room temperature") is None
    assert mapping.temperature("293 K") is None
    assert mapping.plate_thickness("0.5 in", "Flat", "Axial") is None
    assert mapping.plate_thickness("8, 20", "Flat", "Axial") is None
    assert mapping.plate_thickness("8", "Round bar", "Axial") is None
    assert mapping.filler("No filler wire") is None
