"""The abstract model that the table of every kind of job inherits from."""

from django.db import models
from django.db.models.functions import Now

from fatigue_db.common import fields
from fatigue_db.jobs.status import FINISHED, Lane, Status


class Job(models.Model):
    """The state of a background job. A queue message only wakes a worker; this row decides.

    Each subclass adds `error`, the message of a failed job. `lane` says which queue the job goes
    to, and `last_sign_of_life` is the time of its last heartbeat.
    """

    status = fields.choice("Status", "How far the job has come.", Status, required=True)
    lane = models.CharField(max_length=10, choices=Lane.choices, db_default=Lane.LONG.value)
    progress = models.FloatField(default=0, help_text="From 0 to 1.")
    attempts = models.PositiveSmallIntegerField(default=0)
    last_sign_of_life = models.DateTimeField(db_default=Now())
    finished_at = models.DateTimeField(null=True)
    error_code = models.CharField(max_length=40, blank=True, help_text="The cause, for programs.")

    class Meta:
        abstract = True

    @property
    def finished(self) -> bool:
        return self.status in FINISHED
