"""The recipes against the catalogue, and against what the report says that it did."""

import tomllib

import pytest

from evaluation.design.validity import AS_WELDED, GROUND
from fatigue_db.analysis.validity import detail_states
from fatigue_db.catalogue import conditions
from fatigue_db.catalogue.clauses import clauses
from fatigue_db.common.intervals import read_interval
from fatigue_db.derivation.recipes import RECIPES_FILE, general_rules, recipe_of
from fatigue_db.derivation.rules import read_search
from fatigue_db.derivation.subjects import fixture_details, subjects
from fatigue_db.environment import read_fixture
from fatigue_db.records.models import Series

# A search names properties, which are in the database.
pytestmark = pytest.mark.django_db

CATALOGUE = read_fixture("catalogue")
TOE, ROOT = ["weld toe", "heat-affected zone"], ["weld root", "weld metal"]
NODES = ["8.7-1", "8.7-2", "8.7-3", "8.7-4"]
# The published strengths that no subset is comparable with. docs/recipes.md says why.
NOT_COMPARED = {
    "8.1-14: bolts in flush end plates, small specimens",
    "8.1-14: bolts in flush end plates, small specimens and girders",
    "8.1-14: bolts in flush and extended end plates, small specimens and girders",
    "8.4-4: small specimens of Puchner",
    "8.4-4: girder specimens of Puchner",
    "8.4-4: small specimens of Puchner, as an earlier work [65] rated them",
    "8.4-4: girder specimens of Puchner, as an earlier work [65] rated them",
    "8.5-4: end fillets only, root cracks, stress in the weld, 0 <= R <= 0.26",
    "8.8-4: fillet welded splice plates (a form outside the catalogue)",
}


def all_subsets():
    """Yields each subject with each of its subsets, the first being everything together."""
    for key, subject in subjects().items():
        recipe = recipe_of(key)
        for subset in ({"published": recipe.published}, *recipe.subsets):
            yield subject, {"slope": recipe.slope, "published": [], **subset}


def reevaluations(reference):
    code, text = reference.split(": ", 1)
    return [r for r in CATALOGUE["reevaluations"] if code in r["details"] and r["subset"] == text]


def strengths(references):
    return [reevaluations(reference)[0]["strength"] for reference in references]


def departures(key):
    general = general_rules()
    return {rule: value for rule, value in recipe_of(key).rules.items() if value != general[rule]}


def properties_of(subject, column):
    keys = {key for code in subject.codes for key in fixture_details()[code]["properties"]}
    return {entry[column] for entry in CATALOGUE["properties"] if entry["key"] in keys}


def test_every_detail_and_group_has_a_recipe_with_a_basis():
    tables = tomllib.loads(RECIPES_FILE.read_text(encoding="utf-8"))

    assert list(tables) == ["default", *subjects()]
    for key in subjects():
        assert recipe_of(key).basis == tables[key]["basis"]
        assert recipe_of(key).basis.startswith(("report section", "general rules; ")), key


def test_a_recipe_gives_only_the_rules_that_depart_from_the_general_ones():
    tables = tomllib.loads(RECIPES_FILE.read_text(encoding="utf-8"))

    for key in subjects():
        assert set(tables[key].get("rules", {})) == set(departures(key)), key


def test_a_subset_is_a_condition_or_else_a_named_search_or_slope():
    forms = [{"condition"}, {"name", "search"}, {"name", "slope"}, {"name", "search", "slope"}]
    for key in subjects():
        subsets = recipe_of(key).subsets
        assert all(set(subset) - {"published"} in forms for subset in subsets), key
        assert len({s.get("condition") or s["name"] for s in subsets}) == len(subsets), key


def test_a_published_value_is_one_reevaluation_of_the_subject_on_the_same_slope():
    for subject, subset in all_subsets():
        for reference in subset["published"]:
            found = reevaluations(reference)
            assert len(found) == 1, reference
            assert reference.split(": ")[0] in subject.codes, (subject.key, reference)
            assert found[0]["strength"], reference
            assert found[0]["slope"] == subset["slope"], (subject.key, reference)


def test_every_published_strength_is_compared_or_known_not_to_be():
    compared = [reevaluations(r)[0] for _, subset in all_subsets() for r in subset["published"]]

    left = [r for r in CATALOGUE["reevaluations"] if r.get("strength") and r not in compared]

    assert {f"{r['details'][0]}: {r['subset']}" for r in left} == NOT_COMPARED


def test_a_condition_can_be_decided_from_the_details_own_properties():
    for subject, subset in all_subsets():
        text = subset.get("condition", "")
        for clause in (clause for option in conditions.parse(text) for clause in option):
            assert isinstance(clause, conditions.Comparison) or clause.text in clauses(), text
        assert set(conditions.symbols_in(text)) <= properties_of(subject, "symbol"), text
        assert set(conditions.choices_in(text)) <= properties_of(subject, "key"), text


def test_a_search_is_valid_and_names_only_the_details_own_properties():
    every_property = {entry["key"] for entry in CATALOGUE["properties"]}
    searches = [(subject, s["search"]) for subject, s in all_subsets() if "search" in s]
    searches += [(s, recipe_of(key).rules["conditions"]) for key, s in subjects().items()]

    for subject, text in searches:
        named = set(read_search(text).selection.conditions) if text else set()
        assert named & every_property <= properties_of(subject, "key"), (subject.key, text)


def test_the_weld_is_in_the_state_that_the_details_design_curve_holds_for():
    state_of = {"none": AS_WELDED, "ground": GROUND}
    # Bolts are made by heat treatment, and plain parts in shear are ground like those in tension.
    for code in set(fixture_details()) - {"8.1-6", "8.1-7", "8.1-14", "8.1-15"}:
        states = {state_of[treatment] for treatment in recipe_of(code).rules["treatment"]}
        assert states == set(detail_states(code)), code


def test_toe_and_root_mean_the_same_in_every_recipe():
    for code, entry in fixture_details().items():
        if entry["welded"]:
            assert recipe_of(code).rules["crack_site"] in (False, TOE, ROOT), code


def test_a_shear_detail_takes_shear_loading():
    shear = [code for code, entry in fixture_details().items() if entry["stress_kind"] == "shear"]

    assert len(shear) == 6
    assert all("shear" in recipe_of(code).rules["loading"] for code in shear)


def test_the_cruciform_joints_have_the_filters_of_section_6_5_1():
    assert departures("8.5-1") == {"crack_site": TOE}
    assert departures("8.5-3") == {"crack_site": ROOT, "loading": ["axial"]}
    for code in ("8.5-1", "8.5-3"):
        assert recipe_of(code).required == ["stress_place", "crack_site"]


@pytest.mark.parametrize(
    ("group", "code"),
    [
        ("butt-both-sides", "8.3-5"),
        ("butt-flush", "8.3-1"),
        ("longitudinal-attachment", "8.4-1"),
        ("edge-gusset", "8.4-5"),
        ("transverse-attachment", "8.4-6"),
        ("cruciform-toe", "8.5-1"),
        ("cruciform-root", "8.5-3"),
        ("cover-plate", "8.5-6"),
        ("stud", "8.4-9"),
    ],
)
def test_a_group_with_a_details_published_value_has_that_details_rules(group, code):
    for part in ("published", "rules", "required", "slope", "stress_kind"):
        assert getattr(recipe_of(group), part) == getattr(recipe_of(code), part)


@pytest.mark.parametrize("key", ["butt", "cruciform", "lap", "8.2-10", "8.8-3", "8.8-4", *NODES])
def test_no_published_value_stands_beside_a_mixture_that_the_report_splits(key):
    assert recipe_of(key).published == []


@pytest.mark.parametrize("code", ["8.1-8", "8.1-11", "8.1-13"])
def test_bolted_plates_take_r_of_one_tenth_and_no_zinc(code):
    rules = recipe_of(code).rules

    assert read_interval(rules["stress_ratio"]) == read_interval("0.1")
    assert "galvanised" not in rules["treatment"]
    assert rules["conditions"].startswith("coating=")
    assert "galvanised" not in rules["conditions"]


def test_bolts_may_be_galvanised():
    assert "galvanised" in recipe_of("8.1-14").rules["treatment"]
    assert recipe_of("8.1-14").rules["conditions"] is False


@pytest.mark.parametrize("code", ["8.5-8", *NODES])
def test_welds_in_shear_and_lattice_joints_keep_fully_reversed_tests(code):
    assert read_interval(recipe_of(code).rules["stress_ratio"]) == read_interval(">=-1 <1")


@pytest.mark.parametrize("key", [*NODES, "tubular-node"])
def test_lattice_joints_keep_series_outside_the_geometric_limits(key):
    assert recipe_of(key).rules["geometry"] is False
    assert recipe_of(key).slope == 5


def test_studs_in_concrete_have_a_limit_on_their_diameter():
    assert recipe_of("8.5-10").rules["conditions"] == "stud_diameter=19..25"
    assert recipe_of("8.5-10").slope == 8


def test_only_the_repaired_weld_lets_repairs_in():
    assert [key for key in subjects() if not recipe_of(key).rules["defects"]] == ["8.2-7"]


@pytest.mark.parametrize(
    ("code", "together", "rows"),
    [
        # Table 8-4. The starter data holds the nominal stresses only.
        ("8.5-13", 78.2, {78.2: {"C", "TC"}, 83.6: {"TC"}, 102.9: set(), 98.1: set()}),
        # Table 8-5.
        ("8.5-14", 45.7, {58.6: {"LA", "TB"}, 47.6: {"B", "TB"}, 61.7: {"TB"}}),
    ],
)
def test_the_end_plate_subsets_find_the_series_of_the_reports_rows(code, together, rows):
    recipe = recipe_of(code)
    found = {}
    for subset in recipe.subsets:
        series = read_search(subset["search"]).qs & Series.objects.filter(subjects()[code].assigned)
        found[strengths(subset["published"])[0]] = {one.name.split()[-1] for one in series}

    assert recipe.rules["series_size"] is False
    assert strengths(recipe.published) == [together]
    assert found == rows


def test_a_group_takes_no_crack_site_that_all_its_details_refuse():
    """Else the bolt failures of the end plates would count as cruciform welds."""
    for subject in subjects().values():
        sites = [recipe_of(code).rules["crack_site"] for code in subject.codes]
        if all(sites):
            own = recipe_of(subject.key).rules["crack_site"]
            assert own, subject.key
            assert set(own) <= {site for named in sites for site in named}
