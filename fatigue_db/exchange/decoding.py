"""Decodes a file's bytes to text, and sets the size limit for files."""

import codecs

from fatigue_db.exchange.errors import Question, UnreadableFileError

MAX_FILE_BYTES = 50_000_000
TOO_LARGE = f"The file is larger than {MAX_FILE_BYTES // 10**6} MB."
# UTF-32's byte order mark begins with UTF-16's, so it is tried first.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
END_OF_FILE_MARK = "\x1a"
# A file does not say which code page it is in. Only labels depend on it, never numbers.
FALLBACK_ENCODING = "windows-1252"
FALLBACK_DESCRIPTION = "not UTF-8, so Windows-1252 is assumed for labels"
LIKELY_ENCODINGS = {
    "cp1250": "Windows, Central European",
    "cp1251": "Windows, Cyrillic",
    "cp850": "DOS, Western",
    "mac-roman": "Mac, Western",
    "gb18030": "Chinese",
    "cp932": "Japanese",
}


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text, and a description of its encoding for the user.

    The encoding is detected unless it is given. Raises UnreadableFileError if it is unknown or does
    not fit the bytes.
    """
    for candidate in [encoding] if encoding else _candidate_encodings(content):
        try:
            text = content.decode(candidate)
        except LookupError:
            raise UnreadableFileError(f"There is no text encoding {candidate!r}.") from None
        except ValueError:
            continue
        if "\0" not in text:
            description = (
                FALLBACK_DESCRIPTION
                if candidate == FALLBACK_ENCODING and not encoding
                else candidate.upper()
            )
            return text.replace("\ufeff", "").rstrip(END_OF_FILE_MARK), description
    question = (
        f"This is not text in {encoding or 'UTF-8, UTF-16 or Windows-1252'}, nor a workbook. "
        "If it is text, which encoding has it?"
    )
    raise UnreadableFileError(
        questions=[Question("encoding", question, LIKELY_ENCODINGS, free=True)]
    )


def _candidate_encodings(content: bytes) -> list[str]:
    """Return the encodings to try, in order."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return [encoding]
    if b"\0" in content:
        # UTF-16 without a byte order mark: Latin letters have a zero byte, first or second.
        return ["utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"]
    return ["utf-8", FALLBACK_ENCODING]
