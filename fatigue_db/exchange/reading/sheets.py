"""From a file's bytes to its sheets. The content tells the kind of file, not its name."""

from fatigue_db.exchange.decoding import MAX_FILE_BYTES, TOO_LARGE, decode
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.delimited import read_delimited
from fatigue_db.exchange.reading.exported_csv import is_exported_csv, read_exported_csv
from fatigue_db.exchange.reading.sheet import Sheet
from fatigue_db.exchange.reading.workbooks import SIGNATURES, read_workbook

OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
    b"{\\rtf": "a text processor's document",
    b"<?xml": "an XML document",
    b"<html": "a web page",
    b"<!DOCTYPE": "a web page",
}


def read_sheets(content: bytes, choices: Choices | None = None) -> list[Sheet]:
    """Every sheet, or only the chosen one. Of the choices, encoding and separator also count."""
    choices = choices or Choices()
    if len(content) > MAX_FILE_BYTES:
        raise UnreadableFileError(TOO_LARGE)
    if content.startswith(SIGNATURES):
        return read_workbook(content, choices.sheet)
    if is_exported_csv(content):
        return [read_exported_csv(content, choices.encoding)]
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise UnreadableFileError(f"This is {kind}. Save the table as CSV, xlsx, xls or ods.")
    return [read_delimited(*decode(content, choices.encoding), choices.separator)]
