"""Write figures into one HTML document that works offline."""

import html
from collections.abc import Mapping

import plotly.io

from fatigue_db.plots.axes import Figure


def plot_document(figures: Mapping[str, Figure]) -> str:
    """Return an HTML page with each figure under its title, and plotly.js embedded once."""
    parts = ['<!doctype html><html lang="en"><meta charset="utf-8"><title>S-N diagram</title>']
    for index, (title, figure) in enumerate(figures.items()):
        parts.append(f'<h1 style="font: 600 1.1rem system-ui">{html.escape(title)}</h1>')
        parts.append(
            plotly.io.to_html(
                figure,
                include_plotlyjs=index == 0,
                full_html=False,
                validate=False,
                default_height=560,
                config=figure["config"],
            )
        )
    return "\n".join([*parts, "</html>\n"])
