"""Doubtful tests are flagged with the reason, and kept."""

import pytest

from tests.exchange.wfd.support import POINTS, broken_rules, read, sheets

TENSILE = {"Base Ultimate Tensile Strength (MPa)": "500"}


@pytest.mark.parametrize(
    ("texts", "point", "reason"),
    [
        ({}, (5000, 2001, 0), "above 2,000 MPa"),
        ({}, (5000, 2000, 0), None),
        ({}, (3e6, 4, 0), "below 5 MPa"),
        (TENSILE | {"Load Ratio": "0.1"}, (5000, 700, 0), "tensile strength, 500 MPa"),
        (TENSILE | {"Load Ratio": "-1"}, (5000, 700, 0), None),
        (TENSILE, (5000, 700, 0), None),
        ({}, (2e6, 110, 0), "exactly 2,000,000 cycles"),
        ({}, (2e6, 110, 1), None),
        ({}, (1e6, 130, 0), None),
        ({}, (60, 900, 0), "only 60 cycles"),
        ({}, (9000, 300, 1), "run-out at only 9,000"),
        ({}, POINTS[0], "repeats line 2"),
    ],
)
def test_one_test(texts, point, reason):
    *sound, last = read(sheets(texts, [*POINTS, point])).series[0].tests
    assert [test.get("doubt") for test in sound] == [None] * 3
    assert reason in last["doubt"] if reason else "doubt" not in last


@pytest.mark.parametrize(
    ("texts", "points", "reason"),
    [
        ({}, [(1e5, 100, 0), (3e5, 120, 0), (8e5, 160, 0)], "life rises with stress"),
        ({}, [(3e6, stress, 0) for stress in (100, 120, 160)], "one life"),
        ({}, [(2e5, 200, 1), (4e5, 160, 1), (9e5, 120, 1), (3e6, 90, 1)], "only run-outs"),
        ({"Load Ratio": "1.0"}, POINTS, "R = 1"),
        ({"Load Ratio": "VA"}, POINTS, "spectrum"),
    ],
)
def test_a_whole_series(texts, points, reason):
    bundle = read(sheets(texts, points))
    assert [reason in test["doubt"] for test in bundle.series[0].tests] == [True] * len(points)
    assert f"flagged as doubtful: {len(points)} tests" in bundle.warnings[1]
    assert broken_rules(bundle) == []


def test_scatter_on_one_level_is_no_trend():
    points = [(life, 123.4, 0) for life in (110_000, 170_000, 390_000)]
    assert not any("doubt" in test for test in read(sheets({}, points)).series[0].tests)
