"""xlsx, xls and ods."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl.comments import Comment

from fatigue_db.exchange.reading import UnreadableFileError, read_sheets, workbooks
from tests.exchange.reading.support import REPORTED, asked, complaints, inspect, read

TESTS = [["No.", "Δσ", "N", "Run-out"], [7, 132.125, 42000, False], ["1.10", 70, "4e6", True]]


def saved(save):
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def xlsx(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    return saved(book.save)


def xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for line, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(line, column, cell)
    return saved(book.save)


def ods_cell(value):
    if value is None:
        return TableCell()
    if isinstance(value, bool):
        return TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if not isinstance(value, str):
        return TableCell(valuetype="float", value=value)
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


def ods(sheets):
    """Padded to a million rows, as office programs do."""
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for cells in rows:
            table.addElement(row := TableRow())
            for value in cells or [None]:
                row.addElement(ods_cell(value))
        table.addElement(padding := TableRow(numberrowsrepeated=1_048_000))
        padding.addElement(TableCell(numbercolumnsrepeated=1024))
        book.spreadsheet.addElement(table)
    return saved(book.write)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_table_off_the_first_cell_of_a_later_sheet(write):
    moved = [[], [], *([None, None, *row] for row in TESTS)]
    content = write({"Notes": [["Rig 2"]], "Empty": [], "Data": moved})
    tests = read(content)
    assert tests.columns == {
        "specimen": ["7", "1.10"],
        "stress_range": [132.125, 70],
        "cycles": [42_000, 4e6],
        "runout": [False, True],
    }
    assert tests.lines == [4, 5]
    assert read_sheets(content)[2].rows[1] == ["", "", 7, 132.125, 42000, "FALSE"]
    assert read(content, decimal="comma").columns == tests.columns


def test_two_sheets_with_tests():
    content = xlsx({"A": TESTS, "B": TESTS[:2]})
    assert asked(content) == ["sheet"]
    assert read(content, sheet="b").lines == [2]
    with pytest.raises(UnreadableFileError, match="no sheet 'C'") as refusal:
        read(content, sheet="C")
    assert list(refusal.value.questions[0].answers) == ["A", "B"]


def test_a_hidden_sheet_yields():
    content = xlsx({"A": TESTS, "B": TESTS}, lambda b: setattr(b["B"], "sheet_state", "hidden"))
    assert "sheets not read: 'B'" in read(content).reading


def test_merged_cells():
    def merge(book):
        for cells in ("A1:D1", "A2:A3", "B2:C2", "D2:D3", "A4:A5", "B4:B5"):
            book["S"].merge_cells(cells)

    rows = [
        ["Results"],
        ["Series", "Stress [MPa]", None, "Cycles"],
        [None, "max", "min"],
        ["A", 200, 20, 1e5],
        [None, None, 100, 1e6],
    ]
    columns = read(xlsx({"S": rows}, merge)).columns
    assert (columns["series"], columns["stress_range"]) == (["A", "A"], [180, 100])


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=B2>1e6", "#FORMULA!")])
def test_an_error_is_no_empty_flag(cell, shown):
    content = xlsx({"S & N": [["Δσ", "N", "Run-out"], [70, 5e6, cell], [60, 5e6, "x"]]})
    assert complaints(content) == [(2, shown)]


def test_a_date_is_no_number():
    content = xlsx({"S": [["Δσ", "N"], [datetime.date(2024, 5, 12), 1e5]]})
    assert complaints(content) == [(2, "2024-05-12")]


def test_thousands_that_a_spreadsheet_took_for_decimals():
    content = xlsx({"S": [["Δσ", "N"], [265, 42.0], [139, 537.125], [108, "1.077.000"]]})
    assert complaints(content) == [(2, "42"), (3, "537.125")]


def test_labels_that_the_workbook_has_already_merged_are_warned_of():
    rows = [["Specimen", "Δσ", "N"], [1.1, 200, 1e5], [1.9, 150, 2e5], [1.10, 100, 9e5]]
    assert "may have been 1.10" in read(xlsx({"S": rows})).warnings[0]


def test_a_sheet_that_claims_a_million_rows():
    def format_last_cell(book):
        book["S"]["XFD1048576"].number_format = "0.00"

    assert read(xlsx({"S": TESTS}, format_last_cell)).lines == [2, 3]


def test_a_far_away_cell_spoils_only_its_sheet():
    content = xlsx({"Good": TESTS, "Far": TESTS}, lambda b: b["Far"].cell(1_048_576, 16_384, 1))
    with pytest.raises(UnreadableFileError, match=r"Sheet 'Far' .* stray cell"):
        read(content)
    assert read(content, sheet="Good").lines == [2, 3]


def test_an_archive_that_unpacks_too_far(monkeypatch):
    monkeypatch.setattr(workbooks, "LARGEST_UNPACKED", 10**6)
    file = io.BytesIO(xlsx({"S": TESTS}))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    with pytest.raises(UnreadableFileError, match="Unpacked, the workbook is larger than 1 MB"):
        read(file.getvalue())


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_half_a_workbook(write):
    content = write({"S": TESTS})
    with pytest.raises(UnreadableFileError, match="damaged"):
        read(content[: len(content) // 3])


def test_an_error_in_ods_is_no_empty_flag():
    plain = zipfile.ZipFile(io.BytesIO(ods({"S": [["Δσ", "N", "Run-out"], [70, 5e6, "#N/A"]]})))
    start = b'office:value-type="string"><text:p>#N/A'
    assert start in plain.read("content.xml")
    # As LibreOffice stores an error: an empty value beside the text that it shows.
    stored = b'office:string-value="" calcext:value-type="error" ' + start
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in plain.namelist():
            archive.writestr(name, plain.read(name).replace(start, stored))
    assert complaints(file.getvalue()) == [(2, "#N/A")]


LONG = [["Δσ", "N"], [200, 100_001], [150, 300_001], [70, 4_000_146]]


def rewritten(content, change):
    """The workbook with `change` applied to the XML of its sheets."""
    plain, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name in plain.namelist():
            is_sheet = "worksheets/sheet" in name or name == "content.xml"
            archive.writestr(name, change(plain.read(name)) if is_sheet else plain.read(name))
    return file.getvalue()


def with_formulas(formulas, heading="Run-out"):
    """As XlsxWriter saves it: a formula's result is 0, unless one is given."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([[*LONG[0], heading], *LONG[1:]]):
            sheet.write_row(row, 0, cells)
        for row, result in enumerate(formulas, start=1):
            sheet.write_formula(row, 2, f"=IF(B{row + 1}>2e6,1,0)", None, result)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        (REPORTED / "formula_never_calculated.xlsx").read_bytes(),
        with_formulas([0, 0, 0]),
        with_formulas(["", "", ""]),
        with_formulas([0, 0, 0], "Remarks"),
        with_formulas([0, 0, 0], "Ende"),
        xlsx({"S": [*LONG, ["=A4-5", "=B4*2"]]}),
        rewritten(
            with_formulas([0, 0, 1]),
            lambda xml: re.sub(rb"<f>.*?</v>", b"<f t='shared' si='0'/>", xml),
        ),
        rewritten(
            ods({"S": [["Δσ", "N", "Run-out"], [70, 5e6, None]]}),
            lambda xml: xml.replace(
                b"<table:table-cell/>", b'<table:table-cell table:formula="of:=1"/>'
            ),
        ),
    ],
    ids=[
        "reported",
        "zeros",
        "empty",
        "remarks",
        "unknown heading",
        "a whole row",
        "shared",
        "ods",
    ],
)
def test_a_formula_without_a_real_result_is_refused(content):
    with pytest.raises(UnreadableFileError, match=r"formula.* has no stored result"):
        read(content)


def test_formulas_with_results_or_without_a_bearing_are_read():
    assert read(with_formulas([0, 0, 1])).columns["runout"] == [False, False, True]
    assert read(with_formulas([0, 0, 0], "log N")).lines == [2, 3, 4]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb' r="\w+"', b"", xml),
        lambda xml: re.sub(rb'(r="\w+") t="e"', rb"t='e' \1", xml),
        lambda xml: xml.replace(b"><", b">\n  <"),
    ],
    ids=["prefix", "no references", "order and quotes", "indented"],
)
def test_an_error_is_found_however_the_xml_is_written(change):
    content = xlsx({"S": [["Δσ", "N", "Run-out"], [90, 1e5, 0], [70, 5e6, "#N/A"]]})
    assert complaints(rewritten(content, change)) == [(3, "#N/A")]


def test_the_reported_error_behind_a_prefix():
    content = (REPORTED / "prefixed_xml_error.xlsx").read_bytes()
    assert complaints(content) == [(8, "#N/A"), (9, "#N/A")]


def xls_with(change):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for line, row in enumerate(LONG):
        for column, cell in enumerate(row):
            sheet.write(line, column, cell)
    change(sheet)
    return saved(book.save)


def test_an_error_in_xls_is_no_empty_flag():
    def add_flags(sheet):
        sheet.write(0, 2, "Run-out")
        sheet.row(3).set_cell_error(2, "#DIV/0!")

    assert complaints(xls_with(add_flags)) == [(4, "#DIV/0!")]


def in_third_row(xml, old, new):
    start = [match.start() for match in re.finditer(rb"<table:table-row", xml)][2]
    return xml[:start] + xml[start:].replace(old, new, 1)


@pytest.mark.parametrize(
    "content",
    [
        xlsx({"S": LONG}, lambda book: setattr(book["S"].row_dimensions[3], "hidden", True)),
        xls_with(lambda sheet: setattr(sheet.row(2), "hidden", True)),
        rewritten(
            ods({"S": LONG}),
            lambda xml: in_third_row(xml, b"-row>", b'-row table:visibility="filter">'),
        ),
    ],
    ids=["xlsx", "xls", "ods"],
)
def test_hidden_rows_are_a_question(content):
    assert "1 hidden row, by a filter or by hand: line 3." in inspect(content).questions[0].text
    assert read(content, hidden_rows="read").lines == [2, 3, 4]
    assert read(content, hidden_rows="skip").lines == [2, 4]


def test_a_hidden_row_without_a_test_is_no_question():
    content = xlsx({"S": LONG}, lambda book: setattr(book["S"].row_dimensions[9], "hidden", True))
    assert asked(content) == []


def test_a_comment_on_a_cell_may_mark_a_runout():
    def comment(book):
        book["S"]["B2"].comment = Comment("Gauge 2 came loose", "Lab")
        book["S"]["B4"].comment = Comment("non rompue", "Lab")

    (question,) = inspect(xlsx({"S": LONG}, comment)).questions
    assert (question.key, list(question.answers)) == ("runout_lines", ["4", "none"])
    note = b"><office:annotation><text:p>run-out</text:p></office:annotation></table:table-cell>"
    content = rewritten(
        ods({"S": LONG}), lambda xml: in_third_row(xml, b'"300001"/>', b'"300001"' + note)
    )
    assert list(inspect(content).questions[0].answers) == ["3", "none"]


def test_a_unit_on_another_sheet_is_a_question():
    assert asked(xlsx({"Read me": [["All stresses in ksi"]], "Data": LONG})) == ["stress_unit"]


def test_a_block_keeps_the_title_and_the_footnote_of_its_sheet():
    rows = [["R = 0.5"], ["Smax", "N", None, "Smax (ksi)", "N"], [200, "5000000*", None, 20, 1e5]]
    tests = read(xlsx({"S": [*rows, [None, None, None, "* run-out"]]}), cells="A2:B3")
    assert (tests.columns["stress_range"], tests.columns["runout"]) == ([100], [True])
