"""Detects a file's format from its content, and reads it into sheets."""

from fatigue_db.exchange.decoding import MAX_FILE_BYTES, TOO_LARGE, decode
from fatigue_db.exchange.errors import UnreadableFileError
from fatigue_db.exchange.reading.choices import Choices
from fatigue_db.exchange.reading.delimited import read_delimited
from fatigue_db.exchange.reading.exported_csv import is_exported_csv, read_exported_csv
from fatigue_db.exchange.reading.own_layout import DERIVATION, IS_A_DERIVATION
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
    """Read the cells of a file, without interpreting them.

    Parameters
    ----------
    content : bytes
        A CSV or text file, or an xlsx, xls or ods workbook, of at most 50 MB.
    choices : Choices, optional
        Only its `sheet`, `encoding` and `separator` are used.

    Returns
    -------
    list of Sheet
        Every sheet of a workbook, or only the chosen one. A text file gives one sheet.

    Raises
    ------
    UnreadableFileError
        If the file is too large, damaged or in another format, or lacks the chosen sheet.
    """
    choices = choices or Choices()
    if len(content) > MAX_FILE_BYTES:
        raise UnreadableFileError(TOO_LARGE)
    if content.startswith(SIGNATURES):
        return read_workbook(content, choices.sheet)
    if is_exported_csv(content):
        return [read_exported_csv(content, choices.encoding)]
    if content.startswith(f'{{"format":"{DERIVATION}"'.encode()):
        raise UnreadableFileError(IS_A_DERIVATION)
    for signature, kind in OTHER_FORMATS.items():
        if content.startswith(signature):
            raise UnreadableFileError(f"This is {kind}. Save the table as CSV, xlsx, xls or ods.")
    return [read_delimited(*decode(content, choices.encoding), choices.separator)]
