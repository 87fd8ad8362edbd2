"""The FatigueTest model: the test of one specimen."""

import operator
from functools import reduce
from typing import Any

from django.db import models
from django.db.models import F, Q

from evaluation import CRITERIA
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, ordered, rule
from fatigue_db.records import choices
from fatigue_db.records.models.base import SeriesRow
from fatigue_db.records.models.series import Series

CYCLE_FIELDS = {criterion: f"cycles_{criterion.lower()}" for criterion in CRITERIA}
MAX_CYCLES = 10**15


def cycles_field(criterion: str) -> "models.BigIntegerField[Any, Any]":
    meaning = f"The load cycles at {criterion}: {CRITERIA[criterion]}."
    return fields.count(f"{criterion} [cycles]", meaning, high=MAX_CYCLES)


@enforced_in_database
class FatigueTest(SeriesRow):
    series = models.ForeignKey(Series, models.CASCADE, "tests")
    specimen = fields.line("Specimen", "The specimen's label in the source.", 100)
    read_from = fields.choice(
        "Read from", "Values read off a graph are less exact than a table's.", choices.ReadFrom
    )
    stress_ratio = models.FloatField(
        "Stress ratio R",
        help_text="Minimum over maximum stress: any number but 1. It is infinite for a cycle from "
        "zero into compression.",
        null=True,
        blank=True,
        validators=[fields.refuse_nan],
    )
    stress_range = fields.quantity(
        "Stress range", "MPa", "Maximum minus minimum stress: twice the amplitude.", required=True
    )
    cycles_n0 = cycles_field("N0")
    cycles_n1 = cycles_field("N1")
    cycles_n2 = cycles_field("N2")
    cycles_n3 = cycles_field("N3")
    cycles_n4 = cycles_field("N4")
    cycles_n5 = cycles_field("N5")
    cycles_n6 = cycles_field("N6")
    runout = models.BooleanField(
        "Run-out",
        help_text="Yes if the test was stopped without failure; its cycles then stand under N6.",
        default=False,
    )
    retested = fields.yes_no("Retested", "Yes if the specimen had been a run-out before this test.")
    failure_location = fields.choice(
        "Failure location", "Where the crack started.", choices.FailureLocation
    )
    remarks = fields.paragraph("Remarks", "Anything else about this test.")
    doubt = fields.line(
        "Doubt", "Why its values may be wrong. A search can leave out the tests that have one.", 500
    )

    class Meta:
        db_table = "tests"
        verbose_name = "test"
        ordering = ["pk"]
        constraints = [
            rule(
                "tests_have_cycles",
                reduce(operator.or_, (Q((f"{f}__isnull", False)) for f in CYCLE_FIELDS.values())),
                "A test needs cycles for at least one criterion.",
            ),
            rule(
                "tests_runout_is_n6",
                Q(runout=True, cycles_n6__isnull=False) | Q(runout=False, cycles_n6__isnull=True),
                "A run-out has its cycles under N6, and a failure has none there.",
            ),
            rule(
                "tests_runout_did_not_fail",
                Q(runout=False) | Q(cycles_n0__isnull=True, cycles_n4__isnull=True),
                "A run-out did not fail, so it has no cycles under N0 or N4.",
            ),
            *(
                ordered(
                    f"tests_{name}_before_stop",
                    f"cycles_{name}",
                    "cycles_n6",
                    f"The cycles at {name.upper()} exceed those at which the test was stopped.",
                )
                for name in ("n1", "n2", "n3", "n5")
            ),
            rule(
                "tests_stress_ratio_valid",
                # PostgreSQL sorts NaN above every number; only NaN is not above its own negative.
                Q(stress_ratio__lt=1)
                | Q(stress_ratio__gt=1) & Q(stress_ratio__gt=-F("stress_ratio")),
                "The stress ratio cannot be 1: that is a static load.",
            ),
        ]

    def __str__(self) -> str:
        return self.specimen or f"Test {self.pk}"
