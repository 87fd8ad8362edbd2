"""The Source model: a publication that reports tests."""

import re
from collections.abc import Collection
from urllib.parse import unquote

from django.core.validators import RegexValidator, URLValidator
from django.db import models
from django.urls import reverse

from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database
from fatigue_db.records.choices import SourceKind
from fatigue_db.records.models.base import Record


def plain_doi(text: str) -> str:
    """Return a DOI without the doi.org URL or the "doi:" prefix that it is often copied with."""
    if match := re.match(r"(?:https?://)?(?:dx\.|www\.)?doi\.org/(.+)", text, re.IGNORECASE):
        return unquote(match[1])
    return re.sub(r"(?i)^doi:?\s*", "", text)


@enforced_in_database
class Source(Record):
    authors = fields.line("Authors", "Family name first; a semicolon parts two authors.", 2000)
    title = fields.line("Title", "The title in its own language.", 1000, required=True)
    year = fields.count("Year", "The year of publication.", low=1800, high=2200)
    kind = fields.choice("Kind", "The kind of publication.", SourceKind)
    publisher = fields.line("Journal or publisher", "Where it appeared, or who issued it.", 500)
    doi = models.CharField(
        "DOI",
        help_text="The digital object identifier, starting with “10.”.",
        max_length=200,
        blank=True,
        validators=[RegexValidator(r"^10\.\d{4,9}/[^\s\0]+\Z", "A DOI looks like 10.1000/xyz123.")],
    )
    url = models.CharField(
        "URL",
        help_text="A web address where it can be read.",
        max_length=1000,
        blank=True,
        validators=[URLValidator(["http", "https"], message="Enter an http or https address.")],
    )
    remarks = fields.paragraph("Remarks", "Anything else about the publication.")
    search_text = fields.SearchTextField(
        of=("authors", "title", "year", "kind", "publisher", "doi", "remarks")
    )

    class Meta:
        db_table = "sources"
        ordering = ["pk"]

    def __str__(self) -> str:
        """Return a short citation, such as “Moser (2023)”."""
        names = [name.split(",")[0].strip() for name in self.authors.split(";") if name.strip()]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names) or self.title[:60]
        return f"{authors} ({self.year or 'no year'})"

    @property
    def citation(self) -> str:
        """The full citation, for a list of references."""
        authors_and_year = f"{self.authors} ({self.year or 'no year'})".strip()
        link = f"doi:{self.doi}" if self.doi else self.url
        parts = (f"{authors_and_year}: {self.title}", self.publisher)
        return " ".join([*(f"{part.rstrip('.')}." for part in parts if part), link]).strip()

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self.doi = plain_doi(self.doi)
        super().clean_fields(exclude)

    def get_absolute_url(self) -> str:
        return reverse("source", args=[self.pk])
