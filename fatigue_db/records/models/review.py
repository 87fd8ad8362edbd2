"""What is known about a series besides its values: the rules' suggestion, and a person's check."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from fatigue_db.catalogue.groups import GROUPS, DetailGroup
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database
from fatigue_db.records.models.base import SeriesRow
from fatigue_db.records.models.series import Series


class Verdict(models.TextChoices):
    DETAIL = "detail", "a detail"
    GROUP = "group", "a group"
    OUTSIDE = "outside", "outside the catalogue"


@enforced_in_database
class Suggestion(models.Model):
    """What the rules read in a series' text. It follows from the series, so it has no history.

    Every series has one, also if a person has placed it. Where the rules abstain, it has no
    verdict.
    """

    series = models.OneToOneField(
        Series, models.CASCADE, primary_key=True, related_name="suggestion"
    )
    verdict = fields.choice("Suggested", "What the rules suggest for the series.", Verdict)
    detail = fields.line("Suggested detail", "Its code, if the verdict is a detail.", 20)
    group = fields.line("Suggested group", "Its key, if the verdict is a group.", 40)
    grounds = models.JSONField(
        default=list, help_text="What the verdict rests on: `words`, their `field`, and the `rule`."
    )
    warnings = models.JSONField(
        default=list, help_text="Words of warning: their `kind`, `words`, `field` and `rule`."
    )
    rules = models.CharField(max_length=16, help_text="The fingerprint of the rules that made it.")

    class Meta:
        db_table = "suggestions"

    @property
    def detail_group(self) -> DetailGroup | None:
        return GROUPS.get(self.group)

    @property
    def place(self) -> str:
        """The detail's code, the group's name or "outside the catalogue"; "" without a verdict."""
        return self.detail or str(self.detail_group or self.get_verdict_display() or "")

    @property
    def details(self) -> tuple[str, ...]:
        """The codes of the details that remain possible."""
        if self.detail_group:
            return self.detail_group.details
        return (self.detail,) if self.detail else ()


class PaperCheck(SeriesRow):
    """A statement that the series' tests are those of the paper, made or accepted by a curator."""

    history_ignores = ("lapsed",)

    series = models.OneToOneField(Series, models.CASCADE, related_name="paper_check")
    checked_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, "+", verbose_name="Checked by"
    )
    checked_at = models.DateTimeField("Checked at", default=timezone.now)
    fingerprint = models.CharField("Tests checked", max_length=16)
    lapsed = models.BooleanField(
        default=False, help_text="True while the tests differ from those that were checked."
    )

    class Meta:
        db_table = "paper_checks"
        verbose_name = "check against the paper"
