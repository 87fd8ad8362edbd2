"""The management command that scans all series for duplicates again."""

from typing import Any

from django.core.management.base import BaseCommand

from evaluation.wording import counted
from fatigue_db.duplicates.models import Status, current_pairs
from fatigue_db.duplicates.scan import scan_everything


class Command(BaseCommand):
    help = "Compare all series afresh. Verdicts stay as they are."

    def handle(self, *args: Any, **options: Any) -> None:
        scan_everything()
        suspected = current_pairs().filter(status=Status.SUSPECTED).count()
        self.stdout.write(f"{counted(suspected, 'pair')} suspected.")
