"""The declared types of a snapshot are those of the JSON that an outcome stores."""

from fatigue_db.analysis.facts import SeriesFacts, SeriesTraits
from fatigue_db.records import samples
from fatigue_db.records.models import Series


def test_a_stored_outcome_has_exactly_the_declared_keys(evaluated):
    Series.objects.filter(name="Worked example").update(
        constant_amplitude=False, spectrum="1:10; 0.5:90"
    )
    snapshot = evaluated("Worked example").outcomes.get().snapshot
    [facts] = snapshot.series
    # Only pasted tests have a source of their own.
    assert snapshot.tests.keys() == samples.TestColumns.__annotations__.keys() - {"source"}
    assert facts.keys() == SeriesFacts.__annotations__.keys()
    assert facts["traits"].keys() == SeriesTraits.__annotations__.keys()
