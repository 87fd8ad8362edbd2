"""From a file's bytes to text."""

import codecs

from fatigue_db.exchange.errors import UnreadableFileError

LARGEST_FILE = 50_000_000
# UTF-32's mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
END_OF_FILE_MARK = "\x1a"


def decode(content: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    if len(content) > LARGEST_FILE:
        raise UnreadableFileError(f"The file is larger than {LARGEST_FILE // 10**6} MB.")
    if content.startswith(WORKBOOK_SIGNATURES):
        raise UnreadableFileError("This is a workbook or an archive. Save the sheet as CSV first.")
    for encoding in _candidates(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\ufeff", "").rstrip(END_OF_FILE_MARK), encoding.upper()
    raise UnreadableFileError("This is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV.")


def _candidates(content: bytes) -> list[str]:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content:
        # UTF-16 without its mark: Latin letters have a zero byte, first or second.
        return ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    return ["utf-8", "windows-1252"]
