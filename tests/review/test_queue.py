"""Which papers wait for a review, and in which order."""

import pytest

from fatigue_db.records.models import PostTreatment, Series, Source
from tests.review.support import API, add_series, decide, paper_of, points_on


@pytest.fixture
def usual(db):
    """Seven papers whose median strength is 100."""
    Series.objects.all().delete()
    return [
        add_series(f"Usual {strength}", strength) for strength in (80, 90, 95, 100, 100, 110, 130)
    ]


def waiting(client, query=""):
    return client.get(f"{API}/review/?{query}").json()["results"]


def order(client, query=""):
    return [paper["series"][0] for paper in waiting(client, query)]


def test_what_is_far_off_comes_first_then_proposals_then_size(keeper, clerk, usual):
    large = add_series("Large", points=points_on(100, 1, size=9))
    halved, notch = add_series("Halved", 50), add_series("Notch", 300)
    spot = add_series("Spot", description="Spot weld", points=points_on(10, 2, size=20))
    proposal = decide(clerk, usual[3], accept_suggestion=True)
    papers = waiting(keeper)
    assert order(keeper)[:4] == [notch.pk, halved.pk, usual[3].pk, large.pk]
    assert order(keeper)[-1] == spot.pk
    assert papers[0]["far_off"] == {str(notch.pk): pytest.approx(3, rel=0.002)}
    assert papers[1]["far_off"] == {str(halved.pk): pytest.approx(0.5, rel=0.002)}
    assert (papers[2]["proposals"], papers[2]["far_off"]) == ([proposal["id"]], {})

    decide(keeper, halved, stress_factor=2)
    assert [paper["series"] for paper in waiting(keeper) if paper["far_off"]] == [[notch.pk]]


def test_a_copy_that_disagrees_comes_first(keeper, usual):
    points = [(stress * (1.1, 0.9, 1)[n % 3], n) for stress, n in points_on(100, 3, size=12)]
    original = add_series("Original", points=points, primary=True)
    copy = add_series("Copy", points=[(round(stress * 1.3, 1), n) for stress, n in points])
    first, second = waiting(keeper)[:2]
    assert first["disagreeing"] == {str(copy.pk): pytest.approx(1.3, rel=0.01)}
    assert (second["series"], second["disagreeing"]) == ([original.pk], {})


def test_a_large_paper_does_not_move_the_median(keeper, usual):
    source = Source.objects.create(title="Many")
    many = [add_series(f"Many {number}", 50, source) for number in range(12)]
    [flagged] = (paper for paper in waiting(keeper) if paper["far_off"])
    assert list(flagged["far_off"]) == [str(one.pk) for one in many]


def test_a_strength_that_has_a_known_cause_is_not_flagged(keeper, usual):
    PostTreatment.objects.create(series=add_series("Peened", 200), position=1, treatment="HFMI")
    add_series("Notch", 300, stress_concept="notch")
    add_series("Spectrum", 300, constant_amplitude=False)
    add_series("Few", points=points_on(300, 4, size=2))
    assert [paper for paper in waiting(keeper) if paper["far_off"]] == []


def test_a_paper_waits_until_its_series_are_placed_and_checked(keeper, series):
    query = f"source={paper_of(series).pk}"
    outside = add_series("Coupon", source=paper_of(series))
    primary = add_series("Own", source=paper_of(series), primary=True)
    decide(keeper, outside, placement="outside")
    decide(keeper, series, primary, detail="8.4-6")
    assert [paper["series"] for paper in waiting(keeper, query)] == [[series.pk]]
    decide(keeper, series, checked=True)
    assert waiting(keeper, query) == []
    series.tests.update(stress_ratio=0.1)
    assert order(keeper, query) == [series.pk]


def test_a_bad_search_is_refused(keeper):
    assert "detial" in keeper.get(f"{API}/review/?detial=8.4-6").json()["detail"]
