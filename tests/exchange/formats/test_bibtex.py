"""Sources as BibTeX."""

import re

import pytest

from fatigue_db.entry.citations import read_citation
from fatigue_db.exchange.formats.write_bibtex import bibtex_entry
from fatigue_db.records.choices import SourceKind
from tests.exchange.formats.support import exported

SOURCE = {
    "authors": "Hölbling, W.; van der Berg, J.-P.; Steel and Iron Institute; Li",
    "title": "S355 welds",
    "year": "2023",
    "kind": "article",
    "publisher": "Welding & Cutting 12(3), 4–9",
    "doi": "10.1000/a_b<1>",
    "url": "https://example.org/a%20b?c=1&d#e",
}


def read_back(source):
    return read_citation(bibtex_entry("Key", {**source, "remarks": "50 % }"}))


@pytest.mark.parametrize("kind", SourceKind.values)
def test_the_entry_form_reads_it_back(kind):
    assert read_back(SOURCE | {"kind": kind}) == SOURCE | {"kind": kind}


@pytest.mark.parametrize(
    "title",
    [
        *("50 % of $5 & #1_a", "a } b", "a { b", r"\input{x} \\", "~ ^ < >", "a--b ''c''"),
        *('Δσ "疲労"', "@article{x, y}"),
    ],
)
def test_special_characters_stay_text(title):
    assert read_back(SOURCE | {"title": title})["title"] == title


def test_keys_are_unique_and_plain(made_up):
    keys = re.findall(r"^@\w+\{(.*),", exported("bib").decode(), re.M)
    assert keys == ["Aauthors1999", "Mueller2020", "Mueller2020-2", "Mueller2020-3"]


def test_a_search_has_only_the_sources_of_its_series(made_up):
    text = exported("bib", detail="8.5-1").decode()
    assert "Only evaluates" in text
    assert "Cited by none" not in text
