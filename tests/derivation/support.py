"""Made-up evidence, and derivations that run at once."""

import random

from fatigue_db.catalogue.models import Detail, Property
from fatigue_db.derivation.models import Derivation
from fatigue_db.derivation.subjects import subjects
from fatigue_db.derivation.submission import submit
from fatigue_db.derivation.tasks import DerivationJob
from fatigue_db.history.recording import recording
from fatigue_db.records.models import FatigueTest, Series, SeriesSource, Source

# The starter data have no test of it. Its categories are 80 up to l = 50 mm, and then 71.
STIFFENER = "8.4-7"
# The rules suggest 8.4-6 for these words.
ATTACHMENT = "Non-load-carrying transverse attachment, fillet welded"


def scattered(strength, seed, size=6):
    """Gives (stress, cycles) about the line of slope 3 with this strength at 2 million cycles."""
    draw = random.Random(seed)
    stresses = [round(strength * draw.uniform(1.3, 2.6), 1) for _ in range(size)]
    return [(s, round(2e6 * (strength / s) ** 3 * 10 ** draw.gauss(0, 0.08))) for s in stresses]


@recording()
def add_evidence(name, strength=110, *, detail=STIFFENER, source=None, size=6, **changes):
    """Stores a series that is verified evidence, unless `changes` spoil it.

    These are fields of the series, or: treatment, family, properties, title (of a new source),
    points, and tests (fields of every test). With detail=None, it is suggested for 8.4-6.
    """
    treatment, family = changes.pop("treatment", "none"), changes.pop("family", "steel")
    properties, title = changes.pop("properties", {}), changes.pop("title", f"On {name}")
    points = changes.pop("points", None) or scattered(strength, name, size)
    tests = {"stress_ratio": 0.1, "failure_location": "weld toe"} | changes.pop("tests", {})
    fields = {"primary": True, "stress_concept": "nominal", "loading": "axial"}
    fields |= {"constant_amplitude": True, "description": "" if detail else ATTACHMENT} | changes
    series = Series.objects.create(
        name=name, detail=detail and Detail.objects.get(code=detail), **fields
    )
    source = source or Source.objects.create(title=title, authors=f"{name}, A.", year=2020)
    SeriesSource.objects.create(series=series, source=source)
    if treatment:
        series.post_treatments.create(position=1, treatment=treatment)
    if family:
        series.materials.create(position=1, family=family)
    for key, value in properties.items():
        series.property_values.create(definition=Property.objects.get(key=key), value=value)
    FatigueTest.objects.bulk_create(
        FatigueTest(series=series, stress_range=stress, cycles_n0=cycles, **tests)
        for stress, cycles in points
    )
    return series


def add_suggested(count=10):
    """Stores this many papers of indicative evidence for 8.4-6, one series in each."""
    open_fields = {"detail": None, "primary": False, "stress_concept": None, "treatment": None}
    return [add_evidence(f"Paper {i}", 90 + 4 * i, **open_fields) for i in range(count)]


def derive(user, key, evidence="verified", *, name="", previous=None, **changes):
    """Submits a derivation and runs it. The test's transaction keeps workers asleep."""
    pk = submit(user, subjects()[key], evidence, changes, name=name, previous=previous).pk
    DerivationJob.execute(pk)
    return Derivation.objects.get(pk=pk)


def step(derivation, rule):
    return next(one for one in derivation.content["funnel"] if one["rule"] == rule)


def whole(derivation):
    return derivation.content["subsets"][0]
