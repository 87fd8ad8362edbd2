"""Copies whose stresses differ by a factor that has to be fitted."""

import json
from dataclasses import replace

import numpy as np
import pytest
from django.core.management import call_command
from django.db.models import F

from fatigue_db.analysis.freshness import is_out_of_date
from fatigue_db.duplicates.lookup import Candidate, warnings_for_candidates
from fatigue_db.duplicates.matching.neighbours import MAX_PARTNERS
from fatigue_db.duplicates.models import Pair, Scan, current_pairs
from fatigue_db.duplicates.originals import suggested_original
from fatigue_db.duplicates.pooling import pooling_notes
from fatigue_db.records.models import Series
from fatigue_db.records.search import Selection
from tests.duplicates.support import CYCLES, STRESS, confirm, ids_of_tests, misread, pair_of, store
from tests.duplicates.test_matching import FIGURE, ORIGINAL, compare
from tests.duplicates.test_pooling import left_out
from tests.duplicates.test_routes import LIST, post
from tests.duplicates.test_searching import found
from tests.duplicates.trials import (
    invented,
    on_pixels,
    republished,
    scan,
    series_of,
    workbook_and_starter,
)
from tests.support import page_of, rows_of, text_of

NOT_NOMINAL = "at least one of the two series is not in nominal stress range, or was misread"


def times(factor, stresses=STRESS):
    return [factor * stress for stress in stresses]


def correct(series, factor):
    series.tests.update(stress_range=F("stress_range") * factor)


@pytest.fixture
def toe(original):
    """The original's tests, at 1.3 times the stress."""
    return store("At the toe", times(1.3), CYCLES, "P. Knoedel")


@pytest.mark.parametrize("factor", [0.05, 0.82, 1.1, 2.83])
@pytest.mark.parametrize("only", [None, ["one"], ["other"]])
def test_any_factor_is_found_from_either_side(factor, only):
    part = series_of(FIGURE.stress[::2] * factor, FIGURE.cycles[::2])
    pair = scan({"one": ORIGINAL, "other": part}, only)["one", "other"]
    assert pair.factor == pytest.approx(factor, rel=0.01)
    assert sorted(pair.matches) == [[2 * row, row] for row in range(5)]
    assert f"stresses are multiplied by {pair.factor:g}" in pair.evidence[0]


@pytest.mark.parametrize(("applied", "stated"), [(1.02, 1), (0.96, 1), (2.04, 2), (0.49, 0.5)])
def test_near_a_usual_factor_it_is_that_factor(applied, stated):
    assert compare(ORIGINAL, replace(FIGURE, stress=FIGURE.stress * applied)).factor == stated


def test_one_series_repeats_two_at_a_factor_each():
    second = series_of([310, 280, 255, 230, 190], [98_113, 187_904, 263_377, 512_846, 951_208])
    both = series_of([*times(0.8), *second.stress * 1.2], [*CYCLES, *second.cycles])
    pairs = scan({"first": ORIGINAL, "second": second, "both": both})
    assert {names: (pair.factor, len(pair.matches)) for names, pair in pairs.items()} == {
        ("first", "both"): (0.8, 9),
        ("second", "both"): (1.2, 5),
    }


def test_a_fitted_factor_costs_evidence_and_every_stress_has_rivals():
    scaled = replace(FIGURE, stress=FIGURE.stress * 1.3)
    alone = compare(ORIGINAL, scaled).score
    assert alone < compare(ORIGINAL, FIGURE).score
    far = {
        name: replace(one, stress=one.stress * 10)
        for name, one in invented(np.random.default_rng(1), 200).items()
    }
    assert scan({"one": ORIGINAL, "other": scaled, **far})["one", "other"].score < alone - 0.3


@pytest.mark.parametrize(
    ("stress", "cycles", "runout"),
    [
        pytest.param(STRESS[::-1], CYCLES, None, id="no common factor"),
        pytest.param(STRESS, CYCLES, [True] * 9, id="run-outs"),
    ],
)
def test_equal_lives_are_not_enough(stress, cycles, runout):
    assert compare(ORIGINAL, series_of(times(1.3, stress), cycles, runout)) is None


def test_round_lives_on_shared_load_levels_are_weak_evidence():
    def pair(cycles):
        one = series_of([200, 160, 120, 100], cycles, source="one paper")
        return compare(one, replace(one, stress=one.stress * 1.25))

    assert pair([100_000, 200_000, 500_000, 900_000]) is None
    assert pair([101_372, 203_946, 498_455, 903_118]).factor == 1.25


def test_planted_copies_are_found_among_lookalikes_on_shared_pixels():
    random = np.random.default_rng(7)
    collection = {n: on_pixels(one, random) for n, one in invented(random, 400).items()}
    copies = {-1 - n: republished(collection[n], random, 0.01, factor=None) for n in range(50)}
    pairs, planted = set(scan(collection | copies)), {(n, -1 - n) for n in range(50)}
    assert len(pairs & planted) >= 45
    assert len(pairs - planted) <= 2


def test_many_scaled_copies_do_not_give_all_pairs():
    pairs = scan({n: replace(ORIGINAL, stress=ORIGINAL.stress * 1.17**n) for n in range(60)})
    assert len(pairs) <= 60 * MAX_PARTNERS
    assert {name for pair in pairs for name in pair} == set(range(60))


def test_the_scaled_copies_that_the_workbook_is_known_to_hold(public):
    pairs = scan(workbook_and_starter(public), only=[385, 717])
    # The highest stresses of each: 90 against 74 MPa, and 130 against 150 MPa.
    expected = {(385, 3169): 0.82, (717, "End plate LA"): 90 / 74, (717, "End plate TB"): 130 / 150}
    assert {names: pairs[names].factor for names in expected} == pytest.approx(expected, rel=0.01)
    assert [len(pairs[names].matches) for names in expected] == [9, 6, 6]


def test_a_correction_changes_the_factor_and_keeps_the_verdict(original, toe):
    judged = confirm(original, toe)
    for by, factor in ((1.2, 1.56), (1 / 1.56, 1), (0.5, 0.5), (1.5, 0.75)):
        correct(toe, by)
        pair = current_pairs().get()
        assert (pair.pk, pair.status, pair.factor) == (judged.pk, "confirmed", factor)
        assert (pair.matches, bool(pair.scale_note)) == (judged.matches, factor != 1)


def test_a_judged_pair_that_is_no_longer_suspect_follows_a_correction(original, toe):
    judged = confirm(original, toe).matches
    toe.tests.filter(pk__in=ids_of_tests(toe)[3:]).update(cycles_n4=12_345)
    toe.tests.update(runout=True, cycles_n6=F("cycles_n4"), cycles_n4=None)
    correct(toe, 0.5)
    pair = current_pairs().get()
    assert (pair.score, pair.factor, pair.matches) == (None, 0.65, judged[:3])


def test_no_verdict_on_a_factor_that_the_curator_has_not_seen(curator, toe):
    seen = current_pairs().get()
    correct(toe, 1.2)
    assert post(curator, seen, status="dismissed", version=seen.version).status_code == 409


def test_an_upgrade_adds_these_pairs_once_and_changes_no_other(original, copy, toe):
    scaled = current_pairs().exclude(factor=1)
    expected = set(scaled.values_list("first", "second", "factor"))
    scaled.delete()
    # A score from the time when the database was smaller.
    Pair.unrecorded.update(score=99)
    Scan.objects.update(at_any_factor=False)
    before, kept = list(current_pairs().values()), found(original, copy, toe)
    call_command("migrate", verbosity=0)
    assert set(scaled.values_list("first", "second", "factor")) == expected
    assert (original.pk, toe.pk, 1.3) in expected
    assert list(current_pairs().filter(factor=1).values()) == before
    assert found(original, copy, toe) == kept
    assert not Scan.objects.filter(at_any_factor=False)


def test_both_stay_in_a_search_until_a_curator_chooses(original, toe):
    assert found(original, toe, duplicate=True) == []
    [note] = pooling_notes(Selection({"id": [original.pk, toe.pk], "duplicate": [False]}))
    assert all(words in note for words in ("at 1.3 times the stress", NOT_NOMINAL, "keeps both"))
    assert "leaves out the likelier" not in note
    confirm(toe, original)
    assert found(original, toe, duplicate=True) == ids_of_tests(original)


def test_amplitudes_need_no_curator_to_be_left_out(original):
    halved = store("Halved", times(0.5), CYCLES)
    assert found(original, halved, duplicate=True) == ids_of_tests(halved)


def test_pooling_counts_a_confirmed_pair_once(evaluated, original, toe):
    before = evaluated("Original", "At the toe")
    assert left_out(before) == []
    confirm(original, toe)
    assert is_out_of_date(before)
    assert left_out(evaluated("Original", "At the toe")) == ids_of_tests(toe)


def test_the_choice_of_a_scale_holds_along_a_chain(original, toe):
    right = store("Right", times(1.7), CYCLES)
    figure = store("Figure", misread(STRESS), misread(CYCLES), primary=False)
    confirm(right, figure)
    confirm(figure, toe)
    # The original is older than all and a copy of none, but has the scale that was ruled out.
    assert found(original, toe, right, figure) == ids_of_tests(right)
    assert found(original, toe) == ids_of_tests(original)


@pytest.mark.parametrize(
    ("concepts", "name", "reason"),
    [
        (("hot-spot", None), "At the toe", "the other is not in nominal stress"),
        ((None, "nominal"), "At the toe", "only it is known to be in nominal stress"),
        (("nominal", "nominal"), "Original", "it is primary data"),
    ],
)
def test_the_series_in_nominal_stress_is_suggested(original, toe, concepts, name, reason):
    for series, concept in zip((original, toe), concepts, strict=True):
        Series.objects.filter(pk=series.pk).update(stress_concept=concept)
    suggested, why = suggested_original(pair_of(original, toe))
    assert (suggested.name, why) == (name, reason)


def test_an_unsaved_series_is_told_the_factor(original):
    [[warning]] = warnings_for_candidates([Candidate(times(0.8), CYCLES, [False] * 9)])
    assert "the stresses of that series are 1.25 times those of this one" in warning
    assert NOT_NOMINAL in warning


def test_pages_and_rest_state_the_factor(reader, api, original, toe):
    pair = pair_of(original, toe)
    assert "the stresses of “At the toe” are 1.3 times those of “Original”" in pair.scale_note
    assert NOT_NOMINAL in pair.scale_note
    [listed] = api.get(LIST).json()["results"]
    assert (listed["factor"], listed["scale_note"]) == (1.3, pair.scale_note)
    assert rows_of(page_of(reader.get("/duplicates/")).table)[0]["Stress factor"] == "1.3"
    notice = page_of(reader.get(original.get_absolute_url())).find(id="duplicates")
    page = page_of(reader.get(pair.get_absolute_url()))
    assert all(pair.scale_note in text_of(part) for part in (notice, page.find(id="scale")))
    moved = json.loads(page.find(id="figure").string)["data"][-1]
    assert (moved["name"], moved["x"]) == ("A × 1.3", CYCLES)
    assert moved["y"] == pytest.approx(times(1.3))


@pytest.mark.parametrize(("value", "count"), [("yes", 2), ("no", 1), ("yes,no", 3)])
def test_the_filter(reader, api, original, toe, value, count):
    store("Again", STRESS, CYCLES)
    page = page_of(reader.get("/duplicates/", {"scaled": value}))
    assert len(rows_of(page.table)) == api.get(LIST, {"scaled": value}).json()["count"] == count
    assert f"Suspected ({count})" in text_of(page.main)
    assert api.get(LIST, {"scaled": "maybe"}).status_code == 400
