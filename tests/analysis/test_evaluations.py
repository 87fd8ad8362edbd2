"""Stored evaluations: what they hold, and that they never change."""

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fatigue_db.analysis import freshness
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.analysis.models import Outcome
from fatigue_db.analysis.queries import take_snapshot
from fatigue_db.analysis.tasks import EvaluationJob
from fatigue_db.catalogue.models import Detail
from fatigue_db.records.models import Series
from fatigue_db.records.search.scope import Scope
from tests.support import END_PLATES, series_named


def result_of(evaluation):
    return evaluation.outcomes.get().result


def assign(name, **detail):
    Series.objects.filter(name=name).update(detail=Detail.objects.filter(**detail).first())


def test_pooling_for_one_failure_location(evaluated):
    result = result_of(evaluated(*END_PLATES, failure_location="weld root"))
    assert (result["n"], round(result["strength_characteristic"], 1)) == (11, 45.7)
    assert {(test["series"], test["code"]) for test in result["excluded"]} == {
        ("End plate LA", "failed_elsewhere")
    }


def test_series_by_series_one_refusal_does_not_stop_the_others(evaluated):
    Series.objects.create(name="Without tests")
    evaluation = evaluated(mode="each")
    outcomes = {outcome.series_name: outcome for outcome in evaluation.outcomes.all()}
    refused = {name: outcome.error_code for name, outcome in outcomes.items() if outcome.error}
    assert (evaluation.status, evaluation.progress, len(outcomes)) == ("done", 1, 39)
    assert refused == dict.fromkeys(
        ["End plate A", "End plate B", "End plate C", "Without tests"], "too_few_failures"
    )
    assert round(outcomes["End plate TC"].strength, 1) == 83.6


def test_a_pooled_refusal_fails_the_evaluation(evaluated):
    evaluation = evaluated("End plate A")
    assert (evaluation.status, evaluation.error_code) == ("failed", "too_few_failures")


def test_the_slope_is_the_details(evaluated):
    assign("End plate TC", slope=5)
    each = evaluated("End plate TB", "End plate TC", mode="each").outcomes.all()
    assert [outcome.result["slope"] for outcome in each] == [3, 5]
    assert result_of(evaluated("End plate TC"))["slope"] == 5


def test_pooling_different_slopes_needs_an_explicit_one(evaluated):
    assign("End plate TC", slope=5)
    with pytest.raises(ValidationError, match="different slopes"):
        evaluated("End plate TB", "End plate TC")
    assert result_of(evaluated("End plate TB", "End plate TC", slope=4))["slope"] == 4


def test_pooling_unlike_series_warns(evaluated):
    assign("End plate TC", stress_kind="shear")
    Series.objects.filter(name="End plate TC").update(
        stress_concept="hot-spot", constant_amplitude=False
    )
    result = result_of(evaluated("End plate TC", "Cruciform 1.4541 butt R=-1", slope=3))
    assert {warning["code"] for warning in result["warnings"]} >= {
        *("mixed_detail", "mixed_stress_kind", "mixed_stress_concept"),
        *("mixed_amplitude", "mixed_material_family"),
    }


@pytest.mark.parametrize(
    "change",
    [
        lambda series: series.tests.update(stress_range=99),
        lambda series: series.tests.first().delete(),
        lambda series: series.tests.create(stress_range=99, cycles_n4=10**6),
        lambda series: Detail.objects.filter(series=series).update(slope=5),
        lambda series: series.delete(),
    ],
    ids=["edited", "test deleted", "test added", "slope corrected", "series deleted"],
)
def test_later_changes_mark_it_out_of_date_and_leave_it_whole(evaluated, change):
    evaluation = evaluated("End plate TC")
    before = list(Outcome.objects.values())
    assert not is_out_of_date(evaluation)
    change(series_named("End plate TC"))
    EvaluationJob.execute(evaluation.pk)
    assert is_out_of_date(evaluation)
    assert list(Outcome.objects.values()) == before


def test_a_new_match_outdates_a_search_but_not_a_list(evaluated):
    by_search, by_name = evaluated(search={"detail": ["8.5-1"]}), evaluated("End plate TC")
    assign("Worked example", code="8.5-1")
    assert is_out_of_date(by_search)
    assert not is_out_of_date(by_name)


def test_it_cannot_be_saved_again(evaluated):
    evaluation = evaluated("End plate TC")
    for record in (evaluation, evaluation.outcomes.get()):
        with pytest.raises(TypeError, match="never changes"):
            record.save()


def test_a_series_deleted_while_queued_is_not_silently_missing(queued):
    evaluation = queued("End plate TB", "End plate TC")
    series_named("End plate TB").delete()
    EvaluationJob.execute(evaluation.pk)
    evaluation.refresh_from_db()
    assert (evaluation.status, evaluation.error_code) == ("failed", "series_deleted")


def test_the_heading_of_a_search_counts_the_series_that_were_evaluated(queued):
    evaluation = queued(search={"q": ["cover plates"]})
    assert evaluation.selection.startswith("3 series")
    series_named("Cover plate end 3").delete()
    EvaluationJob.execute(evaluation.pk)
    evaluation.refresh_from_db()
    assert evaluation.selection.startswith("2 series")


def test_large_data_are_read_again_only_once_the_history_has_grown(evaluated, monkeypatch):
    monkeypatch.setattr(freshness, "MAX_TESTS_ALWAYS_READ", 5)
    evaluation = evaluated("Worked example")

    def asked():
        with CaptureQueriesContext(connection) as queries:
            answer = is_out_of_date(evaluation)
        return answer, any('FROM "tests"' in query["sql"] for query in queries)

    assert asked() == (False, False)
    series_named("End plate TB").delete()
    assert (asked(), asked()) == ((False, True), (False, False))
    series_named("Worked example").tests.last().delete()
    assert asked() == (True, True)


def test_series_by_series_equals_each_on_its_own(evaluated):
    Series.objects.create(name="Without tests")
    exclude = [{"test": series_named("End plate TC").tests.last().pk, "reason": "Overloaded"}]
    together = evaluated(mode="each", exclude=exclude, method="likelihood").outcomes.all()
    for name in ("Without tests", "End plate A", "End plate TC", "S_WG_SSN_Ax"):
        own = exclude if name == "End plate TC" else ()
        alone = evaluated(name, exclude=own, method="likelihood").outcomes.get()
        one = together.get(series_name=name)
        assert (one.result, one.error, one.tests) == (alone.result, alone.error, alone.tests)


def test_a_field_of_a_later_release_outdates_nothing(db):
    snapshot = take_snapshot(Scope(filter={}))
    before = snapshot.fingerprint()
    snapshot.tests["doubtful"] = [False] * 312
    snapshot.series[0]["traits"]["duplicate"] = "no"
    assert snapshot.fingerprint() == before


def test_pooling_treated_with_untreated_welds_warns(evaluated):
    warnings = result_of(evaluated("Q_WG_KMW_B", "Q_HFH_KMW_B"))["warnings"]
    assert "mixed_treatment" in [warning["code"] for warning in warnings]
