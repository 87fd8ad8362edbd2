"""Data and steps that the tests of the design pages share."""

import math

from fatigue_db.history.recording import recording
from fatigue_db.records.models import Series, Source
from tests.support import ROOT, filled_in, page_of

SPECTRUM = (ROOT / "examples" / "spectrum.csv").read_text()
# Straight lines to σa = 400 MPa, εa = 0.004 and σm = 50 MPa at the toe.
PATH = (ROOT / "examples" / "hot_spot_path.csv").read_text()
STEEL = {"modulus": 186_000, "hardening_coefficient": 1400, "hardening_exponent": 0.26}
PARAMETER = math.sqrt((400 + 0.69 * 50) * 0.004 * 186_000)
LIFE = (2422.2 / PARAMETER) ** 3.8341
# Half of the cycles at the largest range and half at half of it: v³ = (1 + 1/8) / 2.
HALVES, FULLNESS = "1: 500; 0.5: 500", 0.5625 ** (1 / 3)


def send(client, address, before=None, **values):
    """Fills in the page's form, or that of an earlier answer."""
    form = filled_in(before or page_of(client.get(address)))
    return page_of(client.post(address, form | values))


@recording()
def add_series(name, stress, cycles, **values):
    series = Series.objects.create(name=name, **values)
    series.sources.add(Source.objects.first())
    for stress_range, life in zip(stress, cycles, strict=True):
        series.tests.create(stress_range=stress_range, cycles_n4=life, stress_ratio=0.1)
    return series
