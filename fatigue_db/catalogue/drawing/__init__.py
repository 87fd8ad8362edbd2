"""The source of static/sketches/details. After a change, run `./manage.py draw_sketches`."""

from fatigue_db.catalogue.drawing import (
    attachments,
    built_up,
    butt,
    decks,
    hollow,
    load_carrying,
    plain,
    runways,
)
from fatigue_db.catalogue.drawing.canvas import Canvas

MODULES = (plain, built_up, butt, attachments, load_carrying, hollow, decks, runways)


def draw_all() -> dict[str, str]:
    """Return the SVG of each detail's sketch, by the detail's code."""
    sketches = {}
    for module in MODULES:
        for code, draw in module.DRAWINGS.items():
            canvas = Canvas()
            draw(canvas)
            sketches[code] = canvas.svg(f"Detail {code}")
    return sketches
