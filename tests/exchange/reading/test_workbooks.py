"""xlsx, xls and ods."""

import datetime
import io
import zipfile

import openpyxl
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from fatigue_db.exchange.reading import UnreadableFileError, read_sheets, workbooks
from tests.exchange.reading.support import asked, complaints, read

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
