"""Published evaluations beside ours."""

import pytest

from fatigue_db.records.models import PreviousEvaluation
from tests.support import page_of, rows_of, rows_under, series_named

NOT_FROM_THEIR_TESTS = ["Q_HFH_SSN_B", "S_HFH_SSN_Ax", "S_WG_SSN_Ax"]


def test_six_published_rows_do_not_reproduce(api, reader):
    rows = api.get("/api/v1/previous-evaluations/").json()["results"]
    assert [row["recomputed"]["reproduces"] for row in rows].count(True) == 19
    listed = rows_of(page_of(reader.get("/tables/previous-evaluations/")).table)
    differing = [row["Series"] for row in listed if row["Check"].startswith("Does not follow")]
    assert sorted(differing) == sorted(NOT_FROM_THEIR_TESTS * 2)


def test_the_series_and_its_evaluation_show_the_difference(reader, evaluated):
    series = series_named("Worked example")
    own = rows_under(page_of(reader.get(series.get_absolute_url())), "previous")
    # Whatever the evaluation's own options, the published one is recomputed by its method.
    address = evaluated("Worked example", slope=5).get_absolute_url()
    for (row,) in (own, rows_under(page_of(reader.get(address)), "published")):
        assert (row["Δσ 95 % [MPa]"], row["Our Δσ 95 % [MPa]"]) == ("72.4", "72.5 (+0.1)")


@pytest.mark.parametrize(
    ("change", "note"),
    [
        ({"method": "ENV 1993-1-1"}, "names none of our methods"),
        ({"method": "regression", "slope_kind": None}, "not recorded whether"),
        ({"method": "between-series"}, "3 series"),
        ({"slope": 1000}, "from 0.1 to 100"),
        ({"test_count": 12}, "It used 12 tests, and we use 10"),
        ({"strength_95": None}, "No strength was published"),
    ],
)
def test_nothing_is_guessed(api, change, note):
    row = PreviousEvaluation.objects.filter(series__name="Worked example")
    row.update(**change)
    assert (
        note
        in api.get(f"/api/v1/previous-evaluations/{row.get().pk}/").json()["recomputed"]["note"]
    )
