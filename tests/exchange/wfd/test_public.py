"""The real workbook. The figures are those of an independent count."""

import pytest

from benchmarks import mapping
from fatigue_db.exchange.datasets.wfd import read_wfd
from fatigue_db.exchange.reading.sheets import read_sheets
from tests.exchange.wfd.support import broken_rules
from tests.support import ROOT


@pytest.fixture(scope="module")
def sheets(public):
    return read_sheets((public / "Weld-Fatigue-Database.xlsx").read_bytes())


@pytest.fixture(scope="module")
def bundle(sheets):
    return read_wfd(sheets)


@pytest.mark.parametrize("sample", [1, 2])
def test_the_mapping_has_the_published_error_rates(bundle, sample):
    assert list(mapping.labels(sample)) == mapping.draw(bundle.series, sample)
    page = (ROOT / "docs" / "weld-workbook.md").read_text(encoding="utf-8")
    tallies = mapping.measure(bundle.series, sample).values()
    wrong = " | ".join(mapping.share(tally.wrong, tally.mapped) for tally in tallies)
    missed = " | ".join(mapping.share(tally.missed, tally.labelled) for tally in tallies)
    assert f"| {sample}, wrong | {wrong} |\n| {sample}, missed | {missed} |" in page


def test_the_unchanged_workbook(sheets, bundle):
    assert (bundle.errors, broken_rules(bundle)) == ([], [])
    assert len({source.origin for source in bundle.sources}) == len(bundle.sources) == 1353
    assert len({series.origin for series in bundle.series}) == len(bundle.series) == 4753

    read = {
        line: (
            s.values["name"],
            t.get("cycles_n0") or t["cycles_n6"],
            t["stress_range"],
            t["runout"],
        )
        for s in bundle.series
        for line, t in zip(s.test_lines, s.tests, strict=True)
    }
    rows = next(sheet.rows for sheet in sheets if sheet.name == "S-N")
    given = [(f"WFD {key:.0f}", life, stress, flag == 1) for key, life, stress, flag in rows[1:]]
    assert [read[line] for line in sorted(read)] == given
    assert (len(given), sum(row[3] for row in given)) == (45_315, 2911)

    doubts = [test.get("doubt", "") for series in bundle.series for test in series.tests]
    stops = [f"exactly {cycles:,} cycles" for cycles in (2_000_000, 5_000_000, 10_000_000)]
    assert sum(any(stop in doubt for stop in stops) for doubt in doubts) == 81
    assert sum("above 2,000 MPa" in doubt for doubt in doubts) == 78
    assert sum("repeats line" in doubt for doubt in doubts) == 92
    warnings = " ".join(bundle.warnings)
    assert "7,293 tests in 772 series" in warnings
    assert "2,180 tests in 272 series" in warnings
