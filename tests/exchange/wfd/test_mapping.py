"""What a text maps to, and above all what must stay unknown. The labels are model-labelled."""

import math

import pytest

from fatigue_db.exchange.datasets.wfd import mapping
from fatigue_db.exchange.datasets.wfd.mapping import stress_ratio
from fatigue_db.exchange.datasets.wfd.materials import materials
from fatigue_db.exchange.datasets.wfd.phrases import span
from fatigue_db.exchange.datasets.wfd.treatments import treatments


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


@pytest.mark.parametrize(
    ("joint", "specimen", "meaning"),
    [
        ("Cruciform", "Cruciform, non-load-carrying", "transverse attachment"),
        ("Non-load-carrying cruciform", "Cruciform", "transverse attachment"),
        ("T-joint", "CHS brace", "tubular"),
        ("Butt", "Tubular", "butt"),
        ("Butt", "Beam with a cover plate", None),
    ],
)
def test_the_specimen_narrows_or_contradicts_the_joint(joint, specimen, meaning):
    assert mapping.joint_type(joint, "", specimen) == meaning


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
        ("heat treated", "ground"): ["PWHT, ground"],
        ("ground",): ["Overfill removed", "Burr dressing"],
        ("galvanised",): ["Hot dip galvanisation"],
        ("other",): ["Laser peening without coating", "Deep rolling of the toe", "Plasma dressed"],
        ("none",): ["As-welded"],
        (): [
            *("", "No PWHT", "Without HFMI", "HFMI or TIG dressing", "As-welded, HFMI"),
            *("Shot blasting before welding", "Quenched and tempered", "Ground and polished"),
            *("T651 (stress relieved)", "Post heat treated seamless pipe", "No laser peening"),
            *("Sand blasting, machining", "Cut, milled, ground", "Reinforcement not removed"),
        ],
    }
)
def test_treatments(text, meaning):
    assert treatments(text) == meaning


def test_treatments_that_need_another_column():
    assert treatments("Friction stir processing", method="MAG") == ("other",)
    assert treatments("Friction stir processing", method="FSW") == ()
    assert treatments("", shape="Butt weld; Overfill removed") == ("ground",)
    assert treatments("", shape="Butt weld; Overfill removed or kept") == ()
    title = "What PWHT and HFMI do to welds"
    assert treatments("Furnace heat treatment", title=title) == ("heat treated",)
    assert treatments("Furnace heat treatment") == ()
    assert treatments("Quenched and tempered", title=title) == treatments("", title=title) == ()


@cases(
    {
        ("steel",): ["S460NL", "S235, S690", "Quenched and tempered steel", "AISI 300M steel"],
        ("stainless steel",): ["AISI 316L steel", "SUS304", "S41000 steel", "0Cr18Ni9 steel"],
        ("aluminium",): ["Al-Mg alloy 5083", "6060-T6", "Al-4.5Zn-1Mg"],
        ("other",): ["Ti-6Al-4V", "AZ91 magnesium alloy", "Aluminium bronze", "Incoloy 800"],
        ("aluminium", "steel"): ["AA5754 and DP600 steel"],
        (None,): ["13Cr steel", "Titanium-clad steel", "S355, XY12", "Aluminium/steel"],
        (): [""],
    }
)
def test_material_family(text, meaning):
    assert tuple(part.get("family") for part in materials(text, "", "")) == meaning


@pytest.mark.parametrize(
    ("text", "title", "family"),
    [
        ("", "Welds in high-strength steels", "steel"),
        ("XY12", "Welds in stainless steel", "stainless steel"),
        ("XY12", "Welds in austenitic steel", None),
        ("XY12", "Steel and aluminium welds", None),
        ("XY12", "Dissimilar welds in steel", None),
        ("6060-T6, XY12", "Welds in steel", None),
        ("S235", "Printed stainless steel walls", None),
        ("S235", "Aluminium-to-steel joints", None),
        ("S235", "Stainless steel fillers for mild steel", "steel"),
        ("SUS304", "Welded steel", "stainless steel"),
        ("AA7020", "An Al-Zn-Mg alloy", "aluminium"),
    ],
)
def test_the_title_supplies_or_contradicts_the_family(text, title, family):
    assert [part.get("family") for part in materials(text, "", "", title)] == [family]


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


@cases(
    {
        -1: ["Rotary bending", "Fully reversed torsion", "Rotating beam, constant amplitude"],
        None: ["Tension-compression", "Rotating bending, axial", "Not fully reversed", ""],
    }
)
def test_the_type_of_test_gives_only_a_missing_ratio(text, meaning):
    assert stress_ratio("", text) == meaning
    assert (stress_ratio("0.1", text), stress_ratio("0, 0.5", text)) == (0.1, None)


@cases({(5, 20): ["5–20 Hz"], (8, 8): ["8"], None: ["20 kHz", "20-5", ">30", "1, 100", "0"]})
def test_span(text, meaning):
    assert span(text, "hz", 0.1, 1000) == meaning


@cases(
    {
        "axial": ["Tension-compression"],
        "bending": ["Rotating beam", "Plate bending (tension-tension)"],
        "combined": ["Multiaxial", "Combined bending and torsion"],
        None: ["Axial, bending", "Tensile-shear", "Multiaxial, axial", "Cross-tension", "HCF"],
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


@cases(
    {
        True: ["Pre-corroded for a year", "Blasting, salt spray"],
        None: ["Not corroded", "Anti-corrosion paint", "Corrosion protection", "Blasting"],
    }
)
def test_corrosion_before_the_tests(text, meaning):
    assert mapping.corrosive("Air", text) is meaning


def test_conditions_that_are_not_clear():
    assert mapping.corrosive("Non-corrosive air") is None
    assert mapping.temperature("Room temperature") is None
    assert mapping.temperature("293 K") is None
    assert mapping.plate_thickness("0.5 in", "Flat", "Axial") is None
    assert mapping.plate_thickness("8, 20", "Flat", "Axial") is None
    assert mapping.plate_thickness("8", "Round bar", "Axial") is None
    assert mapping.filler("No filler wire") is None
