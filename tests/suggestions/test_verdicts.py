"""What the bundled rules make of made-up texts."""

import pytest

from fatigue_db.suggestions.engine import Reader
from fatigue_db.suggestions.rules import WARNING_KINDS, rulebook
from fatigue_db.suggestions.texts import texts_of


def read(description="", title="", parts=None, properties=None, **values):
    values = {"name": "Series 1", "description": description, **values}
    return Reader(rulebook()).finding(texts_of(values, parts or {}, properties or {}, [title]))


def suggested(*arguments, **values):
    found = read(*arguments, **values)
    return found.detail or found.group or found.verdict


def kinds(*arguments, **values):
    return {warning["kind"] for warning in read(*arguments, **values).warnings}


@pytest.mark.parametrize(
    ("description", "expected"),
    [
        ("Transverse stiffener, fillet welded", "transverse-attachment"),
        ("Transverse stiffeners on both faces of a plate", "8.4-6"),
        ("Plate girder with web stiffeners", "8.4-7"),
        ("Non-load-carrying cruciform joint", "8.4-6"),
        ("Cruciform joint whose welds are not load carrying", "8.4-6"),
        ("Cruciform joint", "cruciform"),
        ("Load-carrying capacity of a cruciform joint", "cruciform"),
        ("Load–carrying cruciform joint, fillet welds", "cruciform-load-carrying"),
        ("Load-carrying cruciform joint, cracks at the weld toe", "8.5-1"),
        ("Load-carrying cruciform joint, toe ground", "cruciform-load-carrying"),
        ("Load-carrying T-joint with root failure", "8.5-3"),
        ("Load-carrying T-joint, toe cracks", "cruciform-toe"),
        ("Butt-welded cruciform joint", "cruciform"),
        ("Longitudinal attachment, 150 mm long, fillet welded", "longitudinal-attachment"),
        ("Gusset welded to the edge of a flange", "edge-gusset"),
        ("Butt weld", "butt"),
        ("Butt weld, single V", "butt"),
        ("Butt weld, welded from both sides", "butt-both-sides"),
        ("Butt weld on a copper backing", "butt-one-side"),
        ("Butt weld without backing", "butt"),
        ("Butt weld; ground flush", "butt-flush"),
        ("Butt weld, not ground flush", "butt"),
        ("Butt weld, toes ground", "butt"),
        ("Butt weld, cap not removed", "butt"),
        ("Butt weld, reinforcement was not removed", "butt"),
        ("Butt weld, reinforcement was removed", "butt-flush"),
        ("Butt weld, not machined flush", "butt"),
        ("Butt weld parallel to the load", "longitudinal-weld"),
        ("Stumpfnaht in Kraftrichtung", "longitudinal-weld"),
        ("Load-carrying cruciform, root cracks were not observed", "cruciform-load-carrying"),
        ("Transverse stiffener, toe measured by laser", "transverse-attachment"),
        ("Transverse attachment, friction grips", "transverse-attachment"),
        ("Butt weld, laser peened, hot-spot stress", "butt"),
        ("Butt weld, laser-MAG hybrid", "butt"),
        ("Butt weld in 12.5 mm plate", "butt"),
        ("Butt weld in stainless steel", "butt"),
        ("Web-to-flange fillet welds of an I-girder", "longitudinal-weld"),
        ("Longitudinal butt weld", "longitudinal-weld"),
        ("Girder with cope holes", "cope-hole"),
        ("Lap joint with fillet welds", "lap"),
        ("Coverplate on a rolled beam", "cover-plate"),
        ("Beam splice with a flush end plate", "cruciform-load-carrying"),
        ("Plate with a welded stud", "stud"),
        ("Headed studs in a push-out test", "8.5-10"),
        ("Butt-welded RHS", "8.6-4"),
        ("Girth weld of a pipe", "8.6-3"),
        ("Butt-welded tubes", "tube-splice"),
        ("Tube-to-flange joint, fillet welded", "tube-to-plate"),
        ("Slotted tube with a gusset", "8.6-2"),
        ("CHS K-joint with a gap", "tubular-node"),
        ("Rib-to-deck weld", "rib-to-deck"),
        ("Trough splice on a backing strip", "rib-splice"),
        ("Rib-to-crossbeam joint", "rib-at-crossbeam"),
        ("Flame-cut edges", "8.1-5"),
        ("Double-lap splice with preloaded bolts", "8.1-8"),
        ("Bolts in tension", "8.1-14"),
        ("Flat bar with drilled holes", "8.1-11"),
        ("Quersteife mit Kehlnähten", "transverse-attachment"),
        ("Längssteife", "longitudinal-attachment"),
        ("Stumpfstoß, blecheben geschliffen", "butt-flush"),
        ("STUMPFSTOSS", "butt"),
        ("Kreuzstoß, tragende Kehlnähte, Wurzelriss", "8.5-3"),
        ("Kreuzstoß, nicht tragende Kehlnähte", "8.4-6"),
        ("Gurtlamellenende", "cover-plate"),
    ],
)
def test_a_typed_description_is_placed(description, expected):
    assert suggested(description) == expected


@pytest.mark.parametrize(
    "description",
    [
        "Butt weld in aluminium",
        "Lap joint of steel and aluminium",
        "Spot-welded lap joint",
        "Friction stir butt weld",
        "Laser butt weld",
        "Stumpfstoß, elektronenstrahlgeschweißt",
        "Butt weld in 1.5 mm sheet",
        "Round bar from a butt weld",
        "Notched coupon",
        "Partial-penetration butt weld",
        "Tubular T-joint",
        "CHS X-joint",
        "Girder with a corrugated web",
        "WAAM wall",
    ],
)
def test_what_the_catalogue_lacks_is_outside(description):
    assert suggested(description) == "outside"


@pytest.mark.parametrize(
    "description",
    [
        "",
        "Ten welded specimens",
        "Fillet weld",
        "Stiffener",
        "Butt and cruciform joints",
        "Transverse and longitudinal stiffeners",
        "Cover plates or longitudinal attachments",
        "Butt weld, ground",
        "Butt weld, plate edges ground smooth",
        "Inclined butt weld",
        "Plate without stiffeners or a butt weld",
        "Double-lap splice with non-preloaded bolts",
        "Buttress of a studio",
    ],
)
def test_the_rules_abstain(description):
    found = read(description)
    assert (found.verdict, found.detail, found.group, found.grounds) == (None, "", "", [])


@pytest.mark.parametrize(
    ("description", "title", "expected"),
    [
        ("", "Fatigue of cover plates", "cover-plate"),
        ("Cruciform joint", "Non-load-carrying fillet welds", "8.4-6"),
        ("Load-carrying cruciform", "Non-load-carrying fillet welds", "cruciform-load-carrying"),
        ("Cruciform joint", "Load-carrying and non-load-carrying welds", "cruciform"),
        ("T-joint", "Longitudinal stiffeners of high-strength steel", "longitudinal-attachment"),
        ("Butt joint", "Butt welds and transverse stiffeners", "butt"),
        ("", "Butt welds and transverse stiffeners", None),
        ("Butt joint", "Fatigue of cruciform joints", None),
        ("Butt joint in steel, MAG", "Laser welds in aluminium", "butt"),
        ("Butt joint", "Laser welds", "outside"),
    ],
)
def test_a_title_completes_the_series_but_does_not_overrule_it(description, title, expected):
    assert suggested(description, title) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"joint_type": "longitudinal attachment"}, "longitudinal-attachment"),
        ({"joint_type": "cruciform", "weld_shape": "butt"}, "cruciform"),
        ({"joint_type": "lap", "weld_shape": "spot"}, "outside"),
        ({"joint_type": "transverse attachment", "loading": "axial"}, "8.4-6"),
        ({"joint_type": "other"}, None),
        ({"extra": {"Position": "Other"}}, None),
        ({"name": "Cover plate 12"}, "cover-plate"),
        ({"remarks": "All specimens were butt welds."}, "butt"),
        ({"extra": {"Kerbfall": "Quersteife"}}, "transverse-attachment"),
        ({"extra": {"Anything": "Out-of-plane gusset"}}, "longitudinal-attachment"),
        ({"extra": {"Authors": "Butt, A.; Lap, B."}}, None),
        ({"extra": {"Joint": "Load-carrying cruciform", "Crack site": "Root"}}, "8.5-3"),
        (
            {"extra": {"Joint": "Load-carrying cruciform", "Failure": "toe, root"}},
            "cruciform-load-carrying",
        ),
    ],
)
def test_fields_and_extra_values_are_read(values, expected):
    assert suggested(**values) == expected


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"parts": {"materials": [{"family": "aluminium"}]}}, "outside"),
        ({"parts": {"materials": [{"family": "other"}]}}, "outside"),
        ({"parts": {"materials": [{"family": "stainless steel"}]}}, "butt"),
        ({"parts": {"weld_runs": [{"process": "52"}]}}, "outside"),
        ({"parts": {"weld_runs": [{"process": "135"}]}}, "butt"),
        ({"properties": {"plate_thickness": 2.9}}, "outside"),
        ({"properties": {"plate_thickness": 3.0}}, "butt"),
        ({"extra": {"Thickness (mm)": "2,5"}}, "outside"),
        ({"extra": {"Thickness (mm)": "12,25"}}, "butt"),
        ({"extra": {"Thickness (mm)": "8 (plate), 2 (tube)"}}, "outside"),
        ({"extra": {"Thickness (mm)": "2–15"}}, "butt"),
        ({"extra": {"Thickness": "0.5 in"}}, "butt"),
        ({"extra": {"Thickness": "0.5 (inch)"}}, "butt"),
        ({"extra": {"Thickness (in)": "0.5"}}, "butt"),
        ({"extra": {"Coating thickness (mm)": "0.1"}}, "butt"),
    ],
)
def test_metal_process_and_thickness_decide_what_is_outside(values, expected):
    assert suggested("Butt weld", **values) == expected


def test_grounds_quote_the_words_as_they_stand():
    found = read("İİ  CRUCIFORM joint", "Tests on Non–Load-Carrying welds")
    rule = "non-load-carrying cruciform or T-joint"
    assert found.grounds == [
        {"words": "CRUCIFORM", "field": "Description", "rule": rule},
        {"words": "Non–Load-Carrying", "field": "Source title", "rule": rule},
    ]
    assert rule in rulebook().reasons


def test_a_description_that_repeats_extra_values_is_read_under_their_headings():
    extra = {"Joint": "Butt weld", "Processing": "Laser hardening"}
    found = read("Butt weld; Laser hardening", extra=extra)
    assert (found.group, [ground["field"] for ground in found.grounds]) == ("butt", ["Joint"])


def test_stresses_lives_and_strengths_are_not_among_the_texts():
    headings = ("Stress range", "Stress", "Δσc", "Cycles", "Fatigue strength", "Detail category")
    values = {"extra": dict.fromkeys(headings, "71")}
    texts = texts_of(values, {"materials": [{"grade": "S355", "yield_min": 71}]}, {}, [])
    assert [text.text for text in texts if text.text] == ["S355"]


WARNING_TITLES = {
    "defects": "Welds with and without porosity",
    "corrosion": "Pre-corroded welds",
    "strengthening": "Welds with CFRP sheets",
    "spectrum": "Welds under variable-amplitude loading",
    "local stress": "Hot-spot stresses of welds",
    "temperature": "Welds at sub-zero temperatures",
    "misalignment": "Misaligned welds",
    "earlier crack": "Repaired welds",
    "treatment": "HFMI-treated welds",
    "material": "Duplex welds",
}


@pytest.mark.parametrize("kind", WARNING_KINDS)
def test_each_kind_of_warning_is_noted_without_a_verdict(kind):
    found = read(title=WARNING_TITLES[kind])
    [warning] = found.warnings
    assert (found.verdict, warning["kind"], warning["field"]) == (None, kind, "Source title")
    assert warning["words"] in WARNING_TITLES[kind]


@pytest.mark.parametrize(
    "description",
    [
        "Welds without defects",
        "Defect-free welds, no visible misalignment",
        "No defects or misalignment",
        "Uncorroded, in non-corrosive air",
        "Proben ohne Korrosion",
        "Distortion-induced fatigue at room temperature",
        "Cracked at the toe",
    ],
)
def test_negated_and_harmless_words_do_not_warn(description):
    assert kinds(description) == set()


def test_a_negation_does_not_hide_later_words():
    assert kinds("No defects in A, but defects in B") == {"defects"}


def test_a_treatment_warns_only_if_the_series_reports_none():
    as_welded = {"post_treatments": [{"treatment": "none"}]}
    assert kinds(title="As-welded and peened joints") == {"treatment"}
    assert kinds(title="As-welded and peened joints", parts=as_welded) == set()


@pytest.mark.parametrize("filling", ["a", " ", "transverse ", "no butt ", "hot spot ", "1,", "("])
def test_a_very_long_text_is_read_to_its_end(filling):
    text = f"{filling * (20_000 // len(filling))} of aluminium"
    assert suggested(text, extra={"Thickness": text[:-1], text: "x"}) == "outside"
