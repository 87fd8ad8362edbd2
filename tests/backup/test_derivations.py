"""Derivations, judgements and states outlast a restore. These tests need real commits."""

from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from django.core.cache import cache
from django.db import IntegrityError, transaction

from fatigue_db.accounts.models import User
from fatigue_db.analysis import freshness as evaluation_freshness
from fatigue_db.backup.restore import restore
from fatigue_db.backup.save import back_up
from fatigue_db.common.errors import ConflictError
from fatigue_db.derivation import judgements
from fatigue_db.derivation.differences import differences
from fatigue_db.derivation.freshness import data_mark, is_out_of_date, screening_of
from fatigue_db.derivation.models import CatalogueState, Derivation, Judgement
from fatigue_db.derivation.state import upkeep
from tests.backup.support import everything, own_database, using
from tests.support import WORKED_STRENGTH


def assert_whole_and_up_to_date():
    cache.clear()
    second, first = Derivation.objects.all()
    assert second.previous == first
    assert differences(second)["subsets"][-1]["change"] == "appeared"
    # The first is judged by its fingerprint, as the history has gone on since.
    assert first.history_mark != second.history_mark == data_mark()
    for derivation in (first, second):
        assert not is_out_of_date(derivation)
        assert screening_of(derivation, "verified").fingerprint == derivation.fingerprint
        named = {subset["evaluation"] for subset in derivation.content["subsets"]}
        assert named == {evaluation.pk for evaluation in derivation.evaluations.all()}
        for evaluation in derivation.evaluations.all():
            assert evaluation.outcomes.get().strength == pytest.approx(WORKED_STRENGTH, abs=1e-3)
            assert not evaluation_freshness.is_out_of_date(evaluation)
    assert list(Judgement.objects.values_list("category", flat=True)) == [71, None, 90]
    assert [one.derivation for one in judgements.in_force(["8.5-1"])["8.5-1"]] == [second]
    state = CatalogueState.objects.get()
    assert "8.5-1" in {row["key"] for row in state.rows}
    assert not upkeep.is_out_of_date(state)


def assert_only_one_automatic_state_runs():
    CatalogueState.objects.create(status="done")
    CatalogueState.objects.create(status="queued")
    with pytest.raises(IntegrityError), transaction.atomic():
        CatalogueState.objects.create(status="running")


def assert_the_later_of_two_curators_is_told(database):
    derivation, keeper = Derivation.objects.first(), User.objects.get()
    colleague = User.objects.create_user("colleague", role="curator")
    seen = Judgement.objects.first().pk

    def judge_beside():
        with using(own := database.copy()):
            try:
                judgements.record(colleague, derivation, 63, "Mine", seen=seen)
            finally:
                own.close()

    with ThreadPoolExecutor(1) as pool:
        with transaction.atomic():
            judgements.record(keeper, derivation, 80, "No, mine", seen=seen)
            wait([other := pool.submit(judge_beside)], timeout=0.5)
        with pytest.raises(ConflictError, match="keeper has judged 80 meanwhile"):
            other.result()
    assert Judgement.objects.first().pk == seen + 1


def test_they_come_through_sqlite_and_back_and_work_goes_on(original, blank, tmp_path):
    """A run on PostgreSQL thus restores from each kind of database into the other."""
    with own_database(tmp_path / "between") as between, using(between):
        restore(original.backup)
        assert_whole_and_up_to_date()
        back_up(tmp_path / "between.backup")
    restore(tmp_path / "between.backup")
    assert everything() == original.content
    assert_whole_and_up_to_date()
    assert_only_one_automatic_state_runs()
    assert_the_later_of_two_curators_is_told(blank)
