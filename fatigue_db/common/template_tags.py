"""Tags and filters available in every template."""

import re
from urllib.parse import unquote_plus

from django import template
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import SafeString

from evaluation.categories import strength_text
from fatigue_db import __version__
from fatigue_db.common.plotly_script import PLOTLY_VERSION
from fatigue_db.common.text import count_text, value_text

TAG = re.compile("<[^>]*>")

register = template.Library()
register.filter("shown", value_text)
register.filter("count", count_text)
register.filter("strength", strength_text)
register.filter("unquoted", lambda query: unquote_plus(query))


@register.filter
def length_class(cell: str) -> str:
    """Return the CSS class for a cell by the length of its text: "short", "long" or none.

    Short cells stay on one line and long ones get more room. CSS alone cannot tell them apart.
    """
    length = len(TAG.sub("", cell) if isinstance(cell, SafeString) else cell)
    return "short" if length < 22 else "long" if length > 45 else ""


@register.filter
def subscripts(text: str) -> SafeString:
    """Escape the text, and turn `Δσ_{c}` into Δσ with a subscript."""
    return SafeString(re.sub(r"_\{(\w+)\}", r"<sub>\1</sub>", escape(text)))


@register.simple_tag
def plotly_url() -> str:
    return reverse("plotly-script", args=[PLOTLY_VERSION])


@register.simple_tag
def software_version() -> str:
    return __version__
