"""Made-up papers, and decisions over REST."""

import random

from fatigue_db.history.documents import read_documents
from fatigue_db.history.recording import recording
from fatigue_db.records.models import FatigueTest, Series, SeriesSource, Source

API = "/api/v1"
ATTACHMENT = "Non-load-carrying transverse attachment, fillet welded"


def points_on(strength, seed, size=5):
    """Gives (stress, cycles) on the line of slope 3 with this strength at 2 million cycles."""
    draw = random.Random(seed)
    lives = [round(10 ** draw.uniform(4.7, 6.5)) for _ in range(size)]
    return [(round(strength * (2e6 / life) ** (1 / 3), 1), life) for life in lives]


@recording()
def add_series(name, strength=100, source=None, points=None, **fields):
    series = Series.objects.create(name=name, **{"description": ATTACHMENT, **fields})
    source = source or Source.objects.create(title=f"On {name}")
    SeriesSource.objects.create(series=series, source=source)
    FatigueTest.objects.bulk_create(
        FatigueTest(series=series, stress_range=stress, cycles_n0=cycles)
        for stress, cycles in points or points_on(strength, name)
    )
    return series


def paper_of(series):
    return series.cited_sources[0]


def shown(client, series):
    return client.get(f"{API}/series/{series.pk}/").json()


def post(client, path, status, **body):
    response = client.post(f"{API}/{path}", body, "application/json")
    assert response.status_code == status, response.json()
    return response.json()


def decide(client, *series, status=201, **changes):
    versions = {one.pk: shown(client, one).get("version", "") for one in series}
    body = {"series": list(versions), "versions": versions, **changes}
    return post(client, "decisions/", status, **body)


def answer(client, decision, action, status=200, **body):
    return post(client, f"decisions/{decision['id']}/{action}/", status, **body)


def stresses(series):
    return list(series.tests.values_list("stress_range", flat=True))


def values_of(series):
    """All that is stored of a series, but the IDs of its parts."""
    document = read_documents(Series, [series.pk])[series.pk]
    for key, rows in document.items():
        if isinstance(rows, list) and key != "tests":
            document[key] = sorted(sorted((row | {"id": 0}).items()) for row in rows)
    return document
