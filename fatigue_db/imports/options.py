"""The options that a user sends with a file."""

from dataclasses import dataclass, field
from typing import Any, Self

from fatigue_db.catalogue.models import Detail
from fatigue_db.exchange.reading import Choices, UnreadableFileError
from fatigue_db.imports.report import storable_text
from fatigue_db.records.models import Source

MAX_NAME_LENGTH = 200


@dataclass(frozen=True)
class Options:
    """How to read a file, and how to label its series.

    `name`, `source` (an ID) and `detail` (a code) apply only to the series of a plain file.
    """

    choices: Choices = field(default_factory=Choices)
    name: str = ""
    source: int | None = None
    detail: str = ""

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        labels = {key: stored[key] for key in ("name", "source", "detail") if key in stored}
        return cls(Choices.from_dict(stored.get("choices", {})), **labels)

    def as_json(self) -> dict[str, Any]:
        labels = {"name": self.name, "source": self.source, "detail": self.detail}
        return {"choices": self.choices.as_dict(), **labels}

    def check(self) -> None:
        """Raise UnreadableFileError if an option is invalid, or names an unknown record."""
        texts = [self.name, self.detail, *self.choices.as_dict().values()]
        if any(text != storable_text(text) for text in texts):
            raise UnreadableFileError("An option holds a NUL character or bytes that are no text.")
        errors = []
        if len(self.name) > MAX_NAME_LENGTH:
            errors.append(f"The name has more than {MAX_NAME_LENGTH} characters.")
        if self.source is not None and not Source.objects.filter(pk=self.source).exists():
            errors.append(f"There is no source with the ID {self.source}.")
        if self.detail and not Detail.objects.filter(code=self.detail, retired=False).exists():
            errors.append(f"There is no detail {self.detail!r}. A code looks like 8.5-1.")
        if errors:
            raise UnreadableFileError(*errors)


def storable_file_name(name: str) -> str:
    return " ".join(storable_text(name).split())[:MAX_NAME_LENGTH] or "unnamed file"
