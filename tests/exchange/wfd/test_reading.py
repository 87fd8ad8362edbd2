"""The workbook's layout, and editions that differ from it."""

import pytest

from tests.exchange.wfd.support import broken_rules, data_set, read, sheets

TEXTS = {
    "Base Material": "S355J2 plate",
    "Base Yield Strength (MPa)": "380–410",
    "Base Ultimate Tensile Strength (MPa)": "520",
    "Weld Material": "G3Si1 wire",
    "Processing": "Toe grinding, then HFMI",
    "Welding Joint": "Transverse stiffener with fillet welds",
    "Welding Method": "MAG",
    "Fatigue Specimen Thickness (mm)": "12.5 mm",
    "Fatigue Test Type": "Axial, constant amplitude",
    "Fatigue Test Temperature (°C)": "−40",
    "Fatigue Test Environment": "Sea water",
    "Load Ratio": "−1",
    "Frequency (Hz)": "5-12",
    "Failure Location": "Weld toe",
    "Residual Stress": "=about 200 MPa",
}


def test_a_data_set_becomes_a_series_with_its_source_and_tests():
    bundle = read(sheets(TEXTS))
    (source,), (series,) = bundle.sources, bundle.series
    assert (bundle.errors, broken_rules(bundle)) == ([], [])
    assert (source.origin, series.origin) == ("wfd:10.1234/made.up", "wfd:10.1234/made.up#7")
    assert (source.values["doi"], source.values["year"]) == ("10.1234/Made.Up", 2011)
    assert (series.sources, series.detail) == ([source.key], None)
    values = dict(series.values)
    extra = values.pop("extra")
    assert extra.items() >= TEXTS.items()
    assert "Fatigue Test Control" not in extra
    assert "Deng, Luo, Gong, Liu, Zhang and Wang" in extra["Collection"]
    assert "10.6084/m9.figshare.29254265.v2, CC BY 4.0" in values.pop("remarks")
    assert values.pop("description").startswith("Transverse stiffener with fillet welds; S355J2")
    assert values == {
        "name": "WFD 7",
        "primary": False,
        "joint_type": "transverse attachment",
        "weld_shape": "fillet",
        "filler": "G3Si1 wire",
        "loading": "axial",
        "constant_amplitude": True,
        "frequency_min": 5,
        "frequency_max": 12,
        "temperature": -40,
        "corrosive": True,
        "environment": "Sea water",
    }
    strengths = {"yield_min": 380, "yield_max": 410, "tensile_min": 520, "tensile_max": 520}
    assert series.parts == {
        "materials": [{"family": "steel", "grade": "S355J2 plate", **strengths}],
        "post_treatments": [{"treatment": "ground"}, {"treatment": "HFMI"}],
        "weld_runs": [{"process": "135"}],
    }
    assert series.properties == {"plate_thickness": 12.5}
    failure = {"runout": False, "stress_ratio": -1, "failure_location": "weld toe"}
    assert series.tests == [
        {"stress_range": 210, "cycles_n0": 120_000, **failure},
        {"stress_range": 150, "cycles_n0": 640_000, **failure},
        {"stress_range": 90, "cycles_n6": 5_000_000, "runout": True, "stress_ratio": -1},
    ]
    assert (series.test_sheet, series.test_lines) == ("S-N", [2, 3, 4])
    assert bundle.reading.endswith("Stress ranges in MPa, as given; 2 failures, 1 run-out.")


def test_what_is_not_reported_stays_unknown():
    (series,) = read(sheets()).series
    assert set(series.values) == {"name", "primary", "remarks", "extra"}
    assert (series.parts, series.properties) == ({}, {})


def test_all_that_is_not_imported_is_reported():
    tables = sheets() | {"Notes": [["Read me"]]}
    tables["parameter"].append(data_set(10))
    assert read(tables).warnings[1:] == [
        "Sheet 'L-N' is not imported: it holds load ranges, not stresses (2 tests in 1 series).",
        "Sheet 'ε-N' is not imported: it holds strain ranges, not stresses (1 test in 1 series).",
        "Sheet 'Notes' is not imported: its layout is not known (1 row).",
        "Not imported, for lack of tests: 1 data set, from dataset_id 10.",
    ]


def test_a_life_is_rounded_and_says_so():
    bundle = read(sheets(points=[(1234.6, 300.25, 0)]))
    (test,) = bundle.series[0].tests
    assert (test["cycles_n0"], test["stress_range"]) == (1235, 300.25)
    assert test["remarks"] == "Rounded from 1234.6 cycles."
    assert "rounded to whole cycles in 1 line: 2." in bundle.warnings[1]


def test_moved_and_added_columns_and_numbers_as_text_read_the_same():
    tables = sheets(TEXTS)
    _, *rows = tables["parameter"]
    tables["parameter"] = [["Humidity" if row is rows[0] else "55", *row[::-1]] for row in rows]
    tables["S-N"] = [[str(cell).upper() for cell in row[::-1]] for row in tables["S-N"]]
    (moved,), (usual,) = read(tables).series, read(sheets(TEXTS)).series
    assert moved.values["extra"].pop("Humidity") == "55"
    assert (moved.values, moved.tests, moved.origin) == (usual.values, usual.tests, usual.origin)


def test_a_text_too_long_for_its_field_is_kept_in_the_extra_values():
    bundle = read(sheets({name: f"{text} " * 300 + "end" for name, text in TEXTS.items()}))
    assert broken_rules(bundle) == []
    assert bundle.series[0].values["extra"]["Base Material"].endswith("plate end")


def test_other_workbooks_are_left_to_other_readers():
    assert read({"S-N": sheets()["S-N"]}) is None
    assert read({"parameter": [["dataset_id", "Title"], [1, "x"]], "S-N": sheets()["S-N"]}) is None


@pytest.mark.parametrize(
    ("sheet", "row", "column", "cell", "cause"),
    [
        ("S-N", 0, 2, "Stress Amplitude (MPa)", "line 1 lacks 'Stress Range (MPa)'"),
        ("S-N", 0, 3, "Failure", "line 1 lacks 'Runout'"),
        ("S-N", 0, 0, "id", "needs a sheet 'S-N'"),
        ("S-N", 1, 4, "amplitude", "a new column, 'Column 5'"),
        ("S-N", 1, 3, 2, "line 2, column 'Runout': '2' is not 0 (failure) or 1"),
        ("S-N", 1, 3, "", "line 2, column 'Runout': '' is not"),
        ("S-N", 2, 2, 0, "line 3, column 'Stress Range (MPa)': '0' is not"),
        ("S-N", 2, 1, "1,200", "line 3, column 'Fatigue Life': '1,200' is not"),
        ("S-N", 2, 0, 7.5, "line 3, column 'dataset_id': '7.5' is not"),
        ("S-N", 2, 0, 70, "line 3: sheet 'parameter' has no dataset_id 70"),
        ("parameter", 1, 7, "Base Yield Strength (ksi)", "lacks 'Base Yield Strength (MPa)'"),
        ("parameter", 1, 22, "Title", "has the heading 'title' more than once"),
        ("parameter", 3, 0, 7, "line 4 repeats dataset_id 7 of line 3"),
    ],
)
def test_an_edition_that_does_not_fit_is_refused(sheet, row, column, cell, cause):
    tables = sheets()
    tables[sheet][row][column : column + 1] = [cell]
    assert cause in " ".join(read(tables).errors)


def test_two_papers_under_one_doi_are_refused():
    tables = sheets({"Title": "Another paper"})
    tables["S-N"].append([8, 1000, 200, 0])
    assert read(tables).errors == [
        "Sheet 'parameter', line 4 has the DOI of line 3, but another title."
    ]
