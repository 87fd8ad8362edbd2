"""Display, serve and validate the picture of a series."""

import io
import warnings

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.urls import reverse
from PIL import Image, ImageOps

from fatigue_db.catalogue.choices import JointType
from fatigue_db.catalogue.sketches import detail_sketch, family_sketch, image_tag
from fatigue_db.records.models import Picture, Series
from fatigue_db.records.models.parts import PictureFormat

MAX_UPLOAD_BYTES = 20_000_000
MAX_PIXELS = 60_000_000
MAX_SIDE_PIXELS = 1600
# Small enough to embed in a form that is shown again with its errors.
MAX_STORED_BYTES = 1_000_000
UPLOAD_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF")


def picture_tag(series: Series) -> str:
    """Return the <img> tag of a series' picture, or else of its detail's or joint's sketch.

    Return "" if there is nothing to show.
    """
    if series.has_picture:
        return image_tag(reverse("series-picture", args=[series.pk]), f"Picture of {series}")
    detail = series.detail
    # An end plate that is filed under a cruciform's detail still looks like an end plate.
    if detail and series.joint_type in (None, "", JointType.OTHER, detail.joint_type):
        return detail_sketch(detail)
    return family_sketch(series.joint_type)


def picture_response(series_id: int) -> HttpResponse:
    """Return a series' picture as an HTTP response, or raise Http404."""
    picture = Picture.objects.filter(pk=series_id).first()
    if picture is None:
        raise Http404(f"Series {series_id} has no picture.")
    return HttpResponse(bytes(picture.content), picture.content_type)


def validate_picture(content: bytes) -> Picture:
    """Validate an uploaded image and return it as an unsaved Picture, or raise ValidationError.

    The image is scaled down and encoded again as PNG or JPEG, to fit the size limits.
    """
    if len(content) > MAX_UPLOAD_BYTES:
        raise ValidationError(f"The picture is larger than {MAX_UPLOAD_BYTES // 10**6} MB.")
    too_many_pixels = ValidationError(
        f"The picture has more than {MAX_PIXELS // 10**6} million pixels."
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=UPLOAD_FORMATS)
            if image.width * image.height > MAX_PIXELS:
                raise too_many_pixels
            flat = _flatten_on_white(ImageOps.exif_transpose(image))
    except Image.DecompressionBombError:
        raise too_many_pixels from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise ValidationError(
            "This is no PNG, JPEG, WebP, GIF, BMP or TIFF picture, or it is damaged."
        ) from None
    flat.thumbnail((MAX_SIDE_PIXELS, MAX_SIDE_PIXELS))
    if image.format != "JPEG" and len(lossless := _encode(flat, "PNG")) <= MAX_STORED_BYTES:
        return Picture(content_type=PictureFormat.PNG, content=lossless)
    while len(photo := _encode(flat, "JPEG")) > MAX_STORED_BYTES:
        flat.thumbnail((max(flat.size) * 3 // 4,) * 2)
    return Picture(content_type=PictureFormat.JPEG, content=photo)


def _flatten_on_white(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I;16"):
        # Converting would clip every grey above 255 to white.
        image = image.convert("I").point(lambda grey: grey * (1 / 256))
    layer = image.convert("RGBA")
    flat = Image.new("RGB", layer.size, "white")
    flat.paste(layer, mask=layer)
    return flat


def _encode(image: Image.Image, image_format: str) -> bytes:
    file = io.BytesIO()
    image.save(file, image_format, quality=90)
    return file.getvalue()
