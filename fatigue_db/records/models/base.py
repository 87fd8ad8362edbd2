"""Abstract base models of the records, with constraint validation and history."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from fatigue_db.common.validation import ConstraintValidatingModel
from fatigue_db.history.tracked import Tracked


class Record(ConstraintValidatingModel, Tracked):
    """A top-level record: a source or a series."""

    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, "+", null=True, blank=True, editable=False
    )
    entered_at = models.DateTimeField(default=timezone.now, editable=False)
    # Lets a loader recognise its own records, also after they were renamed.
    origin = models.CharField(max_length=300, unique=True, null=True, blank=True, editable=False)

    class Meta:
        abstract = True


class SeriesRow(ConstraintValidatingModel, Tracked):
    """A row that belongs to a series. The history records its changes under that series."""

    history_owner = "series"

    class Meta:
        abstract = True
