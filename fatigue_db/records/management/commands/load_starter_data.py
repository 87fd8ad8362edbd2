from typing import Any

from django.core.management.base import BaseCommand

from fatigue_db.records.starter import load_starter_data


class Command(BaseCommand):
    help = "Add the starter series that this database lacks. Existing records stay as they are."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(f"Added {load_starter_data()} starter series.")
