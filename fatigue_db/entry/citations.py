"""Parses a pasted BibTeX or RIS citation into values for the source form."""

import logging
import re
from typing import Any

import rispy
from bibtexparser import middlewares
from bibtexparser.entrypoint import parse_string
from django.core.exceptions import ValidationError
from pylatexenc.latex2text import LatexNodes2Text, MacroTextSpec, get_default_latex_context_db

from fatigue_db.records.choices import SourceKind
from fatigue_db.records.models.source import plain_doi

# Parse errors are shown to the user, and do not belong in the operator's log.
logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)

MAX_CITATION_LENGTH = 50_000
TYPES_OF_KIND = {
    SourceKind.ARTICLE: "article jour ejour jfull mgzn",
    SourceKind.CONFERENCE: "inproceedings conference proceedings conf cpaper",
    SourceKind.REPORT: "techreport report rprt govdoc",
    SourceKind.THESIS: "phdthesis mastersthesis thesis thes",
    SourceKind.BOOK: "book inbook incollection booklet chap ebook echap edbook",
    SourceKind.STANDARD: "standard stand",
    SourceKind.DATASET: "dataset data dbase",
}
# For each of our values, the keys of BibTeX and then of RIS that may contain it, the best first.
KEYS = {
    "title": "title primary_title",
    "year": "year date publication_year",
    "place": "journal journaltitle booktitle journal_name secondary_title alternate_title3 "
    "alternate_title1 alternate_title2 school institution publisher organization howpublished",
    "volume": "volume",
    "number": "number issue",
    "pages": "pages start_page",
    "last_page": "end_page",
    "doi": "doi",
    "url": "url",
}
# LaTeX's \text... macros for signs. pylatexenc drops the first four, and takes the last for an
# accent.
SIGNS = {"braceleft": "{", "braceright": "}", "less": "<", "greater": ">", "asciicircum": "^"}
MACROS = get_default_latex_context_db()
MACROS.add_context_category(
    "signs", [MacroTextSpec(f"text{name}", sign) for name, sign in SIGNS.items()], prepend=True
)


def read_citation(text: str) -> dict[str, str]:
    """Return the form values for a citation. Raise ValidationError unless there is exactly one."""
    if len(text) > MAX_CITATION_LENGTH:
        raise ValidationError(f"Paste one citation, of at most {MAX_CITATION_LENGTH:,} characters.")
    text = text.replace("\ufeff", "").replace("\u00a0", " ")
    if re.search(r"^\s*TY\s+-", text, re.MULTILINE):
        return _form_values(*_from_ris(text))
    if re.search(r"@\s*\w+\s*[{(]", text):
        return _form_values(*_from_bibtex(text))
    raise ValidationError("This is neither BibTeX (it starts with @) nor RIS (it starts with TY).")


def _single_entry(entries: list[Any]) -> Any:
    if len(entries) != 1:
        raise ValidationError(f"This holds {len(entries)} citations. Paste one at a time.")
    return entries[0]


def _from_bibtex(text: str) -> tuple[str, list[str], dict[str, str]]:
    """Return the type, the authors and the other fields of a BibTeX entry."""
    steps = [
        middlewares.NormalizeFieldKeys(),
        middlewares.SeparateCoAuthors(),
        middlewares.SplitNameParts(),
    ]
    library = parse_string(text, append_middleware=steps)
    if library.failed_blocks:
        raise ValidationError(
            "This BibTeX cannot be read. Check that its braces match, that a comma follows each "
            "field, that no field stands twice, and that “and” parts the authors."
        )
    entry = _single_entry(library.entries)
    values = {field.key: field.value for field in entry.fields}
    authors = [
        ", ".join(filter(None, (" ".join(n.von + n.last), " ".join(n.first), " ".join(n.jr))))
        for n in values.get("author") or values.get("editor") or ()
    ]
    plain = {
        key: re.sub(r"[\\{}]", "", value) if key in ("doi", "url") else _without_latex(value)
        for key, value in values.items()
        if isinstance(value, str)
    }
    names = [_without_latex(name) for name in authors if name != "others"]
    return entry.entry_type, names, plain


def _without_latex(text: str) -> str:
    # Exports leave % and & unescaped, which LaTeX would read as a comment and a column.
    escaped = re.sub(r"(?<!\\)([%&#])", r"\\\1", text)
    try:
        return " ".join(LatexNodes2Text(MACROS).latex_to_text(escaped).split())
    except (ValueError, TypeError, IndexError, AttributeError, KeyError, RecursionError):
        return " ".join(text.split())


def _from_ris(text: str) -> tuple[str, list[str], dict[str, str]]:
    """Return the type, the authors and the other fields of an RIS entry."""
    # Copying from a web page squeezes the two spaces after a tag into one.
    tidy = re.sub(r"(?m)^[ \t]*([A-Z][A-Z0-9])[ \t]+-[ \t]*", r"\1  - ", text)
    ended = tidy if re.search(r"(?m)^ER  -[^\n]*\s*\Z", tidy) else f"{tidy}\nER  - "
    entry = _single_entry(rispy.loads(ended + "\n"))
    authors = entry.get("authors") or entry.get("first_authors") or []
    values = {key: value for key, value in entry.items() if isinstance(value, str)}
    return entry["type_of_reference"], authors, {**values, "url": (entry.get("urls") or [""])[0]}


def _form_values(kind: str, authors: list[str], entry: dict[str, str]) -> dict[str, str]:
    values = {
        name: next(filter(None, map(entry.get, keys.split())), "").strip()
        for name, keys in KEYS.items()
    }
    year = re.search(r"\d{4}", values["year"])
    issue = values["volume"] + (f"({values['number']})" if values["number"] else "")
    pages = "–".join(filter(None, (values["pages"], values["last_page"])))
    doi_in_url = plain_doi(values["url"]) if "doi.org/" in values["url"] else ""
    kinds = (name for name, types in TYPES_OF_KIND.items() if kind.lower() in types.split())
    return {
        "authors": "; ".join(authors),
        "title": values["title"],
        "year": year[0] if year else "",
        "kind": next(kinds, SourceKind.OTHER).value,
        "publisher": ", ".join(filter(None, (f"{values['place']} {issue}".strip(), pages))),
        "doi": plain_doi(values["doi"]) or doi_in_url,
        "url": "" if doi_in_url else values["url"],
    }
