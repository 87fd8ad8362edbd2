"""The management command that gives the weld collection's stored series today's mapping."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from evaluation.wording import counted
from fatigue_db.imports.remap import apply_corrections, find_corrections


class Command(BaseCommand):
    help = (
        "Map the stored text of the weld collection's series again, and list what would change. "
        "Fields that were edited since the import stay as they are."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--apply", action="store_true", help="Store the changes.")

    def handle(self, *args: Any, **options: Any) -> None:
        corrections = apply_corrections() if options["apply"] else find_corrections()
        for correction in corrections:
            change = f"{_text(correction.stored)} -> {_text(correction.mapped)}"
            kept = f" (not applied: {correction.obstacle})" if correction.obstacle else ""
            self.stdout.write(f"{correction.name}, {correction.field}: {change}{kept}")
        free = [correction for correction in corrections if not correction.obstacle]
        series = counted(len({correction.series for correction in free}), "series", "series")
        self.stdout.write(
            f"{counted(len(free), 'field')} of {series} "
            f"{'changed' if options['apply'] else 'would change'}; "
            f"{len(corrections) - len(free):,} kept."
        )
        if free and not options["apply"]:
            self.stdout.write("Nothing was stored. To store it, add --apply.")


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " + ".join(map(_text, value)) or _text(None)
    if isinstance(value, dict):
        named = [value[key] for key in ("treatment", "family") if key in value]
        grade = f" “{value['grade']}”" if "grade" in value else ""
        return _text(named) + grade
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "unknown" if value is None else str(value)
