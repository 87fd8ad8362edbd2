"""Writes sources as BibTeX, with the same keys as the other exports of the same search."""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote

from fatigue_db.exchange.formats.bundle import Values
from fatigue_db.exchange.formats.contents import Contents, UniqueKeys, source_key
from fatigue_db.exchange.formats.write_json import in_chunks
from fatigue_db.exchange.reading.own_layout import FORMAT_VERSION
from fatigue_db.records.choices import SourceKind
from fatigue_db.records.models import Source

# For each kind of source: the entry type, and the field that takes the journal or publisher.
ENTRY_TYPES = {
    SourceKind.ARTICLE: ("article", "journal"),
    SourceKind.CONFERENCE: ("inproceedings", "booktitle"),
    SourceKind.REPORT: ("techreport", "institution"),
    SourceKind.THESIS: ("thesis", "institution"),
    SourceKind.BOOK: ("book", "publisher"),
    SourceKind.STANDARD: ("standard", "organization"),
    SourceKind.DATASET: ("dataset", "publisher"),
}
# BibTeX requires even escaped braces to be balanced, so braces are written as commands.
ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_"}
    | {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "\\": r"\textbackslash{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}"}
)
LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=')(?=')|(?<=[`!?])(?=`)")
NAMED_FIELDS = ("authors", "title", "year", "kind", "publisher", "doi", "url", "remarks", "origin")


def write_bibtex(contents: Contents) -> Iterator[bytes]:
    head = f"% Sources from Fatigue DB, format version {FORMAT_VERSION}. Encoding: UTF-8"
    return in_chunks(
        [head, *(bibtex_entry(key, source) for key, source in contents.sources.items())]
    )


def bibliography(sources: Iterable[Source]) -> str:
    """Return the sources as BibTeX text."""
    keys = UniqueKeys("{}-{}")
    rows = ({name: getattr(source, name) for name in NAMED_FIELDS} for source in sources)
    return "".join(bibtex_entry(keys.unique(source_key(row)), row) for row in rows).lstrip() + "\n"


def bibtex_entry(key: str, source: Values) -> str:
    """Return one BibTeX entry, preceded by a blank line."""
    kind, publisher_field = ENTRY_TYPES.get(source["kind"], ("misc", "howpublished"))
    title = _escaped(source["title"])
    fields = {
        "author": " and ".join(filter(None, map(_author, source["authors"].split(";")))),
        # The inner braces keep a style from turning S355 into s355.
        "title": f"{{{title}}}",
        "year": source["year"],
        publisher_field: _escaped(source["publisher"]),
        "doi": _verbatim(source["doi"]),
        "url": _verbatim(source["url"]),
        "annote": _escaped(source["remarks"]),
        **{n: _escaped(str(v)) for n, v in source.items() if n not in NAMED_FIELDS and v},
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"\n\n@{kind}{{{key},\n{lines}}}"


def _escaped(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return LIGATURE.sub("{}", " ".join(printable.split()).translate(ESCAPES))


def _verbatim(text: str) -> str:
    return re.sub(r"[\\{}]", lambda mark: quote(mark[0]), text)


def _author(name: str) -> str:
    """Return an author's name for BibTeX.

    A name not of the form "Family, Given", such as an institute's, is put in braces so that BibTeX
    does not split it.
    """
    text = _escaped(name)
    family, _, given_name = (part.strip() for part in text.partition(","))
    is_person = (
        family and given_name and "," not in given_name and not re.search(r"\band\b", text, re.I)
    )
    return f"{family}, {given_name}" if is_person else text and f"{{{text}}}"
