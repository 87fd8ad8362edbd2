"""Writes xlsx files row by row. Text never becomes a formula, and numbers keep all their digits."""

import base64
import math
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from fatigue_db import __version__
from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.columns import Column, Kind
from fatigue_db.exchange.reading import own_layout as layout

MAX_ROWS = 1_048_576
# A cell's limit is 32,767 UTF-16 units, and some characters take two.
MAX_CELL_LENGTH = 16_000
LONG_VALUES = "Long values"
LONG_VALUE_COLUMNS = [
    Column("value", "Value", "The number that a cell refers to.", Kind.COUNT),
    Column("part", "Part", "The place of this piece.", Kind.COUNT),
    Column("base64", "Base64", "A piece of a picture, or of a text in UTF-8."),
]
REFERENCE = re.compile(rf"\[{LONG_VALUES} (\d{{1,9}})\]\s*\Z")
# XlsxWriter treats a leading <r> as its own markup, and does not always escape _xHHHH.
UNSAFE_TEXT = re.compile(r"\A<r>|_x[0-9A-Fa-f]{4}")
PREVIEW_LENGTH = 200
ABOUT_WIDTH = 100
LINE_HEIGHT, MAX_ROW_HEIGHT = 15, 409
CHUNK = 1_000_000


class TooManyRowsError(ValueError):
    """A sheet would have more rows than xlsx allows."""


class _ExactFloat(float):
    """A float that is written with all its digits: XlsxWriter writes 16, but it may need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper().removesuffix(".0")


class Table:
    """A sheet with one row of headings. Rows can only be appended."""

    def __init__(self, book: "Book", name: str, columns: Sequence[Column]) -> None:
        self.book, self.columns, self.size = book, columns, 1
        self.sheet = book.file.add_worksheet(name)
        self.places = {column.name: index for index, column in enumerate(columns)}
        for index, column in enumerate(columns):
            is_text = column.kind in (Kind.TEXT, Kind.KEY, Kind.DETAIL, Kind.CHOICE)
            style = book.text if is_text else book.integer if column.kind is Kind.COUNT else None
            width = max(len(column.heading) + 4, 22 if is_text else 13)
            self.sheet.set_column(index, index, width, style)
            self.sheet.write_string(0, index, column.heading, book.heading)
            if column.meaning:
                comment = f"{column.label}: {column.meaning}"
                self.sheet.write_comment(0, index, comment, {"x_scale": 2.5, "y_scale": 1.6})
        self.sheet.freeze_panes(1, 1)

    def add(self, row: Values) -> None:
        if self.size == MAX_ROWS:
            raise TooManyRowsError(
                f"The sheet {self.sheet.name} would have more than {MAX_ROWS:,} rows, the limit "
                "of xlsx. Choose another format, or a narrower search."
            )
        for name, value in row.items():
            if value is not None and value != "":
                self.book.write(self.sheet, self.size, self.places[name], value)
        self.size += 1


class Book:
    """A workbook that is being written to a file in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / "book.xlsx"
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        self.file = Workbook(self.path, options)
        self.text = self.file.add_format({"num_format": "@"})
        self.quoted = self.file.add_format({"num_format": "@", "quote_prefix": True})
        self.integer = self.file.add_format({"num_format": "0"})
        self.heading = self.file.add_format({"bold": True, "bg_color": "#E8EBEE", "bottom": 1})
        self._long_values: Table | None = None
        self._long_count = 0

    def add_about(self, kind: str, facts: Sequence[tuple[str, Any]]) -> None:
        """Add the About sheet: the kind of file, the versions, and `facts` as labelled values."""
        sheet = self.file.add_worksheet(layout.ABOUT)
        label = self.file.add_format({"bold": True, "valign": "top"})
        wrapped = self.file.add_format({"text_wrap": True, "valign": "top", "align": "left"})
        sheet.set_column(0, 0, 26, label)
        sheet.set_column(1, 1, ABOUT_WIDTH, wrapped)
        format_rows = [(layout.FORMAT_LABEL, kind), (layout.VERSION_LABEL, layout.FORMAT_VERSION)]
        for line, (name, value) in enumerate([*format_rows, ("Written by", __version__), *facts]):
            sheet.write_string(line, 0, name)
            if isinstance(value, str):
                value = UNSAFE_TEXT.sub(lambda match: f"{match[0][0]} {match[0][1:]}", value)
                value = (
                    value if len(value) < MAX_CELL_LENGTH else f"{value[: MAX_CELL_LENGTH - 2]} …"
                )
                # LibreOffice lets wrapped text run into the next row.
                height = LINE_HEIGHT * (1 + len(value) // ABOUT_WIDTH)
                sheet.set_row(line, min(height, MAX_ROW_HEIGHT))
            if value is not None:
                self.write(sheet, line, 1, value)

    def write(self, sheet: Any, line: int, column_index: int, value: Any) -> None:
        """Write one cell.

        Pictures, and text that a cell cannot store exactly, go to the sheet "Long values". The cell
        then refers to them.
        """
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif isinstance(value, float) and math.isinf(value):
            value = str(value)
        if isinstance(value, bytes):
            value = self._add_long_value(value)
        elif not isinstance(value, str):
            sheet.write_number(line, column_index, _ExactFloat(value))
            return
        elif len(value) > MAX_CELL_LENGTH or UNSAFE_TEXT.search(value) or REFERENCE.search(value):
            start = UNSAFE_TEXT.split(value[:PREVIEW_LENGTH])[0]
            value = f"{start} … {self._add_long_value(value.encode())}"
        # The quote prefix keeps it from becoming a formula when the cell is edited.
        sheet.write_string(
            line, column_index, value, self.quoted if value[:1] in "=+-@'\t" else None
        )

    def _add_long_value(self, content: bytes) -> str:
        """Add the content to the sheet "Long values" as base64, and return the reference to it."""
        self._long_values = self._long_values or Table(self, LONG_VALUES, LONG_VALUE_COLUMNS)
        self._long_count += 1
        text = base64.b64encode(content).decode()
        for part, start in enumerate(range(0, len(text), MAX_CELL_LENGTH), start=1):
            piece = text[start : start + MAX_CELL_LENGTH]
            self._long_values.add({"value": self._long_count, "part": part, "base64": piece})
        return f"[{LONG_VALUES} {self._long_count}]"


def workbook_chunks(fill: Callable[[Book], None]) -> Iterator[bytes]:
    """Yield the bytes of the workbook that `fill` writes.

    The workbook is complete on disk before the first chunk is yielded.
    """
    with tempfile.TemporaryDirectory(prefix="fatigue-db-", ignore_cleanup_errors=True) as folder:
        book = Book(Path(folder))
        fill(book)
        try:
            book.file.close()
        except FileCreateError as error:
            raise OSError(str(error)) from error
        with book.path.open("rb") as file:
            while chunk := file.read(CHUNK):
                yield chunk
