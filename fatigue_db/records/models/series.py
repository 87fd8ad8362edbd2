"""The Series model (specimens that were made and tested alike) and its links to sources."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse

from evaluation import EvaluationError
from evaluation.design import Spectrum
from evaluation.options import DEFAULT_SLOPE
from fatigue_db.catalogue.choices import JointType
from fatigue_db.catalogue.groups import PLACEMENTS
from fatigue_db.catalogue.models import Detail
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, ordered, rule
from fatigue_db.records import choices
from fatigue_db.records.models.base import Record, SeriesRow
from fatigue_db.records.models.source import Source


def named_texts(value: Any) -> None:
    """Raise ValidationError unless the value is a dictionary of strings without NUL characters."""
    if not isinstance(value, dict) or not all(
        isinstance(text, str) and "\0" not in text for pair in value.items() for text in pair
    ):
        raise ValidationError("Extra values must be texts, each under a name.")


def readable_spectrum(text: str) -> None:
    """Raise ValidationError unless the text can be parsed as a load spectrum."""
    try:
        Spectrum.from_text(text)
    except EvaluationError as error:
        raise ValidationError(error.message) from None


def not_proposed(code: str) -> str:
    """Return the message for a proposed detail that is in the standard."""
    return f"{code} is in the standard. Only a newly proposed detail, such as 8.5-13, can be this."


@enforced_in_database
class Series(Record):
    history_keys = {"detail": "code", "proposed_detail": "code"}

    # General
    name = fields.line("Series", "The name of the series, mostly its source's.", required=True)
    subseries = fields.line("Subseries", "The part of a series, where the source divides it.")
    description = fields.line("Description", "The specimens, in one sentence.", 1000)
    detail = models.ForeignKey(
        Detail,
        models.PROTECT,
        "series",
        verbose_name="Detail",
        help_text="Table and number of the detail in EN 1993-1-9:2005; empty if unassigned.",
        null=True,
        blank=True,
    )
    placement = models.CharField(
        "Placed in",
        help_text="Instead of a detail: the group of details that a person placed it in, because "
        "the source says no more, or outside the catalogue.",
        max_length=40,
        choices=PLACEMENTS,
        null=True,
        blank=True,
    )
    proposed_detail = models.ForeignKey(
        Detail,
        models.PROTECT,
        "proposed_series",
        verbose_name="Proposed detail",
        help_text="A newly proposed detail that the series counts for as well.",
        null=True,
        blank=True,
    )
    joint_type = fields.choice(
        "Joint type", "The family of joints, whatever the detail.", JointType
    )
    scale = fields.choice(
        "Scale", "Small specimens, or large parts such as girders.", choices.Scale
    )
    sources: "models.ManyToManyField[Source, SeriesSource]" = models.ManyToManyField(
        Source,
        "series",
        through="SeriesSource",
        verbose_name="Sources",
        help_text="The publications that report the series, the original one first.",
    )
    place_in_source = fields.line("Place in source", "The table, figure or page with the results.")
    primary = fields.yes_no("Primary data", "Yes if taken from those who ran the tests.")
    in_background_document = fields.yes_no(
        "In background document", "Whether the background document to Eurocode 3 lists the series."
    )
    remarks = fields.paragraph("Remarks", "Anything else, such as what criterion N5 means here.")

    # Loading
    loading = fields.choice("Loading", "How the specimens were loaded.", choices.Loading)
    constant_amplitude = fields.yes_no("Constant amplitude", "No for a load spectrum.")
    spectrum = models.CharField(
        "Spectrum",
        help_text="Each block’s stress range, in MPa or as a ratio, with its cycles: “1: 4; "
        "0.8: 50; 0.5: 900”. Give it only if each test’s stress range is the largest of its "
        "spectrum, and its cycles count all blocks. The tests are then evaluated at their "
        "equivalent range.",
        max_length=fields.MAX_REMARK_LENGTH,
        blank=True,
        validators=[readable_spectrum],
    )
    frequency_min = fields.quantity("Frequency from", "Hz", "The lowest test frequency.")
    frequency_max = fields.quantity("Frequency to", "Hz", "The highest test frequency.")
    stress_location = fields.line("Stress taken at", "The section that the stress refers to.")
    stress_concept = fields.choice(
        "Stress concept", "How much of the local stress rise is included.", choices.StressConcept
    )

    # Weld
    weld_shape = fields.choice(
        "Weld shape", "The kind of weld at the crack site.", choices.WeldShape
    )
    weld_symbols = fields.line("Weld symbols", "The weld's designation to ISO 2553.")
    welding_sequence = fields.line("Welding sequence", "The order of the welds and runs.", 1000)
    filler = fields.line("Filler", "The designation of the filler metal.")
    filler_yield_min = fields.quantity("Filler yield from", "MPa", "Its lowest yield strength.")
    filler_yield_max = fields.quantity("Filler yield to", "MPa", "Its highest yield strength.")
    filler_tensile_min = fields.quantity(
        "Filler tensile from", "MPa", "Its lowest tensile strength."
    )
    filler_tensile_max = fields.quantity(
        "Filler tensile to", "MPa", "Its highest tensile strength."
    )
    quality_level = fields.choice(
        "Quality level", "To ISO 5817, where B is the strictest.", choices.QualityLevel
    )
    welding_position = fields.line("Welding position", "To ISO 6947, such as PA for flat.", 40)
    weld_remarks = fields.paragraph("Weld remarks", "Anything else about the welding.")

    # Environment
    temperature = fields.quantity("Temperature", "°C", "During the tests.", low=-273.15, high=3000)
    humidity = fields.quantity("Humidity", "%", "Relative, during the tests.", low=0, high=100)
    corrosive = fields.yes_no("Corrosive", "Whether the specimens corroded before or in the tests.")
    radioactive = fields.yes_no("Radioactive", "Whether the specimens were exposed to radiation.")
    environment = fields.line("Environment", "The surroundings, in words.", 1000)

    # Detail properties, in addition to the PropertyValue rows
    imperfections = fields.line("Imperfections", "Misalignment, flaws and the like.", 1000)

    extra = models.JSONField(
        "Extra values",
        help_text="Named texts that an import brought and that no field holds.",
        default=dict,
        blank=True,
        validators=[named_texts],
    )
    search_text = fields.SearchTextField(of=("name", "subseries", "description", "remarks"))

    # Added by records.queries.series_for_list.
    test_count: int
    has_picture: bool

    class Meta:
        db_table = "series"
        verbose_name_plural = "series"
        ordering = ["pk"]
        indexes = [models.Index(fields=["name"], name="series_name")]
        constraints = [
            *(
                ordered(
                    f"series_{name}_ordered",
                    f"{name}_min",
                    f"{name}_max",
                    f"The lowest {words} exceeds the highest.",
                )
                for name, words in (
                    ("frequency", "frequency"),
                    ("filler_yield", "yield strength of the filler"),
                    ("filler_tensile", "tensile strength of the filler"),
                )
            ),
            rule(
                "series_detail_or_placement",
                models.Q(detail__isnull=True) | models.Q(placement__isnull=True),
                "A series with a detail cannot also be placed in a group or outside the catalogue.",
            ),
            rule(
                "series_spectrum_is_variable",
                models.Q(spectrum="")
                | models.Q(constant_amplitude=False, constant_amplitude__isnull=False),
                "A series with a spectrum must have “no” for constant amplitude.",
            ),
        ]

    def __str__(self) -> str:
        return self.full_name(self.name, self.subseries)

    def get_absolute_url(self) -> str:
        return reverse("series", args=[self.pk])

    def clean(self) -> None:
        # A stored one stays valid when a later standard takes the detail up.
        if (
            self.proposed_detail
            and self.proposed_detail.current_categories
            and not Series.objects.filter(pk=self.pk, proposed_detail=self.proposed_detail).exists()
        ):
            raise ValidationError({"proposed_detail": not_proposed(self.proposed_detail.code)})

    @staticmethod
    def full_name(name: str, subseries: str) -> str:
        return f"{name} / {subseries}" if subseries else name

    @property
    def usual_slope(self) -> float:
        """The slope of the detail's S-N curve, or else the default slope."""
        return (self.detail and self.detail.slope) or DEFAULT_SLOPE

    @property
    def cited_sources(self) -> list[Source]:
        """The sources in their given order, which `sources` does not keep."""
        return [link.source for link in self.source_links.all()]


class SeriesSource(SeriesRow):
    """Links a series to a source. The links' IDs give the order of the sources."""

    series = models.ForeignKey(Series, models.CASCADE, "source_links")
    source = models.ForeignKey(Source, models.PROTECT, "series_links")

    class Meta:
        db_table = "series_sources"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["series", "source"], name="series_sources_unique")
        ]
