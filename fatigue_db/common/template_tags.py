"""Tags and filters available in every template."""

from django import template
from django.urls import reverse

from evaluation.categories import strength_text
from fatigue_db import __version__
from fatigue_db.common.plotly_script import PLOTLY_VERSION
from fatigue_db.common.text import value_text

register = template.Library()
register.filter("shown", value_text)
register.filter("strength", strength_text)


@register.simple_tag
def plotly_url() -> str:
    return reverse("plotly-script", args=[PLOTLY_VERSION])


@register.simple_tag
def software_version() -> str:
    return __version__
