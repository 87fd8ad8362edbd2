"""The catalogue against the DASt/FOSTA report. Each case names its table or section there."""

from itertools import product

import pytest

from fatigue_db.catalogue.categories import assign, size_factor
from fatigue_db.catalogue.conditions import Comparison, judge, parse, symbols_in
from fatigue_db.catalogue.display import category_results
from fatigue_db.catalogue.models import Detail, DetailCategory
from fatigue_db.catalogue.series_category import category_rows

pytestmark = pytest.mark.django_db

GAP = "0.5*(b0 - bi) <= g <= 1.1*(b0 - bi)"


def entry_and_properties(code, values):
    entry = category_rows(Detail.objects.get(code=code))
    keys = {one["symbol"]: one["key"] for one in entry["properties"]}
    return entry, {keys[symbol]: value for symbol, value in values.items()}


def found(code, **values):
    results = category_results(*entry_and_properties(code, values))
    return results["current"], results["proposed"]


@pytest.mark.parametrize(
    ("tables", "code", "t0", "today", "proposed"),
    [
        ("6-65, 6-67, 10-44", "8.7-1", 6, 67.5, 60),
        ("6-65, 6-67, 10-44", "8.7-1", 5, 56.25, 50),
        ("6-67, 10-44", "8.7-1", 4, 45, 40),
        ("6-67, 10-44", "8.7-1", 8, 90, 80),
        ("6-65, 10-44", "8.7-1", 12, None, 80),
        ("6-67, 10-44", "8.7-1", 3.9, None, None),
        ("6-65, 6-69, 10-45", "8.7-2", 6, 53.5, 49.5),
        ("6-69, 10-45", "8.7-2", 8, 71, 63),
        ("6-65, 6-71, 10-46", "8.7-3", 4.8, 63.5, 63.5),
        ("6-71, 10-46", "8.7-3", 5.6, 71, 71),
        ("6-65, 6-73, 10-47", "8.7-4", 4.8, 60.5, 65),
        ("6-73, 10-47", "8.7-4", 6, 71, 80),
    ],
)
def test_lattice_joints_are_interpolated(tables, code, t0, today, proposed):
    assert [result["category"] for result in found(code, t0=t0, ti=4)] == [today, proposed]


def test_an_interpolation_shows_its_working():
    today, _ = found("8.7-1", t0=6, ti=4)
    working = "Interpolated: 45 + (90 − 45) · (6/4 − 1) / (2 − 1) = 67.5."
    assert (today["status"], today["summary"]) == ("settled", "67.5")
    assert today["interpolation"] == working
    assert working in today["notes"]
    assert found("8.7-1", t0=8, ti=4)[0]["interpolation"] is None


def test_without_its_ratio_a_lattice_joint_spans_its_range():
    today, proposed = found("8.7-4", t0=6)
    assert (today["summary"], proposed["summary"]) == ("50 to 71", "50 to 80")
    assert "interpolated linearly" in " ".join(today["notes"])


def test_nothing_but_table_8_7_is_interpolated():
    rows = DetailCategory.objects.filter(interpolated=True)
    assert (rows.count(), set(rows.values_list("detail__table", flat=True))) == (16, {"8.7"})


@pytest.mark.parametrize(
    ("where", "code", "values", "today", "proposed"),
    [
        *(("6.5.2.2, 10.6.1", f"8.5-{n}", {"l": 50}, "80", "71") for n in (1, 2, 4)),
        *(("figure 6-117", f"8.5-{n}", {"l": 50.1}, "71", "71") for n in (1, 2, 4)),
        ("6-50, 10-25", "8.4-1", {"L": 50}, "80", "71"),
        ("6-50, 10-25", "8.4-1", {"L": 100}, "63", "71"),
        ("6-59, 10-29", "8.4-6", {"l": 50}, "80", "80"),
        ("6-59, 10-29", "8.4-6", {"l": 80}, "71", "71"),
        ("6-57, 10-28", "8.4-4", {"r": 150}, "50 to 90", "not covered"),
        ("figure 6-144, annex A", "8.6-2", {"alpha": 45}, "71", "71"),
        ("figure 6-146, 10.7.2", "8.6-3", {"t": 8}, "71", "71"),
        ("6.6, 10.7.2", "8.6-3", {"t": 20}, "not covered", "71"),
        ("6.6, 10.7.3", "8.6-4", {"t": 12.5}, "71", "56"),
        ("6.6, 10.7", "8.6-4", {"t": 13}, "not covered", "not covered"),
        ("6-75, 10-48", "8.8-1", {"tw": 12}, "80", "80"),
        # Table 10-51 has g = 4 in two rows; the section that derives them, in the lower.
        ("6.8.5.5", "8.8-4", {"g": 4}, "71", "36"),
        ("6.8.5.5, 10-51", "8.8-4", {"g": 6}, "71", "63"),
        ("6-47, 10-23", "8.3-17", {"e": 0}, "71", "71"),
        ("6-47, 10-23", "8.3-17", {"e": 2}, "71", "not covered"),
        ("figure 6-131, 10-34", "8.5-6", {"t": 20, "tc": 10}, "56*", "56*"),
        ("figure 6-117, 10-32", "8.5-3", {}, "36*", "36"),
        ("figure 6-123, 10-33", "8.5-5", {}, "45*", "45"),
    ],
)
def test_boundaries_and_stars(where, code, values, today, proposed):
    assert [result["summary"] for result in found(code, **values)] == [today, proposed]


def test_table_10_34_has_the_only_proposed_star():
    rows = DetailCategory.objects.filter(proposed=True, starred=True)
    assert list(rows.values_list("detail__code", "category")) == [("8.5-6", 56)]


def test_no_boundary_falls_in_a_gap_or_in_two_rows():
    """Tries every number in a detail's conditions, for each symbol that is compared with it."""
    tried, faults = 0, set()
    for detail in Detail.objects.prefetch_related("categories"):
        for rows in (detail.current_categories, detail.proposed_categories):
            conditions = [row.condition for row in rows if not row.unsettled_symbol]
            edges = {symbol: {1.0} for text in conditions for symbol in symbols_in(text)}
            for clause in (c for text in conditions for option in parse(text) for c in option):
                if isinstance(clause, Comparison):
                    sides = (clause.left, clause.right)
                    numbers = {float(side.first) for side in sides if not side.symbols}
                    for side in filter(lambda side: side.symbols, sides):
                        edges[side.symbols[0]] |= numbers

            def met(values, conditions=conditions):
                return sum(judge(text, values).truth == "holds" for text in conditions)

            for point in product(*edges.values()):
                values = dict(zip(edges, point, strict=True))
                for symbol in values:
                    tried += 1
                    beside = [met(values | {symbol: values[symbol] + d}) for d in (-0.01, 0.01)]
                    if not min(beside) <= met(values) <= max(beside) and met(values) != 1:
                        faults.add((detail.code, symbol, values[symbol]))
    assert tried > 500
    assert faults == set()


PLATE, BOLT = (25 / 40) ** 0.2, (30 / 40) ** 0.25


@pytest.mark.parametrize(
    ("where", "code", "factor"),
    [
        ("10-8, 10.2.8", "8.1-14", BOLT),
        *(("10-17", f"8.3-{n}", PLATE) for n in (1, 2, 3, 5, 6, 9, 11)),
        *(("10-18", f"8.3-{n}", PLATE) for n in (8, 10)),
        *(("10-19, 10-22", f"8.3-{n}", PLATE) for n in (14, 15, 16)),
        ("10-20", "8.3-13", PLATE),
        *(("10-21", f"8.3-{n}", PLATE) for n in (4, 7)),
        ("10-23", "8.3-17", PLATE),
        ("annex A", "8.3-20", PLATE),
        ("10-24", "8.3-21", PLATE),
        ("10.9.5", "8.8-5", 1),
    ],
)
def test_the_size_factors_of_proposals(where, code, factor):
    size = {"d" if code == "8.1-14" else "t": 40}
    assignment = assign(*entry_and_properties(code, size), proposed=True)
    assert assignment.rows
    for row in assignment.rows:
        assert size_factor(row["size_factor"], size) == (pytest.approx(factor), [])
    assert found(code, **size)[1]["size_factor"] == (None if factor == 1 else "applies")


def test_8_8_5_keeps_its_size_factor_today_by_table_6_83():
    assert found("8.8-5", t=40)[0]["size_factor"] == "applies"


def test_table_10_3_has_the_only_cap():
    today, proposed = found("8.1-5")
    assert (today["qualifiers"], proposed["category"]) == ([], 140)
    assert proposed["qualifiers"] == ["capped by 160 with m = 5"]
    assert DetailCategory.objects.filter(cap_category__isnull=False).count() == 1


@pytest.mark.parametrize("code", ["8.4-4", "8.3-19"])
@pytest.mark.parametrize("values", [{}, {"r": 10, "L": 150}, {"r": 50, "L": 150, "b": 150}])
def test_no_property_settles_r_over_l_in_table_6_57(code, values):
    today, _ = found(code, **values)
    assert (today["status"], today["category"], today["summary"]) == ("open", None, "50 to 90")
    assert today["unsettled_symbols"] == ["L"]
    assert "attachment_length" not in today["open_properties"]
    assert "or the plate’s width" in " ".join(today["notes"])


@pytest.mark.parametrize("code", ["8.4-4", "8.3-19"])
def test_a_radius_over_150_needs_no_length_in_table_6_57(code):
    today, _ = found(code, r=151, L=2000)
    assert (today["category"], today["unsettled_symbols"]) == (90, [])


@pytest.mark.parametrize(
    ("where", "code", "values", "today", "proposed"),
    [
        ("6-65, 10-44", "8.7-1", {"t0": 9, "ti": 6}, ["t0 <= 8"], []),
        ("6-65, 10-44", "8.7-1", {"theta": 55}, ["35 <= theta <= 50"], []),
        ("6-65, 10-44", "8.7-1", {"t0": 8, "ti": 4, "d0": 160}, ["d0/ti <= 25"], []),
        ("6-65, 10-45", "8.7-2", {"theta": 55}, ["35 <= theta <= 50"], ["35 <= theta <= 50"]),
        ("6-65, 10-46", "8.7-3", {"b0": 220}, ["b0 <= 200"], ["b0 <= 200"]),
        ("6-65, 10-47", "8.7-4", {"t0": 6, "ti": 5, "d0": 100, "di": 60, "eip": -5}, [], []),
        ("6-27, 10-14", "8.2-9", {"hc": 70}, ["hc <= 60"], ["hc <= 60"]),
        ("6-35", "8.3-5", {"hw": 3, "bw": 20}, ["hw/bw <= 0.1"], []),
        ("6-37, 10-21", "8.3-7", {"s": 0.5}, ["s <= 0.25"], ["s <= 0.25"]),
        ("6-50", "8.4-1", {"ta": 20, "ha": 10}, ["ta < ha"], []),
        ("6-52, 10-25", "8.4-2", {"L": 80}, ["L > 100"], []),
        ("6-54", "8.4-3", {"r": 50}, ["r > 150"], []),
        ("6.5.3, 10-34", "8.5-6", {"Lc": 200}, ["Lc >= 300"], ["Lc >= 300"]),
        ("6.6, 10.7", "8.6-2", {"t": 14}, ["t <= 12.5"], ["t <= 12.5"]),
        ("6.6.3, 10-42", "8.6-5", {"L": 120}, ["L <= 100"], ["L <= 100"]),
        ("6.6.4", "8.6-9", {"t": 10}, ["t <= 8"], []),
        ("6.8.8.1, 10-54", "8.8-7", {"gf": 3}, ["gf <= 2"], ["gf <= 2"]),
        ("6.8.9.1", "8.8-8", {"gf": 1}, ["gf <= 0.5"], []),
        ("6-65, 10-44", "8.7-1", {"d0": 100, "eip": -50}, [], []),
        ("6-65, 10-44", "8.7-1", {"d0": 100, "eip": -51}, *[["-0.5*d0 <= eip <= 0.25*d0"]] * 2),
        ("6-65, 10-44", "8.7-1", {"d0": 100, "eop": -3}, *[["eop <= 0.02*d0"]] * 2),
        ("6-65, 10-45", "8.7-2", {"h0": 100, "eip": -51}, *[["-0.5*h0 <= eip <= 0.25*h0"]] * 2),
        ("6-65, 10-45", "8.7-2", {"b0": 100, "bi": 60, "g": 19}, [GAP], [GAP]),
        ("6-65, 10-45", "8.7-2", {"b0": 100, "bi": 60, "g": 20}, [], []),
        ("6-65, 10-45", "8.7-2", {"b0": 100, "bi": 60, "g": 45}, [GAP], [GAP]),
        ("6-65, 10-45", "8.7-2", {"t0": 5, "g": -20}, *[["g >= 2*t0", GAP]] * 2),
        ("6-65, 10-46", "8.7-3", {"q/p": 0.3}, [], []),
        ("6-65, 10-47", "8.7-4", {"q/p": 0.25}, *[["0.3 <= q/p <= 1"]] * 2),
        ("10-4", "8.1-8", {"d": 20, "e1": 29, "e2": 30}, *[["e1 >= 1.5*d"]] * 2),
        ("10-6", "8.1-11", {"dh": 20, "p1": 49}, *[["p1 >= 2.5*dh"]] * 2),
        ("10-17", "8.3-5", {"theta": 31}, [], ["theta <= 30 or theta >= 150"]),
        ("10-17", "8.3-5", {"theta": 150}, [], []),
        ("10-17", "8.3-11", {"theta": 109}, [], ["theta <= 70 or theta >= 110"]),
        ("10-18", "8.3-10", {"t": 20, "e": 1.1}, [], ["e <= 0.05*t"]),
        ("6-45", "8.3-14", {"ep": 9}, ["ep >= 10"], []),
        ("10-31", "8.5-1", {"l": 40, "tp": 20, "e": 3}, [], []),
        ("10-32", "8.5-3", {"tp": 20, "e": 3.1}, *[["e <= 0.15*tp"]] * 2),
        ("6.5.2, 10-33", "8.5-5", {"ep": 9}, *[["ep >= 10"]] * 2),
        ("6.5.3.2", "8.5-7", {"tc": 20, "s": 0.5}, [], []),
        ("6.5.3.2", "8.5-7", {"tc": 21, "s": 0.5}, ["tc <= 20 or s <= 0.25"], []),
        ("10-37", "8.5-7b", {"s": 0.5}, [], ["s <= 1/3"]),
        ("6.5.6", "8.5-11", {"t": 10, "ap": 7}, *[["ap >= 0.8*t"]] * 2),
        ("6.6.2, 10-40", "8.6-3", {"hw": 2, "bw": 10}, *[["hw/bw <= 0.1"]] * 2),
        ("10-50", "8.8-3", {"tw": 10, "e": 2}, [], ["e <= 0.15*tw"]),
    ],
)
def test_a_series_outside_the_limits_is_flagged(where, code, values, today, proposed):
    for result, broken in zip(found(code, **values), (today, proposed), strict=True):
        assert result["broken_limits"] == broken
        assert ("outside its limits" in result["qualifiers"]) == bool(broken)
        if broken:
            assert (result["status"], result["category"]) == ("not covered", None)
