"""The symbol on a pair's diagram, and the scan as a first command."""

import json

import pytest

from fatigue_db.catalogue.models import Detail
from fatigue_db.cli import main
from fatigue_db.records.models import Series
from tests.support import page_of


@pytest.mark.parametrize(("shear_count", "symbol"), [(0, "Δσ"), (1, "Δσ"), (2, "Δτ")])
def test_a_pair_of_shear_series_is_labelled_so(reader, pair, shear_count, symbol):
    ids = [pair.first_id, pair.second_id][:shear_count]
    Series.objects.filter(pk__in=ids).update(detail=Detail.objects.filter(stress_kind="shear")[0])
    figure = json.loads(page_of(reader.get(pair.get_absolute_url())).find(id="figure").string)
    assert symbol in figure["layout"]["yaxis"]["title"]["text"]


def test_the_scan_prepares_the_database_first(monkeypatch):
    steps = []
    monkeypatch.setattr("fatigue_db.cli.startup.prepare_database", lambda: steps.append("tables"))
    monkeypatch.setattr("fatigue_db.cli.startup.execute_from_command_line", steps.append)
    main(["find_duplicates"])
    assert steps == ["tables", ["fatigue-db", "find_duplicates"]]
