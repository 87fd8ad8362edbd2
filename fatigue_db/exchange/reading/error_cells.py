"""Finds workbook cells that contain an error value, or a formula that was never calculated.

The workbook library (calamine) returns them as empty, and an empty run-out flag would be read as a
failure.
"""

import html
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

from fatigue_db.exchange.reading.sheet import LARGEST_UNPACKED

# Raised when a part is missing, damaged or encrypted. Reporting that is left to the library.
NOT_THAT_KIND = (KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
ODS_MARK = b'calcext:value-type="error"'
ODS_ERROR = re.compile(rb"<table:table-cell (?=[^<>]*" + ODS_MARK + rb")[^<>]*?(/?>)")
NOT_CALCULATED = "#FORMULA!"
CHUNK = 4_000_000
# Two patterns, because one that starts with fixed text is searched many times faster.
SIGNS = (re.compile(rb't="e"'), re.compile(rb"</f>(?!<v>[^<])"))
CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)(?<!/)>((?:<f[^<]*(?:</f>)?)?)(?:<v>([^<]*))?'
)


def with_ods_errors_as_text(content: bytes) -> bytes:
    """Return an ods workbook with its error cells turned into text cells.

    Any other file is returned unchanged.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            with archive.open("content.xml") as part:
                cells = part.read(LARGEST_UNPACKED)
            if ODS_MARK not in cells:
                return content
            rewritten = io.BytesIO()
            with zipfile.ZipFile(rewritten, "w") as copy:
                for name in ("mimetype", "META-INF/manifest.xml"):
                    with archive.open(name) as part:
                        copy.writestr(name, part.read(CHUNK))
                copy.writestr("content.xml", ODS_ERROR.sub(_as_text_cell, cells))
            return rewritten.getvalue()
    except NOT_THAT_KIND:
        return content


def _as_text_cell(tag: re.Match[bytes]) -> bytes:
    repeats = re.search(rb' table:number-columns-repeated="\d+"', tag[0])
    return (
        b'<table:table-cell office:value-type="string"' + (repeats[0] if repeats else b"") + tag[1]
    )


def xlsx_errors(content: bytes, names: set[str]) -> Iterator[tuple[str, int, int, str]]:
    """Yield (sheet name, line, column from 0, error text) for each error in the sheets `names`."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for name, path in _sheet_paths(archive):
                if name in names:
                    with archive.open(path) as part:
                        yield from ((name, *cell) for cell in _sheet_errors(part))
    except NOT_THAT_KIND:
        return


def _sheet_paths(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    """Yield each sheet's name and its path in the archive."""
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link["Id"]: link["Target"] for link in links}
    for sheet in _elements(archive, "xl/workbook.xml", "sheet"):
        target = targets[sheet["id"]]
        yield sheet["name"], target[1:] if target.startswith("/") else f"xl/{target}"


def _elements(archive: zipfile.ZipFile, path: str, tag: str) -> Iterator[dict[str, str]]:
    """Yield the attributes of each `tag` element in the XML file at `path`."""
    with archive.open(path) as part:
        text = part.read(CHUNK).decode(errors="replace")
    for element in re.findall(rf"<{tag} [^<]*", text):
        pairs = re.findall(r'\b(\w+)="([^"]*)"', element)
        yield {name: html.unescape(value) for name, value in pairs}


def _sheet_errors(part: IO[bytes]) -> Iterator[tuple[int, int, str]]:
    """Yield (line, column from 0, error text) for each error cell in a sheet's XML."""
    remainder = b""
    while chunk := part.read(CHUNK):
        rows, _, remainder = (remainder[-CHUNK:] + chunk).rpartition(b"</row>")
        if not any(sign.search(rows) for sign in SIGNS):
            continue
        for column, line, attributes, formula, value in CELL.findall(rows):
            if b't="e"' in attributes:
                yield int(line), _column_index(column), value.decode(errors="replace") or "#N/A"
            elif formula and not value and b't="str"' not in attributes:
                yield int(line), _column_index(column), NOT_CALCULATED


def _column_index(name: bytes) -> int:
    """Return the index from 0 of a column name such as b"AB"."""
    number = 0
    for letter in name:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
