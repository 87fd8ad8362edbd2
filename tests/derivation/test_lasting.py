"""Whatever becomes of its series, sources and users, a stored derivation stays readable."""

from fatigue_db.accounts.models import User
from fatigue_db.derivation.differences import differences
from fatigue_db.derivation.freshness import is_out_of_date
from fatigue_db.derivation.judgements import record
from fatigue_db.derivation.models import Derivation, Judgement
from fatigue_db.entry.changes.restore import last_deletion, restore
from fatigue_db.history.recording import recording
from fatigue_db.imports.models import Import
from fatigue_db.records.models import Series, Source
from tests.derivation.support import STIFFENER, add_evidence, derive
from tests.exchange.formats.support import exported, import_bundle, read
from tests.support import page_of, text_of


def test_it_outlasts_deleting_restoring_undoing_and_deactivating(user, curator):
    judge = User.objects.create_user("judge", role="curator")
    typed, imported = add_evidence("Typed"), add_evidence("Imported", 120)
    content, source = exported("json", name="Imported"), imported.sources.get()
    with recording():
        imported.delete()
        source.delete()
    derive(user, STIFFENER)
    import_bundle(read(content), "imported.json", user)
    derivation = derive(user, STIFFENER)
    record(judge, derivation, 80, "Two laboratories agree")
    assert (derivation.n, derivation.source_count) == (12, 2)

    def stored():
        tables = (Derivation, Derivation.evaluations.through, Judgement)
        changed = differences(Derivation.objects.get(pk=derivation.pk))
        return [list(model.objects.order_by("pk").values()) for model in tables], changed

    def assert_whole(out_of_date):
        assert stored() == before
        assert is_out_of_date(derivation) == out_of_date
        page = page_of(curator.get(derivation.get_absolute_url()))
        assert derivation.summary in text_of(page.main)
        assert "Entered: Imported" in text_of(page.find(id="what-changed"))
        assert "judge, " in text_of(page.find(id="judgements"))
        evaluation = derivation.content["subsets"][0]["evaluation"]
        answer = curator.get(f"/api/v1/evaluations/{evaluation}/").json()
        assert answer["result"]["strength_characteristic"] == derivation.strength
        for address in (f"derivations/{derivation.pk}/", "judgements/"):
            assert curator.get(f"/api/v1/{address}").status_code == 200

    before, source = stored(), typed.sources.get()
    for address in (f"series/{typed.pk}/", f"sources/{source.pk}/"):
        assert curator.delete(f"/api/v1/{address}").status_code == 204
    assert_whole(out_of_date=True)
    restore(last_deletion("series", typed.pk))
    for person in (user, judge):
        curator.post(f"/users/{person.pk}/access/", {"role": "reader"})
    assert not User.objects.filter(username__in=("researcher", "judge"), is_active=True)
    assert_whole(out_of_date=False)
    undo = f"/api/v1/imports/{Import.objects.get().pk}/undo/"
    assert curator.post(undo, {}, content_type="application/json").status_code == 200
    assert not Series.objects.filter(name="Imported")
    assert not Source.objects.filter(title="On Imported")
    assert_whole(out_of_date=True)
