"""Parses a pasted BibTeX or RIS citation into values for the source form."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, count
from typing import Any

import rispy
from bibtexparser.entrypoint import parse_string
from bibtexparser.library import Library
from bibtexparser.middlewares import default_parse_stack, names
from bibtexparser.model import DuplicateFieldKeyBlock
from django.core.exceptions import ValidationError

from evaluation.wording import listed
from fatigue_db.entry.citation_markup import bibtex_text, plain_text, without_entities
from fatigue_db.records.choices import SourceKind
from fatigue_db.records.models.source import plain_doi

# Parse errors are shown to the user, and do not belong in the operator's log.
logging.getLogger("bibtexparser").setLevel(logging.CRITICAL)
logging.getLogger("pylatexenc").setLevel(logging.CRITICAL)

# Each key of an entry with all its values, as plain text.
Fields = dict[str, list[str]]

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
    "title": "title TI T1 CT",
    "year": "year date PY Y1 DA",
    "journal or publisher": "journal journaltitle booktitle school institution publisher "
    "organization howpublished BT JO T2 JF J2 JA C3 PB",
    "volume": "volume VL",
    "issue": "number issue IS",
    "pages": "pages SP",
    "last page": "EP",
}
DOI_KEYS, URL_KEYS = ("doi", "DO", "M3"), ("url", "UR")
RIS_AUTHORS, RIS_EDITORS = ("AU", "A1"), ("ED", "A2")
RIS_TAGS = [*re.findall("[A-Z].", " ".join(KEYS.values())), "TY", "DO", "M3", "UR"]
RIS_TAGS += RIS_AUTHORS + RIS_EDITORS
# The types that stand alone: their BT or T2 names a series, and does not replace the publisher.
PUBLISHED_ALONE = (
    "BOOK",
    "EBOOK",
    "EDBOOK",
    "UNPB",
    "RPRT",
    "GOVDOC",
    "THES",
    "STAND",
    "DATA",
    "DBASE",
)
# The types that are always part of something. Any other that has only a BT has it as its title.
PARTS_OF_WORKS = ("CHAP", "ECHAP", "CPAPER", "JOUR", "EJOUR", "MGZN", "NEWS")
# Copying from a web page squeezes the two spaces after a tag into one.
RIS_LINE = re.compile(r"\s*([A-Z][A-Z0-9])\s+-\s*(.*)")
# Scopus makes keys of authors' names, with their commas, spaces and accents.
BIBTEX_KEY = re.compile(
    r"(@\s*(?!string|comment|preamble)\w+\s*[{(])\s*+"
    r"""(?:(?:\{\\[^=\n]{1,10}?\}|\\.|[^\\{}"=@\n]){0,300}?,\s*+)?"""
    r"(?=[\w-]+\s*=)",
    re.IGNORECASE,
)
# A % within a word, as in a key, starts no comment.
BIBTEX_TOKEN = re.compile(r'\\.|@\s*\w+\s*[{(]|[{}"]|(?<![^\W\d])%')
BIBTEX_NAMES = {"author", "editor", "doi", "url", *re.findall("[a-z]+", " ".join(KEYS.values()))}
UNREADABLE_BIBTEX = (
    "This BibTeX cannot be read. Check that it is not cut short, that its braces match, and that a "
    "comma follows each field."
)


class Citation(dict[str, str]):
    """The values for the source form. `warnings` say where the citation contradicts itself."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def first_of(self, name: str, values: Iterable[str]) -> str:
        """Return the first value, or "", and warn of any other that differs from it."""
        distinct: dict[str, str] = {}
        for value in filter(None, values):
            distinct.setdefault(value.casefold(), value)
        if len(distinct) > 1:
            quoted = listed(f"“{value[:300]}”" for value in distinct.values())
            self.warnings.append(f"The citation gives as {name} {quoted}. The first is filled in.")
        return next(iter(distinct.values()), "")


def read_citation(text: str) -> Citation:
    """Return the form values for a citation. Raise ValidationError unless there is exactly one."""
    if len(text) > MAX_CITATION_LENGTH:
        raise ValidationError(f"Paste one citation, of at most {MAX_CITATION_LENGTH:,} characters.")
    text = text.replace("\ufeff", "").replace("\u00a0", " ")
    if re.search(r"^[ \t]*TY\s+-", text, re.MULTILINE):
        return _form_values(*_from_ris(text))
    if re.search(r"@\s*\w+\s*[{(]", text):
        return _form_values(*_from_bibtex(text))
    raise ValidationError("This is neither BibTeX (it starts with @) nor RIS (it starts with TY).")


def _require_one(number: int) -> None:
    if number != 1:
        raise ValidationError(f"This holds {number} citations. Paste one at a time.")


def _from_bibtex(text: str) -> tuple[str, list[list[str]], Fields]:
    """Return the type, each list of authors and the other fields of a BibTeX entry."""
    entry = _bibtex_entry(text)
    raw = defaultdict(list)
    for field in entry.fields:
        if value := str(field.value).strip():
            raw[field.key.lower()].append(value)
    authors = [
        [_bibtex_name(name) for name in names.split_multiple_persons_names(value)]
        for value in raw["author"] or raw["editor"]
    ]
    fields = {key: list(map(bibtex_text, raw[key])) for key in " ".join(KEYS.values()).split()}
    fields |= {key: [re.sub(r"[\\{}]", "", value) for value in raw[key]] for key in ("doi", "url")}
    return entry.entry_type, authors, fields


def _bibtex_entry(text: str) -> Any:
    """Return the one entry in the text, with all its fields, also the repeated ones."""
    numbers = count()
    keyed = BIBTEX_KEY.sub(lambda start: f"{start[1]}{next(numbers)},", _without_comments(text))
    blocks = parse_string(keyed, parse_stack=[]).blocks
    library = Library(
        [b.ignore_error_block if isinstance(b, DuplicateFieldKeyBlock) else b for b in blocks]  # type: ignore[misc]
    )
    fields = [field for entry in library.entries for field in entry.fields]
    if library.failed_blocks or any(_holds_next_field(field.value) for field in fields):
        raise ValidationError(UNREADABLE_BIBTEX)
    for field in fields:
        # The parser takes stray text for a part of the next field's name, and so loses that field.
        # Spaces alone show nothing: Web of Science has a field "Early Access Date".
        name = re.split(r"[^\w.:-]+", field.key)[-1]
        if re.search(r"[^\w.: -]", field.key) and name.lower() in BIBTEX_NAMES:
            raise ValidationError(
                f"“{field.key.removesuffix(name).strip()[:100]}” stands before the field {name}. "
                "Delete it, or make it a comment with %."
            )
    _require_one(len(library.entries))
    for step in default_parse_stack():
        library = step.transform(library)
    return library.entries[0]


def _without_comments(text: str) -> str:
    """Remove each comment, from a % between fields or entries to the end of its line."""
    kept, position, depth, outer, quoted = [], 0, 0, 0, False
    for token in BIBTEX_TOKEN.finditer(text):
        mark = token[0]
        if token.start() < position:
            continue
        if mark[0] == "@" and not depth:
            # The fields of an entry in parentheses stand outside any braces.
            depth = outer = int(mark[-1] == "{")
            quoted = False
        elif mark == "%" and depth <= outer and not quoted:
            kept.append(text[position : token.start()])
            position = end if (end := text.find("\n", token.start())) >= 0 else len(text)
        elif mark == '"':
            quoted ^= depth == outer
        elif mark[0] != "\\":
            depth = max(depth + (mark[-1] == "{") - (mark == "}"), 0)
    return "".join(kept) + text[position:]


def _holds_next_field(value: str) -> bool:
    """Return whether a value has a = outside its braces and quotes, as after a missing comma."""
    depth, quoted = 0, False
    for mark in re.findall(r'\\.|[{}"=]', value):
        depth += (mark == "{") - (mark == "}")
        quoted ^= mark == '"' and not depth
        if mark == "=" and not depth and not quoted:
            return True
    return False


def _bibtex_name(name: str) -> str:
    """Return a name with the family name first, or "" for "others"."""
    # Scopus writes "van der Berg J.-P.", which BibTeX would take for a Mr. J.-P.
    if scopus := re.fullmatch(r"([^,.]+?) ((?:-?[^\W\d_]\. ?)+)", name):
        return bibtex_text(f"{scopus[1]}, {scopus[2]}")
    try:
        parts = names.parse_single_name_into_parts(name.strip(", "))
    except names.InvalidNameError:
        raise ValidationError(
            f"The name “{name[:100]}” cannot be read. Check that “and” parts the authors."
        ) from None
    words = (" ".join(part) for part in (parts.von + parts.last, parts.first, parts.jr))
    return "" if name == "others" else bibtex_text(", ".join(filter(None, words)))


def _from_ris(text: str) -> tuple[str, list[list[str]], Fields]:
    """Return the type, each list of authors and the other fields of an RIS entry."""
    lines = _ris_lines(text)
    _require_one(sum(line.startswith("TY") for line in lines))
    (entry,) = rispy.loads(
        "\n".join([*lines, "ER  - \n"]),
        mapping={tag: tag for tag in RIS_TAGS},
        list_tags=[tag for tag in RIS_TAGS if tag != "TY"],
        delimiter_tags_mapping={},
        skip_unknown_tags=True,
    )
    kind = entry.pop("TY")
    fields = {
        tag: [v if tag in DOI_KEYS + URL_KEYS else plain_text(v) for v in values if v]
        for tag, values in entry.items()
    }
    titles = [title for tag in KEYS["title"].split() for title in fields.get(tag, ())]
    if not titles and kind.upper() not in PARTS_OF_WORKS:
        titles = fields["TI"] = fields.pop("BT", [])
    if kind.upper() in PUBLISHED_ALONE and fields.get("PB"):
        series = [
            name for tag in ("BT", "T2") for name in fields.pop(tag, ()) if name not in titles
        ]
        fields["PB"] = [", ".join(dict.fromkeys([*series, name])) for name in fields["PB"]]
    # M3 is the type of work, which some publishers fill with the DOI.
    fields["M3"] = [value for value in fields.get("M3", ()) if _is_doi(_doi(value))]
    authors, editors = (
        [values for tag, values in fields.items() if tag in tags and values]
        for tags in (RIS_AUTHORS, RIS_EDITORS)
    )
    return kind, authors or editors, fields


def _ris_lines(text: str) -> list[str]:
    """Return one tidy line for each value. A line without a tag continues the one above."""
    # Springer has run a chapter's title and its book's into one line.
    text = re.sub(r"(?<=\S) BT  - ", "\nBT  - ", text)
    lines: list[str] = []
    for line in filter(str.strip, text.splitlines()):
        if tagged := RIS_LINE.match(line):
            lines.append(f"{tagged[1]}  - {tagged[2]}")
        elif lines and lines[-1].startswith((*RIS_AUTHORS, *RIS_EDITORS)):
            lines.append(f"{lines[-1][:2]}  - {line.strip()}")
        elif lines:
            lines[-1] += f" {line.strip()}"
    return lines


def _doi(text: str) -> str:
    return plain_doi(re.sub(r"(?i)\A(?:doi:?\s*)+", "", without_entities(text).strip()))


def _is_doi(text: str) -> bool:
    return re.fullmatch(r"10\.\d{4,9}/\S+", text) is not None


def _form_values(kind: str, author_lists: list[list[str]], fields: Fields) -> Citation:
    citation = Citation()
    for key in KEYS["year"].split():
        fields[key] = [y[0] for text in fields.get(key, ()) if (y := re.search(r"\d{4}", text))]
    titles = chain.from_iterable(fields.get(key, ()) for key in KEYS["title"].split())
    title = citation.first_of("title", titles)
    fields["BT"] = [book for book in fields.get("BT", ()) if book != title]
    values = {
        name: citation.first_of(
            name, next(filter(any, (fields.get(k, ()) for k in keys.split())), ())
        )
        for name, keys in KEYS.items()
        if name != "title"
    }
    issue = values["volume"] + (f"({values['issue']})" if values["issue"] else "")
    pages = "–".join(filter(None, (values["pages"].replace(" – ", "–"), values["last page"])))
    place = f"{values['journal or publisher']} {issue}".strip()
    urls = [
        url.strip()
        for key in URL_KEYS
        for text in fields.get(key, ())
        for url in re.split(r"[;\s](?=https?://)", without_entities(text).replace("; ", " "))
    ]
    dois = [_doi(text) for key in DOI_KEYS for text in fields.get(key, ())]
    dois = dois or [doi for doi in map(plain_doi, urls) if _is_doi(doi)]
    kinds = (name for name, types in TYPES_OF_KIND.items() if kind.lower() in types.split())
    citation.update(
        authors="; ".join(_merged_authors(author_lists, citation.warnings)),
        title=title,
        year=values["year"],
        kind=next(kinds, SourceKind.OTHER).value,
        publisher=", ".join(filter(None, (place, pages))),
        doi=citation.first_of("DOI", dois),
        url=next((url for url in urls if not _is_doi(plain_doi(url))), ""),
    )
    return citation


def _merged_authors(author_lists: list[list[str]], warnings: list[str]) -> list[str]:
    """Return the names of all lists. Namesakes within one list are different people."""
    authors: list[str] = []
    for author_list in author_lists:
        known = set(authors)
        new = [name for name in author_list if name and name not in known]
        if known and new:
            warnings.append(
                f"The citation repeats the authors. All, also {listed(new)}, are filled in."
            )
        authors += new
    return authors
