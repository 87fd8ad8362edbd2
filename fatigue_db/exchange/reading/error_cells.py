"""Finds what the workbook library (calamine) does not tell: errors, hidden rows and comments.

It returns an error value, or a formula that was never calculated, as an empty cell or as 0. Either
would make a run-out a failure.
"""

import html
import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO

from fatigue_db.exchange.reading.sheet import LARGEST_UNPACKED, MAX_ROWS, column_index

# Raised when a part is missing, damaged or encrypted. Reporting that is left to the library.
NOT_THAT_KIND = (KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)
ODS_MARK = b'calcext:value-type="error"'
ODS_ERROR = re.compile(rb"<table:table-cell (?=[^<>]*" + ODS_MARK + rb")[^<>]*?(/?>)")
NOT_CALCULATED = "#FORMULA!"
CHUNK = 4_000_000
# Several patterns, because one that starts with fixed text is searched many times faster.
SIGNS = (re.compile(rb"""t=["']e["']"""), re.compile(rb"<f[ >/]"), re.compile(rb"hidden=.[1t]"))
# A row's start tag, or a cell with its attributes, its formula and its stored result.
CELL = re.compile(
    rb"<row\b([^<>]*)>|<c\b([^<>]*?)(?:/>|>\s*+(<f\b[^<>]*?(?:/>|>[^<]*+</f>))?\s*+"
    rb"(<v\b[^<>]*?(?:/>|>([^<]*+)))?(<is\b)?)"
)
PREFIX = re.compile(rb"<(/?)\w{1,20}:(?=\w)")
REFERENCE = re.compile(rb"""\br=["']([A-Z]{0,3})(\d{1,7})["']""")
ODS_TAG = re.compile(
    rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*|/)?>"
    rb"(?:<office:annotation\b[^<>]*>((?:(?!</?office:annotation).){0,5000}+))?",
    re.DOTALL,
)


@dataclass
class Unseen:
    """What the library does not tell of a sheet.

    `errors` has the text of each error by line and column from 0, and `comments` is keyed by line.
    """

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    comments: dict[int, str] = field(default_factory=dict)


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


# Earlier releases called this; the reader itself calls `unseen_in`.
def xlsx_errors(content: bytes, names: set[str]) -> Iterator[tuple[str, int, int, str]]:
    """Yield (sheet name, line, column from 0, error text) for each error in the sheets `names`."""
    for name, unseen in unseen_in(content, names).items():
        yield from ((name, *place, error) for place, error in unseen.errors.items())


def unseen_in(content: bytes, names: set[str]) -> dict[str, Unseen]:
    """Return what the library does not tell of the sheets `names` of an xlsx or ods workbook."""
    found: dict[str, Unseen] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "content.xml" in archive.namelist():
                return _unseen_in_ods(archive.read("content.xml"))
            book = next(_targets(archive, "", "officeDocument"), ("", "xl/workbook.xml"))[1]
            paths = dict(_targets(archive, book, "worksheet"))
            settings = next(_elements(archive, book, "calcPr"), {})
            awaits_calculation = settings.get("fullCalcOnLoad") in ("1", "true")
            for sheet in _elements(archive, book, "sheet"):
                if sheet["name"] in names and (path := paths.get(sheet["id"])):
                    with archive.open(path) as part:
                        found[sheet["name"]] = _unseen_in_sheet(part, awaits_calculation)
                    for _, comments in _targets(archive, path, "comments"):
                        found[sheet["name"]].comments = _comments(archive.read(comments))
    except NOT_THAT_KIND:
        pass
    return found


def _targets(archive: zipfile.ZipFile, path: str, kind: str) -> Iterator[tuple[str, str]]:
    """Yield the ID and the path of each part of this kind that the part `path` links to."""
    folder, name = posixpath.split(path)
    links = posixpath.join(folder, "_rels", f"{name}.rels")
    for link in _elements(archive, links, "Relationship") if links in archive.namelist() else ():
        if link["Type"].endswith(f"/{kind}"):
            yield link["Id"], posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")


def _elements(archive: zipfile.ZipFile, path: str, tag: str) -> Iterator[dict[str, str]]:
    """Yield the attributes of each `tag` element in the XML file at `path`."""
    with archive.open(path) as part:
        text = PREFIX.sub(rb"<\1", part.read(CHUNK))
    return map(_attributes, re.findall(rb"<%b\s[^<]*" % tag.encode(), text))


def _attributes(tag: bytes) -> dict[str, str]:
    """Return a tag's attributes, by their names without a prefix."""
    pairs = re.findall(
        r"""(?<![\w-])([\w-]++)=(?:"([^"]*+)"|'([^']*+)')""", tag.decode(errors="replace")
    )
    return {name: html.unescape(one or other) for name, one, other in pairs}


def _unseen_in_sheet(part: IO[bytes], awaits_calculation: bool) -> Unseen:
    """Return the errors and hidden rows in the XML of a sheet.

    A program that cannot calculate stores 0 for each formula, and asks for the workbook to be
    calculated when it is opened. So a column whose formulas all give 0 then has no results.
    """
    unseen, line, column = Unseen(), 0, 0
    zeros: dict[tuple[int, int], str] = {}
    calculated = set()
    for rows in _whole_rows(part):
        if not any(sign.search(rows) for sign in SIGNS):
            last = REFERENCE.search(rows, max(rows.rfind(b"<row"), 0))
            line = int(last[2]) if last else line + rows.count(b"<row")
            continue
        for match in CELL.finditer(rows):
            row, attributes, formula, result, value, text = match.groups()
            # Rows and cells without a reference follow the one before.
            reference = REFERENCE.search(attributes if row is None else row)
            if row is not None:
                line, column = int(reference[2]) if reference else line + 1, -1
                if SIGNS[2].search(row):
                    unseen.hidden_lines.add(line)
                continue
            column = column_index(reference[1].decode()) if reference else column + 1
            if SIGNS[0].search(attributes):
                unseen.errors[line, column] = (value or b"#N/A").decode(errors="replace")
            elif formula and not text:
                if not value and not (result and b"str" in attributes):
                    unseen.errors[line, column] = NOT_CALCULATED
                elif value in (None, b"", b"0"):
                    zeros[line, column] = NOT_CALCULATED
                else:
                    calculated.add(column)
    if awaits_calculation:
        unseen.errors |= {
            place: text for place, text in zeros.items() if place[1] not in calculated
        }
    return unseen


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    """Yield a sheet's XML without namespace prefixes, in pieces that end with a row."""
    remainder = b""
    while chunk := part.read(CHUNK):
        text = remainder[-CHUNK:] + chunk
        text = PREFIX.sub(rb"<\1", text) if b":row" in text else text
        rows, _, remainder = text.rpartition(b"</row>")
        yield rows


def _comments(xml: bytes) -> dict[int, str]:
    """Return the text of the comments in an xlsx part, by line."""
    comments: dict[int, str] = {}
    for comment in PREFIX.sub(rb"<\1", xml).split(b"<comment ")[1:]:
        if reference := re.search(rb"""ref=["'][A-Z]+(\d{1,7})[^<>]*>""", comment[:500]):
            line, text = int(reference[1]), _text_of(comment[reference.end() :][:5000])
            comments[line] = f"{comments.get(line, '')} {text}".strip()[:500]
    return comments


def _text_of(xml: bytes) -> str:
    text = re.sub(rb"<dc:\w+>[^<]*|<[^<>]*>?", b" ", xml).decode(errors="replace")
    return " ".join(html.unescape(text).split())


def _unseen_in_ods(xml: bytes) -> dict[str, Unseen]:
    """Return the hidden rows, comments and formulas without a result of each sheet."""
    found: dict[str, Unseen] = {}
    if not any(sign in xml for sign in (b"table:visibility", b"table:formula", b":annotation")):
        return found
    unseen, line, next_line, column = Unseen(), 0, 1, 0
    for tag, text, comment in (match.groups(b"") for match in ODS_TAG.finditer(xml)):
        attributes = _attributes(text)
        repeats = attributes.get("number-rows-repeated") or attributes.get(
            "number-columns-repeated"
        )
        count = int(repeats[:9]) if repeats and repeats.isascii() and repeats.isdigit() else 1
        if tag == b"table":
            unseen, next_line = found.setdefault(attributes.get("name", ""), Unseen()), 1
        elif tag == b"table-row":
            line, next_line, column = next_line, next_line + count, 0
            is_hidden = attributes.get("visibility", "visible") != "visible"
            # Office programs pad a sheet with one row that is repeated a million times.
            if is_hidden and count <= 10_000 and len(unseen.hidden_lines) < MAX_ROWS:
                unseen.hidden_lines.update(range(line, next_line))
        else:
            if "formula" in attributes and "value-type" not in attributes and text.endswith(b"/"):
                unseen.errors[line, column] = NOT_CALCULATED
            if comment:
                unseen.comments[line] = _text_of(comment)[:500]
            column += count
    return found
