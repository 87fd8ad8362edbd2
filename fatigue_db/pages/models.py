"""The pages whose text the site's operator writes: Contact and Imprint."""

from django.db import models

from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database
from fatigue_db.history.tracked import Tracked


class PageName(models.TextChoices):
    CONTACT = "contact", "Contact"
    IMPRINT = "imprint", "Imprint"


@enforced_in_database
class OperatorPage(Tracked):
    name = fields.choice("Page", "Which page this is.", PageName, required=True)
    text = fields.line("Text", "Plain text. Web and e-mail addresses become links.", 50_000)

    class Meta:
        db_table = "operator_pages"
        constraints = [models.UniqueConstraint(fields=["name"], name="operator_pages_name_unique")]

    def __str__(self) -> str:
        return str(self.get_name_display())
