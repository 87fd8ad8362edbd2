"""The search condition `duplicate`."""

import pytest

from fatigue_db.duplicates.pooling import pooling_notes
from fatigue_db.records.models import FatigueTest
from fatigue_db.records.search import Selection
from fatigue_db.records.search.scope import Scope
from tests.duplicates.support import CYCLES, STRESS, confirm, decide, ids_of_tests, misread, store
from tests.support import page_of, text_of


def found(*series, duplicate=False, **more):
    selection = Selection({"id": [s.pk for s in series], "duplicate": [duplicate], **more})
    return sorted(selection.tests().values_list("pk", flat=True))


def test_only_the_matching_tests_of_the_likelier_copy_go(original, copy):
    assert found(original, copy) == ids_of_tests(original) + ids_of_tests(copy)[6:]
    assert found(original, copy, duplicate=True) == ids_of_tests(copy)[:6]


def test_a_verdict_overrules_the_signs(original, copy, pair):
    confirm(copy, original)
    assert found(original, copy, duplicate=True) == ids_of_tests(original)[:6]
    decide(pair, "suspected")
    decide(pair, "dismissed")
    assert found(original, copy, duplicate=True) == []


def test_a_copy_stays_where_its_original_is_not_selected(original, copy):
    assert found(copy) == ids_of_tests(copy)
    FatigueTest.objects.filter(pk=ids_of_tests(original)[0]).update(doubt="Misprinted.")
    assert found(original, copy, duplicate=True, doubtful=[False]) == ids_of_tests(copy)[1:6]


@pytest.mark.parametrize("with_the_original", [True, False])
def test_of_three_reports_one_stays(original, copy, with_the_original):
    third = store("Third", misread(STRESS[:6]), CYCLES[:6], "Knödel, P.", primary=False)
    if with_the_original:
        assert found(original, copy, third) == ids_of_tests(original) + ids_of_tests(copy)[6:]
    else:
        assert found(copy, third) == ids_of_tests(copy)


def test_the_least_number_counts_what_stays(original, copy):
    assert found(original, copy, min_tests=3) == ids_of_tests(original)


def test_the_page_rest_and_an_evaluation_agree(reader, api, original, copy):
    search = {"id": f"{original.pk},{copy.pk}", "duplicate": "no"}
    page = page_of(reader.get("/series/", search))
    assert text_of(page.select_one("#found")) == "11 tests in 2 series"
    options = page.select("#facet-duplicate .option")
    assert [text_of(option) for option in options] == ["yes 6", "no 11"]
    listed = api.get("/api/v1/tests/", {"series": search["id"], "duplicate": "no"}).json()
    assert listed["count"] == 11
    scope = Scope(filter={name: [value] for name, value in search.items()})
    assert scope.in_words().endswith("only their tests with no likely duplicates")
    assert (scope.matching_tests().count(), pooling_notes(scope.selection)) == (11, [])
