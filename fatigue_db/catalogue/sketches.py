"""Addresses and image tags of the sketches of details and joint families."""

from functools import cache

from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.text import slugify

from fatigue_db.catalogue.choices import JointType
from fatigue_db.catalogue.models import Detail
from fatigue_db.environment import ASSETS

DETAIL_SKETCHES = ASSETS / "static" / "sketches" / "details"


def sketch_url(code: str) -> str:
    """Return the address of a detail's sketch, or "" if it has none, as a retired one may."""
    return static(f"sketches/details/{code}.svg") if code in _sketched_codes() else ""


def detail_sketch(detail: Detail) -> str:
    """Return the <img> tag of a detail's own sketch, or else of its joint family's."""
    url = sketch_url(detail.code)
    return _sketch_tag(url, f"detail {detail.code}") if url else family_sketch(detail.joint_type)


def family_sketch(family: str | None) -> str:
    """Return the <img> tag of a joint family's sketch, or "" if it has none."""
    if not family or family == JointType.OTHER:
        return ""
    url = static(f"sketches/{slugify(family)}.svg")
    return _sketch_tag(url, f"the family “{JointType(family).label}”")


def image_tag(url: str, alt_text: str) -> str:
    return format_html('<img class="picture" src="{0}" alt="{1}" title="{1}">', url, alt_text)


def _sketch_tag(url: str, subject: str) -> str:
    return image_tag(url, f"Schematic of {subject}, with the load and typical crack sites")


@cache
def _sketched_codes() -> frozenset[str]:
    return frozenset(path.stem for path in DETAIL_SKETCHES.glob("*.svg"))
