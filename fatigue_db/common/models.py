"""Reading the bundled fixtures, and recording which of them the database has loaded."""

import json
from typing import Any

from django.db import models

from fatigue_db.environment import ASSETS


class LoadedFixture(models.Model):
    name = models.CharField(max_length=40, primary_key=True)
    fingerprint = models.CharField(max_length=64, blank=True)

    class Meta:
        db_table = "loaded_fixtures"


def read_fixture(name: str) -> Any:
    """Return the parsed JSON of the bundled fixture with this name."""
    return json.loads((ASSETS / "fixtures" / f"{name}.json").read_text(encoding="utf-8"))
