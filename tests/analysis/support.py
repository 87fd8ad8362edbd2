"""Steps that the tests of stored evaluations share."""

from fatigue_db.analysis.models import Evaluation, Outcome
from fatigue_db.analysis.queries import take_snapshot
from fatigue_db.records.models import Source
from fatigue_db.records.search.scope import Scope
from tests.support import series_named


def give_each_its_own_source(*names):
    for name in names:
        links = series_named(name).source_links
        links.all().delete()
        links.create(source=Source.objects.create(title=f"On {name}"))


def as_released(evaluation):
    """Takes from a finished evaluation all that release 0.1.0 did not store."""

    def without(values, *keys):
        return {key: value for key, value in values.items() if key not in keys}

    for outcome in evaluation.outcomes.all():
        result = outcome.result and without(outcome.result, "bound", "caveat")
        if result:
            result["warnings"] = [w for w in result["warnings"] if "simulated" not in w["message"]]
        series = [without(facts, "conditions") for facts in outcome.series]
        Outcome.objects.filter(pk=outcome.pk).update(result=result, series=series)
    Evaluation.objects.filter(pk=evaluation.pk).update(
        options=without(evaluation.options, "bound"),
        fingerprint=take_snapshot(Scope(**evaluation.scope)).fingerprint(),
    )
    return Evaluation.objects.get(pk=evaluation.pk)
