"""The matching, on arrays."""

from dataclasses import replace

import numpy as np
import pytest

from fatigue_db.duplicates.matching.authors import shared_authors
from fatigue_db.duplicates.matching.neighbours import MAX_PARTNERS
from fatigue_db.duplicates.matching.pool import MAX_SERIES_SIZE
from tests.duplicates.support import CYCLES, STRESS, misread
from tests.duplicates.trials import (
    invented,
    redrawn,
    republished,
    scan,
    series_of,
    workbook_and_starter,
)

ORIGINAL = series_of(STRESS, CYCLES)
FIGURE = series_of(misread(STRESS), misread(CYCLES))


def compare(one, other):
    return scan({"one": one, "other": other}).get(("one", "other"))


def test_a_shuffled_subset_is_matched_test_by_test():
    rows = [7, 2, 5, 0, 3]
    found = compare(ORIGINAL, series_of(FIGURE.stress[rows], FIGURE.cycles[rows]))
    assert sorted(found.matches) == sorted([row, place] for place, row in enumerate(rows))
    assert found.evidence[0].startswith("All 5 tests of the smaller series are among the 9 of")


def test_a_test_has_one_partner():
    twice = series_of([*STRESS, STRESS[0]], [*CYCLES, CYCLES[0]])
    ones, others = zip(*compare(ORIGINAL, twice).matches, strict=True)
    assert len(set(ones)) == len(set(others)) == len(ones) == 9


def test_in_an_exact_partial_overlap_a_near_test_is_another_test():
    other = series_of([*STRESS[:5], 310, 290], [*CYCLES[:4], CYCLES[4] * 1.04, 50_123, 70_456])
    assert compare(ORIGINAL, other).matches == [[row, row] for row in range(4)]


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("only", [None, ["one"], ["other"]])
def test_amplitudes_are_found_from_either_side(factor, only):
    halved = replace(FIGURE, stress=FIGURE.stress * factor)
    found = scan({"one": ORIGINAL, "other": halved}, only)["one", "other"]
    assert (found.factor, len(found.matches)) == (factor, 9)
    assert "amplitudes" in found.evidence[1]


@pytest.mark.parametrize("flagged", [True, False])
def test_stops_at_round_counts_are_no_evidence(flagged):
    stress, cycles = [100, 110, 120, 130, 140, 150], [1e7, 1e7, 5e6, 5e6, 2e6, 2e6]
    stopped = series_of(stress, cycles, [flagged] * 6, authors="Berg, A.")
    assert compare(stopped, stopped) is None


def test_runouts_of_a_copy_are_matched_and_a_lost_flag_is_named():
    values = [*STRESS, 100], [*CYCLES, 5e6]
    found = compare(series_of(*values, [False] * 9 + [True]), series_of(*values))
    assert len(found.matches) == 10
    assert "one series gives a run-out and the other a failure" in found.evidence[2]


def test_what_makes_chance_likelier_lowers_the_score():
    def score(one, other, crowd=()):
        return scan({"one": one, "other": other, **dict(crowd)})["one", "other"].score

    random = np.random.default_rng(1)
    plain = score(ORIGINAL, FIGURE)
    crowd = {number: redrawn(ORIGINAL, random) for number in range(200)}
    assert score(ORIGINAL, FIGURE, crowd) < plain
    larger = series_of(STRESS * 3, [*CYCLES, *crowd[0].cycles, *crowd[1].cycles])
    assert score(larger, FIGURE) < plain
    rounded = replace(ORIGINAL, cycles=ORIGINAL.cycles.round(-4))
    assert score(rounded, rounded) < score(ORIGINAL, ORIGINAL)
    levels = replace(ORIGINAL, stress=ORIGINAL.stress.round(-1))
    assert score(levels, levels) < score(ORIGINAL, ORIGINAL)


def test_shared_authors_count_except_within_one_paper():
    def score(authors, source):
        one = replace(ORIGINAL, authors="Berg, A.", source="first")
        return compare(one, replace(FIGURE, authors=authors, source=source)).score

    assert score("A. Berg", "second") > score("Moser, S.", "second")
    assert score("A. Berg", "second") > score("Berg, A.", "first")


@pytest.mark.parametrize(
    ("one", "other", "telling", "common"),
    [
        ("Knödel, P.", "Knoedel, Peter", 1, 0),
        ("Knodel P, Moser S", "S. Moser and P. Knödel", 2, 0),
        ("Moser, S., Berg, A.-K., Weiß, B.", "Berg; WEISS, B; et al.", 2, 0),
        ("van der Berg, A.", "Anna van der Berg", 1, 0),
        ("Nitschke-Pagel, Th.", "Nitschke Pagel, Thomas", 1, 0),
        ("Moser, S.", "Moser, K.", 0, 0),
        ("Wang, Y.", "Wang, Yu", 0, 1),
        ("Zhang, Xiao-Wei", "Xiaowei Zhang", 1, 0),
        ("Zhang, Xiaowei", "Zhang, Xiaoming", 0, 1),
        ("Müller", "Mueller, H.", 0, 1),
        ("; , .", "Moser", 0, 0),
    ],
)
def test_authors_in_many_spellings(one, other, telling, common):
    shared = shared_authors(one, other)
    assert (len(shared.telling), len(shared.common)) == (telling, common)
    assert (shared.log_factor > 0) == bool(telling)


def test_planted_copies_are_found_among_lookalikes_and_little_else():
    random = np.random.default_rng(7)
    collection = invented(random, 400)
    copies = {-1 - n: republished(collection[n], random, 0.01) for n in range(50)}
    found = set(scan(collection | copies))
    planted = {(n, -1 - n) for n in range(50)}
    assert len(found & planted) >= 45
    assert len(found - planted) <= 2


def test_many_copies_of_one_series_do_not_give_all_pairs():
    found = scan(dict.fromkeys(range(60), ORIGINAL))
    assert len(found) <= 60 * MAX_PARTNERS
    assert {name for pair in found for name in pair} == set(range(60))


def test_unusable_tests_and_oversized_series_are_passed_over():
    spoilt = series_of([*STRESS, 0, np.nan, 100], [*CYCLES, 1e5, 1e5, np.inf])
    assert len(compare(ORIGINAL, spoilt).matches) == 9
    huge = series_of(np.resize(STRESS, MAX_SERIES_SIZE + 1), np.resize(CYCLES, MAX_SERIES_SIZE + 1))
    assert compare(ORIGINAL, huge) is None


def test_the_pairs_that_the_workbook_is_known_to_hold(public):
    found = scan(workbook_and_starter(public), only=[1577, 3067, 4986, 1086, 2519])
    assert {(1577, "Cover plate end 1"), (3067, "Q_WG_KMW_B"), (4986, 5421)} <= set(found)
    with_starter_series = {number for number, other in found if isinstance(other, str)}
    assert with_starter_series == {1577, 3067}
