"""What sources and series share."""

from django.conf import settings
from django.db import models
from django.utils import timezone


class Entry(models.Model):
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, "+", null=True, blank=True, editable=False
    )
    entered_at = models.DateTimeField(default=timezone.now, editable=False)
    # Lets a loader recognise its own records, also after they were renamed.
    origin = models.CharField(max_length=300, unique=True, null=True, blank=True, editable=False)

    class Meta:
        abstract = True
