"""Files to import, and what the database holds afterwards."""

from django.core.files.uploadedfile import SimpleUploadedFile

from fatigue_db.duplicates.models import Pair
from fatigue_db.history.models import Change
from fatigue_db.imports.models import ImportedRecord
from fatigue_db.imports.submission import SMALL_FILE
from fatigue_db.records.models import FatigueTest, Series, Source
from tests.support import ROOT

INPUTS = ROOT / "tests" / "exchange" / "reading" / "inputs"
# These resemble no starter series.
OWN = b"Stress range,Cycles,Run-out\n411,31007,no\n333,88001,no\n287,190003,no\n61,7000000,yes\n"
ADDS_OWN = "1 source, 1 series and 4 tests (3 failures, 1 run-out)."
UNCLEAR = OWN.replace(b"Stress range", b"Stress")
# Too large to be run inside its request.
LARGE = OWN + b"\n" * SMALL_FILE


def upload(content=OWN, name="own.csv"):
    return SimpleUploadedFile(name, content)


def holdings():
    models = (Source, Series, FatigueTest, Change, Pair, ImportedRecord)
    return {model.__name__: model.objects.count() for model in models}


def stresses_of(name):
    return list(Series.objects.get(name=name).tests.values_list("stress_range", flat=True))
