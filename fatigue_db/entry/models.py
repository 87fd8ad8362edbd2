"""The receipts that keep a form that is submitted twice from being saved twice."""

from django.db import models
from django.utils import timezone


class Receipt(models.Model):
    """A saved submission: its hash, and the URL to which it redirected."""

    digest = models.CharField(max_length=64, primary_key=True)
    address = models.TextField(help_text="Where the first arrival was led.")
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        db_table = "form_receipts"
