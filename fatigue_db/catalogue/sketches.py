"""Image tags for the schematic sketches of details and joint families."""

from django.templatetags.static import static
from django.utils.html import format_html
from django.utils.text import slugify

from fatigue_db.catalogue.choices import JointType
from fatigue_db.catalogue.models import Detail

# For these details, the family's sketch would show another load or another crack.
VARIANTS = {
    "plain-shear": "8.1-6 8.1-7",
    "bolt-tension": "8.1-14",
    "bolt-shear": "8.1-15",
    "longitudinal-seam": "8.2-10 8.2-11",
    "butt-root": "8.3-13 8.3-20",
    "butt-backing": "8.3-14 8.3-15 8.3-16 8.8-4 8.8-4a",
    "butt": "8.8-5",
    "flange-crossing": "8.3-18 8.3-19",
    "transverse-attachment": "8.6-5",
    "cruciform-toe": "8.5-1",
    "t-joint-toe": "8.5-2",
    "cruciform-root": "8.5-3",
    "cruciform": "8.8-3 8.9-3",
    "lap-main-plate": "8.5-4",
    "lap-splice-plate": "8.5-5",
    "weld-shear": "8.5-8",
    "lap-shear": "8.5-9",
    "stud-shear": "8.5-10",
    "end-plate-toe": "8.5-13",
    "end-plate-root": "8.5-14",
    "tube-gusset": "8.6-1 8.6-2",
    "tube-splice": "8.6-3 8.6-4",
    "tube-plate-toe": "8.5-11 8.6-6 8.6-7",
    "tube-plate-root": "8.5-12 8.6-8 8.6-9",
    "rib-at-crossbeam": "8.8-1 8.8-2 8.9-1",
    "crossbeam-web": "8.8-6 8.9-2",
    "deck-plate": "8.8-9",
    "runway-rolled": "8.10-1",
    "runway-root": "8.10-3 8.10-4 8.10-6 8.10-7",
}
SKETCH_OF_DETAIL = {code: name for name, codes in VARIANTS.items() for code in codes.split()}


def detail_sketch(detail: Detail) -> str:
    """Return the <img> tag of a detail's own sketch, or else of its joint family's."""
    name = SKETCH_OF_DETAIL.get(detail.code)
    return _sketch_tag(name, f"detail {detail.code}") if name else family_sketch(detail.joint_type)


def family_sketch(family: str | None) -> str:
    """Return the <img> tag of a joint family's sketch, or "" if it has none."""
    if not family or family == JointType.OTHER:
        return ""
    return _sketch_tag(slugify(family), f"the family “{JointType(family).label}”")


def _sketch_tag(name: str, subject: str) -> str:
    alt_text = f"Schematic of {subject}, with the load and typical crack sites"
    return image_tag(static(f"sketches/{name}.svg"), alt_text)


def image_tag(url: str, alt_text: str) -> str:
    return format_html('<img class="picture" src="{0}" alt="{1}" title="{1}">', url, alt_text)
