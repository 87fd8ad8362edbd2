"""The PreviousEvaluation model: the slope and strengths that were published for a series."""

from django.db import models

from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, ordered
from fatigue_db.records.choices import SlopeKind
from fatigue_db.records.models.base import SeriesRow
from fatigue_db.records.models.series import Series
from fatigue_db.records.models.source import Source


@enforced_in_database
class PreviousEvaluation(SeriesRow):
    series = models.ForeignKey(Series, models.CASCADE, "previous_evaluations")
    source = models.ForeignKey(
        Source,
        models.PROTECT,
        "previous_evaluations",
        verbose_name="Published in",
        help_text="The publication that gives the evaluation.",
        null=True,
        blank=True,
    )
    method = fields.line(
        "Method or standard", "One of our methods, or a standard such as ENV 1993-1-1.", 100
    )
    test_count = fields.count("Tests evaluated", "The number of tests that it used.")
    slope_kind = fields.choice(
        "Slope kind", "Held fixed, or fitted freely to the tests.", SlopeKind
    )
    slope = fields.quantity("Slope m", "", "The slope of its S-N line.")
    strength_50 = fields.quantity(
        "Δσ 50 %", "MPa", "The published strength at 2 million cycles and 50 % survival."
    )
    strength_95 = fields.quantity(
        "Δσ 95 %", "MPa", "The published strength at 2 million cycles and 95 % survival."
    )

    class Meta:
        db_table = "previous_evaluations"
        ordering = ["pk"]
        constraints = [
            ordered(
                "previous_evaluations_strengths_ordered",
                "strength_95",
                "strength_50",
                "The strength at 95 % survival exceeds that at 50 %.",
            )
        ]
