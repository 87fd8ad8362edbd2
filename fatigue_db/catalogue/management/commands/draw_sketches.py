"""Write the sketches of the details from their source."""

from typing import Any

from django.core.management.base import BaseCommand

from fatigue_db.catalogue.drawing import draw_all
from fatigue_db.catalogue.sketches import DETAIL_SKETCHES


class Command(BaseCommand):
    help = "Write static/sketches/details, and remove the sketches there that are no longer drawn."

    def handle(self, *args: Any, **options: Any) -> None:
        sketches = draw_all()
        for path in DETAIL_SKETCHES.glob("*.svg"):
            if path.stem not in sketches:
                path.unlink()
        for code, svg in sketches.items():
            (DETAIL_SKETCHES / f"{code}.svg").write_text(svg, encoding="utf-8", newline="\n")
        self.stdout.write(f"Wrote {len(sketches)} sketches to {DETAIL_SKETCHES}.")
