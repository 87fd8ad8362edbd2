"""The user roles.

They are separate from the models so that the command line can list them before Django starts.
"""

from django.db import models


class Role(models.TextChoices):
    """The roles in rising order: each may do all that the one before it may."""

    READER = "reader", "reader"
    CONTRIBUTOR = "contributor", "contributor"
    CURATOR = "curator", "curator"
