"""The template, filled in as people do."""

import io
import math

import openpyxl
import pytest
from odf import opendocument, table, text

from fatigue_db.catalogue.models import Detail
from fatigue_db.exchange.formats.write_xlsx import write_template
from fatigue_db.exchange.reading import read_tests
from fatigue_db.records.models import Series
from tests.exchange.formats.support import exported, import_bundle, read

TEST = {"series": "A", "stress_range": 100, "cycles": 500_000}


@pytest.fixture(scope="module")
def template(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock():
        return b"".join(write_template())


@pytest.fixture
def book(db, template):
    book = openpyxl.load_workbook(io.BytesIO(template))
    add(book["Sources"], source="Mo23", title="Trials", authors="Moser, A.", year="2023")
    add(book["Series"], series="A", sources="mo23")
    return book


def headings(sheet):
    return [cell.value.split(" [")[0] for cell in sheet[1]]


def add(sheet, **values):
    assert set(values) <= set(headings(sheet))
    sheet.append([values.get(name) for name in headings(sheet)])


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def offered(book, sheet, name):
    cell = f"{openpyxl.utils.get_column_letter(headings(book[sheet]).index(name) + 1)}2"
    (rule,) = (rule for rule in book[sheet].data_validations.dataValidation if cell in rule.sqref)
    lists, cells = rule.formula1.split("!")
    return [row[0].value for row in book[lists][cells.replace("$", "")]]


def test_it_explains_and_offers_lists(book):
    assert offered(book, "Series", "detail") == [*Detail.objects.values_list("code", flat=True)]
    assert offered(book, "Tests", "runout") == ["yes", "no"]
    assert "HFMI" in offered(book, "Series", "post_treatment_3_treatment")
    assert "twice the amplitude" in book["Tests"]["D1"].comment.text
    assert book["Tests"]["D1"].value == "stress_range [MPa]"
    assert book["Series"].column_dimensions["A"].number_format == "@"
    assert book["Tests"].column_dimensions["A"].number_format == "@"


def test_an_export_has_its_layout(book):
    export = openpyxl.load_workbook(io.BytesIO(exported("xlsx")))
    assert export.sheetnames == book.sheetnames
    for name in ("Sources", "Series", "Tests", "Previous evaluations"):
        more = set(headings(export[name])) - set(headings(book[name]))
        assert more <= {"origin", "picture", "detail_slope"}


def test_sloppy_entries_are_imported(book):
    add(book["Sources"], source=2, title="More", kind="Journal article", doi="-")
    add(
        book["Series"],
        series=" B ",
        sources="2, Mo23",
        detail="8,5–1",
        primary="ja",
        corrosive="-",
        radioactive=False,
        temperature="−20,5",
        material_2_family="Stainless Steel",
        material_3_family="-",
        post_treatment_1_treatment="as welded",
        property_plate_thickness="12,5",
    )
    tests = book["Tests"]
    add(tests, series="b", specimen=7, stress_range="132,5", cycles="1.077.000", stress_ratio="0,1")
    tests.append([" "])
    add(tests, series="B", stress_range=80, cycles_n4="42.000", failure_location="Wurzel")
    add(tests, series="B", stress_range=70, cycles_n4="5e6", runout="x", stress_ratio="∞")
    add(tests, series="B", stress_range=60, cycles=">1e7", read_from="Fig. 3")
    add(tests, series="B", stress_range=50, cycles_n6=2e7, retested="Y")
    add(book["Previous evaluations"], series="B", source="MO23", strength_95="71,2")
    bundle = read(saved(book))
    assert (bundle.errors, bundle.warnings) == ([], [])
    import_bundle(bundle, "template")

    series = Series.objects.get(name="B")
    assert [source.title for source in series.cited_sources] == ["More", "Trials"]
    assert (series.detail.code, series.temperature) == ("8.5-1", -20.5)
    assert (series.primary, series.corrosive, series.radioactive) == (True, None, False)
    assert [*series.materials.values_list("position", "family")] == [(1, "stainless steel")]
    assert series.post_treatments.get().treatment == "none"
    assert series.property_values.get().value == 12.5
    assert series.previous_evaluations.get().strength_95 == 71.2
    names = ("stress_range", "stress_ratio", "cycles_n0", "cycles_n4", "cycles_n6", "runout")
    assert [*series.tests.values_list(*names)] == [
        (132.5, 0.1, 1_077_000, None, None, False),
        (80, None, None, 42_000, None, False),
        (70, math.inf, None, None, 5_000_000, True),
        (60, None, None, None, 10_000_000, True),
        (50, None, None, None, 20_000_000, True),
    ]
    assert series.tests.get(failure_location="weld root").stress_range == 80
    assert series.tests.first().specimen == "7"


@pytest.mark.parametrize(
    ("values", "problem"),
    [
        ({"stress_range": "1oo"}, "stress_range [MPa]: '1oo' is not a number."),
        ({"stress_range": None}, "stress_range: the empty cell needs a stress range"),
        ({"stress_range": "132.500"}, "stress_range [MPa]: '132.500' may mean 132.5 or 132,500."),
        ({"cycles": "42.000"}, "cycles: '42.000' may mean 42 or 42,000."),
        ({"cycles": 1.077}, "cycles: '1.077' is not a whole number"),
        ({"cycles": None}, "cycles: the empty cell needs a count"),
        ({"cycles": ">5e6", "runout": "no"}, "runout: 'no' contradicts the run-out under cycles."),
        ({"runout": "maybe"}, "runout: 'maybe' is not yes or no."),
        ({"runout": "?"}, "runout: '?' is not yes or no."),
        ({"remarks": "Durchläufer"}, "remarks: 'Durchläufer' may mean a run-out."),
        ({"stress_ratio": 1}, "stress_ratio: '1' is not a stress ratio"),
        ({"failure_location": "toe and root"}, "failure_location: 'toe and root' is not weld toe"),
        ({"specimen": "#REF!"}, "specimen: '#REF!' is a spreadsheet's error."),
        ({"series": "C"}, "series: 'C' is the key of no series"),
    ],
)
def test_a_problem_is_named_by_sheet_line_column_and_value(book, values, problem):
    add(book["Tests"], **TEST | values)
    (found,) = read(saved(book)).errors
    assert found.startswith(f"Sheet 'Tests', line 2, column {problem}")


def test_columns_and_sheets_may_be_deleted_moved_and_added(book):
    for name in ("About", "Tests", "Lists", "Previous evaluations"):
        del book[name]
    tests = book.create_sheet("tests")
    for row in (["N4 [cycles]", "Oven", "Stress range", "series"], [5e5, "no. 2", 100, "A"]):
        tests.append(row)
    book["Series"].cell(1, 200, "Rig")
    book["Series"].cell(2, 200, "Amsler")
    bundle = read(saved(book))
    assert bundle.series[0].tests == [{"cycles_n4": 500_000, "stress_range": 100, "runout": False}]
    assert bundle.series[0].values == {"name": "A", "extra": {"Rig": "Amsler"}}
    assert "Sheet 'tests': unknown columns, not imported: Oven." in bundle.warnings


def test_a_second_sheet_of_nearly_the_same_name_is_not_passed_over_in_silence(book):
    add(book["Tests"], **TEST)
    book.copy_worksheet(book["Tests"]).title = "Tests+"
    assert "Sheets not imported: 'Tests+'." in read(saved(book)).warnings


@pytest.mark.parametrize(
    ("cell", "heading"), [("D1", "stress_range [ksi]"), ("D1", "Amplitude"), ("M1", "failed")]
)
def test_a_heading_with_another_meaning_is_refused(book, cell, heading):
    add(book["Tests"], **TEST, runout="yes")
    book["Tests"][cell] = heading
    assert heading in " ".join(read(saved(book)).errors)


def test_a_key_used_twice_is_refused(book):
    add(book["Series"], series="a", name="Another")
    assert "'a' is another series' key" in read(saved(book)).errors[0]


def test_saved_as_ods(book):
    add(book["Tests"], **TEST | {"specimen": "1.10", "stress_range": "99,5"})
    document = opendocument.OpenDocumentSpreadsheet()
    for name in ("About", "Sources", "Series", "Tests"):
        document.spreadsheet.addElement(sheet := table.Table(name=name))
        for values in book[name].values:
            sheet.addElement(row := table.TableRow())
            for value in values:
                row.addElement(cell := table.TableCell(valuetype="string"))
                cell.addElement(text.P(text="" if value is None else str(value)))
    file = io.BytesIO()
    document.write(file)
    assert read(file.getvalue()).series[0].tests == [
        {"specimen": "1.10", "stress_range": 99.5, "cycles_n0": 500_000, "runout": False}
    ]


def test_it_can_be_evaluated_without_importing(book):
    add(book["Tests"], **TEST)
    add(book["Tests"], **TEST | {"cycles": 5e6, "runout": "ja"})
    tests = read_tests(saved(book))
    assert (tests.columns["cycles"], tests.columns["runout"]) == ([5e5, 5e6], [False, True])
