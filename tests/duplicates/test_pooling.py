"""Pooled evaluations warn of suspected duplicates, and count confirmed ones once."""

import hashlib
import json
import math
import statistics

import pytest

import evaluation
from fatigue_db.analysis import snapshot
from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.duplicates.originals import ReportedTest, same_tests
from fatigue_db.duplicates.pooling import pooling_notes
from fatigue_db.records.search import Selection
from fatigue_db.records.search.scope import Scope
from tests.duplicates.support import CYCLES, STRESS, confirm, decide, ids_of_tests, misread, store

BOTH = ("Original", "Copy")


def result_of(stored):
    return stored.outcomes.get().result


def left_out(stored):
    return [test["test"] for test in result_of(stored)["excluded"] if test["code"] == "duplicate"]


def suspicions(stored):
    warnings = result_of(stored)["warnings"]
    return [warning["message"] for warning in warnings if warning["code"] == "suspected_duplicates"]


def test_a_suspected_pair_is_named_and_counts_in_full(evaluated, pair):
    pooled = evaluated(*BOTH)
    assert result_of(pooled)["n"] == 17
    assert f"“Original” with “Copy” (pair {pair.pk}, 6 tests)" in suspicions(pooled)[0]
    assert not suspicions(evaluated("Original", "Worked example"))
    decide(pair, "dismissed")
    assert not suspicions(evaluated(*BOTH))
    assert not is_out_of_date(pooled)


def test_confirmed_duplicates_count_once(evaluated, original, copy):
    confirm(original, copy)
    pooled = evaluated(*BOTH)
    tests = zip([*STRESS, 300, 120], [*CYCLES, 61_234, 3_456_789], strict=True)
    log_a = [math.log10(cycles * stress**3) for stress, cycles in tests]
    # Student's t at 95 % for 10 degrees of freedom, from a table.
    lower = statistics.mean(log_a) - 1.8125 * math.sqrt(1 + 1 / 11) * statistics.stdev(log_a)
    result = result_of(pooled)
    assert result["strength_characteristic"] == pytest.approx((10**lower / 2e6) ** (1 / 3), 1e-5)
    assert (result["n"], left_out(pooled), suspicions(pooled)) == (11, ids_of_tests(copy)[:6], [])
    assert "counts in “Original”, at 262 MPa and 151,372 cycles" in result["excluded"][0]["reason"]


def test_the_curator_chooses_which_counts(evaluated, original, copy):
    confirm(copy, original)
    assert left_out(evaluated(*BOTH)) == ids_of_tests(original)[:6]


def test_a_copy_counts_where_its_original_does_not(evaluated, original, copy):
    confirm(original, copy)
    originals, copies = ids_of_tests(original), ids_of_tests(copy)
    assert result_of(evaluated("Copy"))["n"] == 8
    assert (
        left_out(evaluated(*BOTH, exclude=[{"test": originals[0], "reason": "x"}])) == copies[1:6]
    )
    # The copy has 264 MPa where the original has 262.
    search = {"id": [str(original.pk), str(copy.pk)], "stress_range": [">263"]}
    assert pooling_notes(Scope(filter=search).selection) == []
    original.tests.filter(pk__in=originals[:2]).update(failure_location="weld toe")
    copy.tests.update(failure_location="weld toe")
    assert left_out(evaluated(*BOTH, failure_location="weld toe")) == copies[:2]


def test_series_by_series_is_not_affected(evaluated, original, copy):
    before = evaluated(*BOTH, mode="each")
    confirm(original, copy)
    after = evaluated(*BOTH, mode="each")
    results = [[outcome.result for outcome in one.outcomes.all()] for one in (before, after)]
    assert results[0] == results[1]
    assert not is_out_of_date(before)


@pytest.mark.parametrize(
    ("verdicts", "pooled", "kept"),
    [
        (["AB", "BC"], "ABC", "A"),
        (["AB", "BC"], "AC", "A"),
        (["CB", "BA"], "ABC", "C"),
        (["AB", "AC", "BC"], "ABC", "A"),
        (["AB", "BC", "CA"], "ABC", "A"),
        (["AB", "CB"], "ABC", "A"),
        (["AB", "AC"], "BC", "B"),
    ],
)
def test_chains_and_triangles_keep_exactly_one(evaluated, verdicts, pooled, kept):
    series = {name: store(name, misread(STRESS), CYCLES) for name in "ABC"}
    for original, copy in verdicts:
        confirm(series[original], series[copy])
    stored = evaluated(*pooled)
    dropped = {test["series"] for test in result_of(stored)["excluded"]}
    assert (result_of(stored)["n"], dropped) == (9, set(pooled) - {kept})
    assert not suspicions(stored)


def test_crossed_matches_never_merge_two_tests_of_one_series():
    a1, a2, b1, b2, c1, c2 = (ReportedTest(test // 10, test) for test in (11, 12, 21, 22, 31, 32))
    links = [(a1, b1), (a2, b2), (b1, c1), (b2, c2), (a1, c2), (a2, c1)]
    assert same_tests(links) == [[11, 21, 31], [12, 22, 32]]


def test_only_a_verdict_that_changes_the_result_outdates_it(evaluated, original, copy):
    unticked = [{"test": pk, "reason": "x"} for pk in ids_of_tests(copy)[:6]]
    affected = evaluated(*BOTH)
    unaffected = [evaluated("Copy", "Worked example"), evaluated(*BOTH, exclude=unticked)]
    before = result_of(affected)
    pair = confirm(original, copy)
    later = evaluated(*BOTH)
    assert (is_out_of_date(affected), result_of(affected)) == (True, before)
    assert not any(map(is_out_of_date, [*unaffected, later]))
    decide(pair, "suspected")
    assert (is_out_of_date(affected), is_out_of_date(later)) == (False, True)


def test_without_a_verdict_the_fingerprint_is_that_of_earlier_versions(evaluated, pair):
    stored = evaluated(*BOTH)
    outcome = stored.outcomes.get()
    series = [[pk, None, [None] * 6] for pk in (pair.first_id, pair.second_id)]
    tests = [outcome.tests[name] for name in snapshot.FINGERPRINTED_FIELDS]
    assert stored.fingerprint == hashlib.sha256(json.dumps([series, tests]).encode()).hexdigest()


def test_the_notes_for_the_form(original, copy):
    both = Selection({"id": [original.pk, copy.pk]})
    assert "“Original” with “Copy”" in pooling_notes(both)[0]
    assert pooling_notes(Selection({"id": [copy.pk]})) == []
    confirm(original, copy)
    [note] = pooling_notes(both)
    assert "up to 6 failures will be left out" in note


@pytest.mark.parametrize(
    ("repeats", "cause"),
    [([[0, 4]], "from 0 to 3"), ([[0, 1], [1, 2]], "only once"), ([[0, 1, 2]], "2 as duplicate")],
)
def test_the_library_names_the_cause(repeats, cause):
    with pytest.raises(evaluation.EvaluationError, match=cause):
        evaluation.evaluate_sample(evaluation.Sample(STRESS[:4], CYCLES[:4]), repeats=repeats)
