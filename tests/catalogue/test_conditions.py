"""Reading conditions, and judging them in three values."""

import pytest

from fatigue_db.catalogue.categories import size_factor_conditions
from fatigue_db.catalogue.conditions import TextClause, judge, parse, symbols_in
from fatigue_db.environment import read_fixture

CATALOGUE = read_fixture("catalogue")
SYMBOLS = {entry["key"]: entry["symbol"] for entry in CATALOGUE["properties"]}


def faults(condition, symbols):
    worded = [c for option in parse(condition) for c in option if isinstance(c, TextClause)]
    unread = [clause.text for clause in worded if set(clause.text) & set("<>=≤≥≠")]
    return unread + [symbol for symbol in symbols_in(condition) if symbols.count(symbol) != 1]


@pytest.mark.parametrize("detail", CATALOGUE["details"], ids=lambda detail: detail["code"])
def test_every_comparison_is_understood_in_the_details_own_symbols(detail):
    symbols = [SYMBOLS[key] for key in detail["properties"]]
    for row in detail.get("categories", []) + detail.get("proposed", []):
        factors = size_factor_conditions(row.get("size_factor", ""))
        for text in (row.get("condition", ""), row.get("limits", ""), *factors):
            assert faults(text, symbols) == [], text


@pytest.mark.parametrize(
    "condition", ["t ≤ 8", "t =< 8", "t + 1 < 8", "t < 8 mm", "t <", "t < 1,5", "L < 8", "t != 8"]
)
def test_a_faulty_comparison_is_noticed_and_never_decided(condition):
    assert faults(condition, ["t"])
    assert judge(condition, {"t": 1}).truth == "unknown"


@pytest.mark.parametrize(
    ("condition", "values", "truth"),
    [
        ("", {}, "holds"),
        ("50 < l <= 80", {"l": 50}, "fails"),
        ("50 < l <= 80", {"l": 80}, "holds"),
        ("50 < l <= 80", {"l": 80.0001}, "fails"),
        ("50 < l <= 80", {"L": 60}, "unknown"),
        ("a >= 0.5*t", {"a": 4, "t": 8}, "holds"),
        ("a >= 0.5*t", {"a": 3.9, "t": 8}, "fails"),
        ("gf <= 0.5", {"gf": 0}, "holds"),
        ("gf <= 0.5", {"gf": 1e-7}, "holds"),
        # In floating point, 4.2 / 6 exceeds 0.7.
        ("a/tw <= 0.7", {"a": 4.2, "tw": 6}, "holds"),
        ("r/L = 1/3", {"r": 8.1, "L": 24.3}, "holds"),
        ("t0/ti = 1.0", {"t0": 6.3, "ti": 6.31}, "fails"),
        ("t <= 12.5 and no restarts", {"t": 13}, "fails"),
        ("t <= 12.5 and no restarts", {"t": 12}, "unknown"),
        ("r/L >= 1/3 or r > 150", {"r": 151}, "holds"),
        ("r/L >= 1/3 or r > 150", {"r": 150}, "unknown"),
        ("r/L >= 1/3 or r > 150", {"r": 150, "L": 451}, "fails"),
        ("t < 1 and t < 2 or t > 5", {"t": 6}, "holds"),
        ("r/L < 1/6", {"r": 0, "L": 0}, "unknown"),
        ("l <= 50", {"l": -60}, "unknown"),
        ("-0.5*d0 <= eip", {"d0": 100, "eip": -50}, "holds"),
        ("-0.5*d0 <= eip", {"d0": 100, "eip": -51}, "fails"),
        ("e <= 0.15*tp", {"e": -4, "tp": 20}, "fails"),
        ("g <= 1.1*(b0 - bi)", {"g": 44, "b0": 100, "bi": 60}, "holds"),
        ("g <= 1.1*(b0 - bi)", {"g": 44, "b0": 100, "bi": 61}, "fails"),
        ("g <= 1.1*(b0 - bi)", {"g": 44, "b0": 100}, "unknown"),
        ("0.3 <= q/p <= 1", {"q/p": 0.29}, "fails"),
    ],
)
def test_truth(condition, values, truth):
    assert judge(condition, values).truth == truth
