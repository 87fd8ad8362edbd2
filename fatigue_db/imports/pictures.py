"""Validates the picture of a series in an imported file."""

import io

from PIL import Image

from fatigue_db.records.models import Picture
from fatigue_db.records.models.parts import PictureFormat
from fatigue_db.records.pictures import MAX_SIDE_PIXELS, MAX_STORED_BYTES, validate_picture

END_OF_JPEG = b"\xff\xd9"


def imported_picture(content: bytes) -> Picture:
    """Return an unsaved Picture. Raise ValidationError if the content is not a valid picture."""
    picture = validate_picture(content)
    # Saving a JPEG again would blur it a little more with each export and import.
    if picture.content_type == PictureFormat.JPEG and _is_in_stored_form(content):
        picture.content = content
    return picture


def _is_in_stored_form(content: bytes) -> bool:
    image = Image.open(io.BytesIO(content))
    return (
        image.format == "JPEG"
        and image.mode == "RGB"
        and max(image.size) <= MAX_SIDE_PIXELS
        and len(content) <= MAX_STORED_BYTES
        and [name for name, _ in getattr(image, "applist", ())] == ["APP0"]
        and content.find(END_OF_JPEG) == len(content) - len(END_OF_JPEG)
    )
