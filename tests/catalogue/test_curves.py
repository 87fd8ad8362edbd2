"""The design curves that the catalogue gives a series."""

import pytest

from evaluation.design import Spectrum, curve_named, life_under


@pytest.fixture
def own(api):
    def curves(query):
        answer = api.get(f"/api/v1/design/standing/?{query}").json()
        return {entry["name"]: entry for entry in answer["own"]}

    return curves


def drawn(curves):
    return {name for name, entry in curves.items() if entry["preselected"]}


@pytest.mark.parametrize(
    ("where", "code", "values", "names"),
    [
        ("6-65, 10-44", "8.7-1", {"t0": 6, "ti": 4}, {"en:67.5:m5", "en:60:m5"}),
        ("6-65, 10-44", "8.7-1", {"t0": 8, "ti": 6.3}, {"en:57.14:m5", "en:50.79:m5"}),
        ("10.9.5", "8.8-5", {"t": 50, "hw": 3, "bw": 10}, {"en:112:ks0.870551", "en:112"}),
        ("10-17", "8.3-1", {"t": 50}, {"en:112:ks0.870551", "en:125:ks0.870551"}),
        ("10-3", "8.1-5", {}, {"en:125", "en-capped:140"}),
        ("6-57", "8.4-4", {"r": 50, "L": 150}, {"en:50"}),
    ],
)
def test_the_curves_that_are_drawn(own, series_of, where, code, values, names):
    assert drawn(own(f"series={series_of(code, **values).pk}")) == names


def test_an_interpolated_curve_carries_its_working(own, series_of):
    curve = own(f"series={series_of('8.7-1', t0=6, ti=4).pk}")["en:67.5:m5"]
    assert "45 + (90 − 45) · (6/4 − 1) / (2 − 1) = 67.5" in curve["notes"][0]


def test_a_category_in_r_over_l_is_only_a_candidate(own, series_of):
    curves = own(f"series={series_of('8.3-19', r=50, L=150).pk}")
    assert set(curves) == {"en:50", "en:71", "en:90"}
    for curve in curves.values():
        assert curve["basis"] == "today’s candidate of 8.3-19"
        assert "L is not settled" in curve["notes"][0]


@pytest.mark.parametrize(
    ("stress", "life"), [(280, 2e6 * (160 / 280) ** 5), (175, 2e6 * (140 / 175) ** 3)]
)
def test_the_capped_curve_is_the_lower_of_the_two_in_table_10_3(stress, life):
    assert curve_named("en-capped:140").constant.cycles_at(stress) == pytest.approx(life)


def test_below_its_cap_the_capped_curve_damages_like_category_140():
    spectrum = Spectrum([150, 80], [1e5, 1e7])
    capped, plain = (life_under(spectrum, curve_named(n)) for n in ("en-capped:140", "en:140"))
    for rule, life in plain.rules.items():
        assert capped.rules[rule].life == pytest.approx(life.life)
    assert capped.curve.as_dict()["slope"] == 3
