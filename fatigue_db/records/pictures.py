"""A series' picture, or else the sketch of its family of joints."""

from django.http import Http404, HttpResponse
from django.templatetags.static import static
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import slugify

from fatigue_db.catalogue.choices import JointType
from fatigue_db.records.models import Picture, Series

WITHOUT_SKETCH = (JointType.SPOT, JointType.DECK, JointType.RUNWAY, JointType.OTHER)


def picture_tag(series: Series) -> str:
    """Empty where there is nothing to show."""
    family = series.joint_type or (series.detail and series.detail.joint_type)
    if series.has_picture:
        address, words = reverse("series-picture", args=[series.pk]), f"Picture of {series}"
    elif family and family not in WITHOUT_SKETCH:
        address = static(f"sketches/{slugify(family)}.svg")
        words = f"Schematic {JointType(family).label}, with the load and typical crack sites"
    else:
        return ""
    return format_html('<img class="picture" src="{0}" alt="{1}" title="{1}">', address, words)


def picture_response(series_id: int) -> HttpResponse:
    picture = Picture.objects.filter(pk=series_id).first()
    if picture is None:
        raise Http404(f"Series {series_id} has no picture.")
    return HttpResponse(bytes(picture.content), picture.content_type)
