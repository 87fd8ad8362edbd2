import pytest

from fatigue_db.catalogue.models import Detail
from fatigue_db.history.recording import recording
from fatigue_db.records.models import Series


@pytest.fixture
def series_of(db):
    """Makes a series of three failures, with numbers by symbol and choices by key."""

    @recording()
    def make(code, **values):
        detail = Detail.objects.get(code=code)
        series = Series.objects.create(name=f"Made {Series.objects.count()}", detail=detail)
        by_symbol = {entry.symbol: entry for entry in detail.properties}
        by_key = {entry.key: entry for entry in detail.choice_properties}
        for name, value in values.items():
            if isinstance(value, str):
                series.property_choices.create(definition=by_key[name], value=value)
            else:
                series.property_values.create(definition=by_symbol[name], value=value)
        for stress, cycles in ((200, 110_000), (150, 300_000), (100, 900_000)):
            series.tests.create(stress_range=stress, cycles_n4=cycles)
        return series

    return make
