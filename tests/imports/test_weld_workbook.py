"""The open weld workbook, from the file to the database."""

import json
from collections import Counter

import pytest
from python_calamine import CalamineWorkbook

from fatigue_db.duplicates.models import Pair
from fatigue_db.records.models import FatigueTest, Series
from tests.exchange.wfd.support import saved, sheets
from tests.imports.support import holdings
from tests.support import series_named


def test_a_later_edition_adds_only_its_new_series(send):
    tables = sheets()
    assert send(saved(tables))["counts"] == {"sources": 1, "series": 1, "tests": 3, "runouts": 1}
    tables["S-N"].append([8, 1000, 2500, 0])
    assert send(saved(tables))["counts"] == {"sources": 0, "series": 1, "tests": 1, "runouts": 0}
    assert "above 2,000 MPa" in series_named("WFD 8").tests.get().doubt


@pytest.mark.parametrize(
    ("texts", "cause"),
    [({"Title": "-"}, "column title, empty"), ({"Year": "in press"}, "column year, 'in press'")],
)
def test_a_bad_source_is_named_once(send, texts, cause):
    (problem,) = send(saved(sheets(texts)))["problems"]
    assert problem.startswith(f"Sheet 'parameter', line 3, {cause}")


def test_the_unchanged_workbook(public, run, api):
    path = public / "Weld-Fatigue-Database.xlsx"
    answer = json.loads(run(path, "--json")[1])
    assert answer["counts"] == {"sources": 1353, "series": 4753, "tests": 45_315, "runouts": 2911}
    for sheet in ("L-N", "ε-N"):
        assert any(f"{sheet!r} is not imported" in text for text in answer["warnings"][:10])

    rows = CalamineWorkbook.from_path(str(path)).get_sheet_by_name("S-N").to_python()[1:]
    given = Counter((f"WFD {key:.0f}", stress, life, flag == 1) for key, life, stress, flag in rows)
    series = Series.objects.filter(name__startswith="WFD ", primary=False, detail=None)
    tests = FatigueTest.objects.filter(series__in=series).values_list(
        "series__name", "stress_range", "cycles_n0", "cycles_n6", "runout"
    )
    assert Counter((name, s, n0 or n6, runout) for name, s, n0, n6, runout in tests) == given
    assert api.get("/api/v1/tests/?stress_range=2001..").json()["count"] == 78
    assert api.get("/api/v1/tests/?stress_range=2001..&doubtful=no").json()["count"] == 0

    pairs = set(Pair.objects.values_list("first__name", "second__name"))
    assert pairs >= {
        ("Cover plate end 1", "WFD 1577"),
        ("Q_WG_KMW_B", "WFD 3067"),
        ("WFD 4986", "WFD 5421"),
    }

    before = holdings()
    assert json.loads(run(path, "--json")[1])["already_there"] == answer["counts"]
    assert holdings() == before
