"""Models of a series' materials, post-treatments, weld runs, property values and picture."""

from typing import Any, ClassVar

from django.core.exceptions import ValidationError
from django.db import models

from evaluation.wording import listed
from fatigue_db.catalogue.models import DetailProperty, Property
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, ordered
from fatigue_db.records import choices
from fatigue_db.records.models.base import SeriesRow
from fatigue_db.records.models.series import Series

MAX_PARTS = 3


class NumberedPart(SeriesRow):
    """One of up to three rows of its kind in a series."""

    position = fields.count("Position", "1, 2 or 3.", high=MAX_PARTS, required=True)

    class Meta:
        abstract = True
        ordering = ["position"]
        constraints: ClassVar[list[models.BaseConstraint]] = [
            models.UniqueConstraint(fields=["series", "position"], name="%(class)s_position_unique")
        ]


@enforced_in_database
class Material(NumberedPart):
    series = models.ForeignKey(Series, models.CASCADE, "materials")
    family = fields.choice("Family", "The kind of metal.", choices.MaterialFamily)
    grade = fields.line("Grade", "The designation, such as S355J2+N.")
    yield_min = fields.quantity("Yield from", "MPa", "The lowest yield strength reported.")
    yield_max = fields.quantity("Yield to", "MPa", "The highest yield strength reported.")
    tensile_min = fields.quantity("Tensile from", "MPa", "The lowest tensile strength reported.")
    tensile_max = fields.quantity("Tensile to", "MPa", "The highest tensile strength reported.")
    pretreatment = fields.line("Pretreatment", "What was done to it before joining.", 500)

    class Meta(NumberedPart.Meta):
        db_table = "materials"
        constraints = NumberedPart.Meta.constraints + [
            ordered(
                f"materials_{name}_ordered",
                f"{name}_min",
                f"{name}_max",
                f"The lowest {name} strength exceeds the highest.",
            )
            for name in ("yield", "tensile")
        ]


@enforced_in_database
class PostTreatment(NumberedPart):
    series = models.ForeignKey(Series, models.CASCADE, "post_treatments")
    treatment = fields.choice(
        "Post-treatment",
        "What was done after welding; up to three, in order. HFMI is high-frequency mechanical "
        "impact. An empty cell means not reported, which is not the same as none.",
        choices.Treatment,
        required=True,
    )

    class Meta(NumberedPart.Meta):
        db_table = "post_treatments"


@enforced_in_database
class WeldRun(NumberedPart):
    series = models.ForeignKey(Series, models.CASCADE, "weld_runs")
    process = fields.line("Process", "Of each of up to three runs, to ISO 4063: 135 is MAG.", 40)
    passes = fields.count("Passes", "The number of passes in the run.", high=1000)
    continuous = fields.yes_no("Continuous", "Whether the run was welded without a restart.")

    class Meta(NumberedPart.Meta):
        db_table = "weld_runs"


NUMBERED_PARTS: dict[str, Any] = {
    "materials": Material,
    "post_treatments": PostTreatment,
    "weld_runs": WeldRun,
}


class PropertyRow(SeriesRow):
    """A series' value of one property."""

    history_keys = {"definition": "key"}

    series: Any
    definition: Any

    class Meta:
        abstract = True

    def clean(self) -> None:
        detail = self.series.detail
        # A stored value stays valid when the catalogue, or the series' detail, changes later.
        if not self._state.adding:
            return
        if self.definition.is_own and self.definition.retired:
            raise ValidationError(f"“{self.definition}” is retired, and takes no new values.")
        if detail is None:
            return
        links = DetailProperty.objects.filter(definition=self.definition)
        if not links.filter(detail__in=filter(None, [detail, self.series.proposed_detail])):
            raise ValidationError(f"Detail {detail.code} has no property “{self.definition}”.")


@enforced_in_database
class PropertyValue(PropertyRow):
    """A series' value of a property that is a number, such as its plate thickness."""

    series = models.ForeignKey(Series, models.CASCADE, "property_values")
    definition = models.ForeignKey(Property, models.PROTECT, "values")
    # Gaps may be zero, and eccentricities have a sign.
    value = fields.quantity(
        "Value", "", "In the property's unit.", low=-fields.MAX_QUANTITY, required=True
    )

    class Meta:
        db_table = "property_values"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["series", "definition"], name="property_values_unique")
        ]

    def clean(self) -> None:
        if self.definition.choices:
            raise ValidationError(f"“{self.definition}” is a choice, not a number.")
        super().clean()


@enforced_in_database
class PropertyChoice(PropertyRow):
    """A series' value of a property that is a choice, such as a rolled or cut thread."""

    series = models.ForeignKey(Series, models.CASCADE, "property_choices")
    definition = models.ForeignKey(Property, models.PROTECT, "chosen")
    value = fields.line("Value", "One of the property's choices.", 60, required=True)

    class Meta:
        db_table = "property_choices"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["series", "definition"], name="property_choices_unique")
        ]

    def clean(self) -> None:
        if not self.definition.choices:
            raise ValidationError(f"“{self.definition}” is a number, not a choice.")
        # A stored value stays valid when the catalogue drops that choice later.
        stored = PropertyChoice.objects.filter(pk=self.pk, value=self.value)
        if self.value not in self.definition.choices and not stored.exists():
            raise ValidationError(not_a_choice(self.definition))
        super().clean()


def not_a_choice(definition: Property) -> str:
    """Return the message for a value that is none of a property's choices."""
    return f"Choose {listed((f'“{text}”' for text in definition.choices), 'or', most=30)}."


class PictureFormat(models.TextChoices):
    PNG = "image/png", "PNG"
    JPEG = "image/jpeg", "JPEG"
    WEBP = "image/webp", "WebP"


@enforced_in_database
class Picture(SeriesRow):
    """A series' image, stored in the database so that transactions and backups include it."""

    series = models.OneToOneField(Series, models.CASCADE, primary_key=True, related_name="picture")
    content_type = fields.choice("Format", "The kind of image.", PictureFormat, required=True)
    content = models.BinaryField()

    class Meta:
        db_table = "pictures"
