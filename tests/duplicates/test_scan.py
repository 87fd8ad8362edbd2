"""Stored pairs follow the records, and verdicts outlast scans."""

import numpy as np
import pytest
from django.core.management import call_command
from django.db.models import F

from fatigue_db.duplicates.lookup import Candidate, warnings_for_candidates
from fatigue_db.duplicates.models import Pair, Scan, current_pairs
from fatigue_db.duplicates.scan import scan_everything
from fatigue_db.entry.changes.restore import last_deletion, restore
from fatigue_db.history.models import Change
from fatigue_db.history.recording import recording
from fatigue_db.records.models import Series
from tests.duplicates.support import CYCLES, STRESS, confirm, decide, ids_of_tests, misread, store
from tests.duplicates.trials import invented, republished

FAILURES = [False] * 9


def test_the_starter_data_hold_no_pair(db):
    assert Scan.objects.count() == Series.objects.count() == 38
    assert not current_pairs()


def test_a_saved_copy_is_paired_without_a_line_in_the_history(original, copy, pair):
    expected = zip(ids_of_tests(original)[:6], ids_of_tests(copy)[:6], strict=True)
    assert (pair.series, pair.matches) == ((original, copy), list(map(list, expected)))
    assert not Change.objects.filter(kind="duplicates")


@pytest.mark.parametrize(
    "change", [lambda s: s.tests.update(cycles_n4=F("cycles_n4") * 3), lambda s: s.delete()]
)
def test_a_suspicion_ends_with_its_cause(copy, pair, change):
    change(copy)
    assert not Pair.objects.exists()


def test_corrected_authors_change_the_evidence(copy, pair):
    assert "The sources share Knödel among their authors." in pair.evidence
    copy.sources.update(authors="Moser, S.")
    assert "The sources share no author." in current_pairs().get().evidence


def test_one_by_one_gives_what_a_full_scan_gives(db):
    random = np.random.default_rng(3)
    made = list(invented(random, 12).values())
    copies = [republished(made[n], random, 0.004, factor=f) for n, f in enumerate((1, 2, 0.5))]
    with recording():
        for one in made:
            store("Made", one.stress, one.cycles)
    for one in copies:
        store("Copy", one.stress, one.cycles)
    one_by_one = list(current_pairs().values())
    scan_everything()
    assert list(current_pairs().values()) == one_by_one
    assert sorted(pair["factor"] for pair in one_by_one) == [0.5, 1, 2]


def test_series_of_an_older_version_are_scanned_at_the_start(pair):
    Pair.unrecorded.all().delete()
    Scan.objects.all().delete()
    call_command("migrate", verbosity=0)
    assert current_pairs().get().matches == pair.matches


@pytest.mark.parametrize("status", ["confirmed", "dismissed"])
def test_a_verdict_survives_scans_and_deleting_and_restoring(original, copy, pair, status, capsys):
    decide(pair, status, original if status == "confirmed" else None)
    before = list(current_pairs().values())
    call_command("find_duplicates")
    assert capsys.readouterr().out == "0 pairs suspected.\n"
    assert list(current_pairs().values()) == before
    ids = [original.pk, copy.pk]
    original.delete()
    copy.delete()
    for pk in ids:
        assert not current_pairs()
        restore(last_deletion("series", pk))
    assert list(current_pairs().values()) == before


def test_a_verdict_follows_the_tests_and_says_so(original, copy):
    assert not confirm(original, copy).changed_since_verdict
    copy.tests.first().delete()
    pair = current_pairs().get()
    assert (pair.status, len(pair.matches), pair.changed_since_verdict) == ("confirmed", 5, True)


def test_a_confirmed_pair_that_is_no_longer_suspect_keeps_what_still_agrees(original, copy):
    judged = confirm(original, copy).matches
    copy.tests.filter(pk__in=ids_of_tests(copy)[2:]).update(cycles_n4=12_345)
    pair = current_pairs().get()
    assert (pair.status, pair.matches, pair.score) == ("confirmed", judged[:2], None)
    decide(pair, "suspected")
    assert not current_pairs()


def test_unsaved_series_are_told_what_they_resemble(original):
    figure = Candidate([*misread(STRESS), None], [*misread(CYCLES), None], [*FAILURES, False])
    other = Candidate(STRESS, [3 * life for life in CYCLES], FAILURES, name="Longer")
    told = warnings_for_candidates([figure, other, Candidate([], [], []), other])
    assert [len(sentences) for sentences in told] == [1, 0, 0, 1]
    assert f"the stored series “Original” (ID {original.pk}). All 9 tests" in told[0][0]
    assert "“Longer”, which comes with it" in told[3][0]
    assert warnings_for_candidates([]) == []


def test_an_edit_is_warned_neither_of_itself_nor_of_a_known_pair(original, pair):
    edited = Candidate(STRESS, CYCLES, FAILURES, ignore=original.pk)
    assert warnings_for_candidates([edited]) == [[]]
    pair.delete()
    [[sentence]] = warnings_for_candidates([edited])
    assert "“Copy”" in sentence


def test_many_candidates_take_few_queries(original, django_assert_max_num_queries):
    made = invented(np.random.default_rng(5), 200).values()
    candidates = [Candidate(one.stress, one.cycles, one.runout) for one in made]
    with django_assert_max_num_queries(3):
        told = warnings_for_candidates([*candidates, Candidate(STRESS, CYCLES, FAILURES)])
    assert "“Original”" in told[-1][0]
