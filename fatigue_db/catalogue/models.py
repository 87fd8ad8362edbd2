"""Models of the catalogue. Rows come from the fixtures, except the properties of curators."""

from django.db import models
from django.db.models import Q
from django.urls import reverse

from evaluation import CATEGORIES
from fatigue_db.catalogue.choices import CatalogueTable, JointType, StressKind
from fatigue_db.common import fields
from fatigue_db.common.constraints import enforced_in_database, rule
from fatigue_db.common.glossary import Term
from fatigue_db.history.tracked import Tracked

RETIRED = "No longer in the catalogue; kept because a record refers to it."
# Starts the key of every property that a curator added, and of no other.
OWN_PREFIX = "own_"
BASIS = "Where the figures were taken from."


@enforced_in_database
class Property(Tracked):
    """A geometric quantity, or a choice among texts. Its key means the same in every detail."""

    history_ignores = ()

    key = fields.line("Key", "Its name in a series' `properties`.", 60, required=True)
    symbol = fields.line("Symbol", "The letters for a number, such as t or Lw.", 10)
    label = fields.line("Label", "What is measured or chosen.", required=True)
    unit = fields.line("Unit", "Such as mm or deg; empty for a ratio or a count.", 10)
    choices = models.JSONField(
        default=list, blank=True, help_text="The texts to choose from; empty for a number."
    )
    position = models.PositiveIntegerField()
    retired = models.BooleanField(
        default=False, help_text="No longer offered; series keep their values."
    )

    class Meta:
        db_table = "properties"
        ordering = ["position", "pk"]
        constraints = [models.UniqueConstraint(fields=["key"], name="properties_key_unique")]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("edit-property", args=[self.pk]) if self.is_own else self.term.url

    def measures_like(self, other: "Property") -> bool:
        """Return whether both are choices, or both are numbers in the same unit."""
        return (bool(self.choices), self.unit) == (bool(other.choices), other.unit)

    @property
    def details(self) -> list["Detail"]:
        """The details that it describes, in the catalogue's order."""
        linked = (link.detail for link in self.detail_links.all())
        return sorted(linked, key=lambda detail: detail.position)

    @property
    def is_own(self) -> bool:
        """Whether a curator of this site added it. Such a property never decides a category."""
        return self.key.startswith(OWN_PREFIX)

    @property
    def term(self) -> Term:
        if self.choices:
            label, meaning = self.label, f"One of: {'; '.join(self.choices)}."
        else:
            label = fields.with_unit(f"{self.label}, {self.symbol}", self.unit)
            meaning = f"A dimension of the specimens, written {self.symbol} in the catalogue."
        if self.is_own:
            meaning = f"{meaning if self.choices else 'A number.'} Added by a curator."
        return Term(f"property-{self.key}", label, meaning, self.key)


@enforced_in_database
class Detail(models.Model):
    """A constructional detail of EN 1993-1-9, or a newly proposed one."""

    code = fields.line("Detail", "Table and number, such as 8.5-1.", 20, required=True)
    table = fields.choice("Table", "Its table in EN 1993-1-9:2005.", CatalogueTable, required=True)
    number = fields.line("Number", "Its number in the table.", 10, required=True)
    name = fields.line("Name", "A description in our own words.", required=True)
    stress_kind = fields.choice("Stress", "Direct or shear stress.", StressKind, required=True)
    welded = models.BooleanField(help_text="Whether the crack site is at a weld.")
    joint_type = fields.choice("Joint type", "Its family of joints.", JointType, required=True)
    slope = fields.quantity("Slope m", "", "Of its S-N curve; null for a newly proposed detail.")
    basis = fields.line("Basis", "Where a newly proposed detail was taken from.", 300)
    requirements = models.JSONField(
        default=list, help_text="What the categories presuppose: each with `text` and `basis`."
    )
    position = models.PositiveIntegerField()
    retired = models.BooleanField(default=False, help_text=RETIRED)

    class Meta:
        db_table = "catalogue"
        ordering = ["position", "pk"]
        constraints = [models.UniqueConstraint(fields=["code"], name="catalogue_code_unique")]

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    def get_absolute_url(self) -> str:
        return reverse("detail", args=[self.code])

    @property
    def current_categories(self) -> list["DetailCategory"]:
        return [row for row in self.categories.all() if not row.proposed]

    @property
    def proposed_categories(self) -> list["DetailCategory"]:
        return [row for row in self.categories.all() if row.proposed]

    @property
    def all_properties(self) -> list[Property]:
        """Its numbers and choices: the catalogue's, and then those that curators added."""
        linked = (link.definition for link in self.property_links.all())
        linked = (
            definition for definition in linked if not (definition.is_own and definition.retired)
        )
        return sorted(linked, key=lambda definition: definition.is_own)

    @property
    def properties(self) -> list[Property]:
        """The properties that are numbers."""
        return [definition for definition in self.all_properties if not definition.choices]

    @property
    def choice_properties(self) -> list[Property]:
        return [definition for definition in self.all_properties if definition.choices]


def newly_proposed_details() -> models.QuerySet[Detail]:
    """Return the details that have no category in the standard."""
    return Detail.objects.exclude(categories__proposed=False)


@enforced_in_database
class DetailCategory(models.Model):
    """A detail's category under one condition, in force or only proposed."""

    detail = models.ForeignKey(Detail, models.CASCADE, related_name="categories")
    proposed = models.BooleanField()
    wording = fields.line("Wording", "The proposal's own description, where it differs.")
    condition = fields.line("Condition", "When this category applies; empty for always.")
    category = fields.count("Category", "Strength in MPa at 2 million cycles.", required=True)
    starred = models.BooleanField(
        default=False, help_text="May rise one step if the curve's knee moves to 10 million cycles."
    )
    slope = fields.quantity("Slope m", "", "Of the category's S-N curve.", required=True)
    size_factor = fields.line("Size factor", "A factor on the category for thick parts.")
    interpolated = models.BooleanField(
        default=False, help_text="The category runs linearly between the two rows that have this."
    )
    cap_category = fields.count("Cap", "The category whose curve this one may nowhere exceed.")
    cap_slope = fields.quantity("Slope of the cap", "", "Of the curve that caps this one.")
    limits = fields.line(
        "Limits", "The geometry that the category holds for; taken as met unless reported.", 300
    )
    unsettled_symbol = fields.line(
        "Unsettled symbol", "A symbol of the condition whose meaning is in doubt.", 10
    )
    note = fields.line("Note", "What to know before relying on the row.")
    basis = fields.line("Basis", BASIS, 300)

    class Meta:
        db_table = "detail_categories"
        ordering = ["pk"]
        constraints = [
            rule(
                "detail_categories_step",
                Q(category__in=CATEGORIES),
                "The category must be one of the steps of EN 1993-1-9.",
            )
        ]


class DetailProperty(Tracked):
    """Links a detail to a property that describes it."""

    history_owner = "definition"
    history_keys = {"detail": "code"}

    detail = models.ForeignKey(Detail, models.CASCADE, related_name="property_links")
    definition = models.ForeignKey(Property, models.CASCADE, related_name="detail_links")

    class Meta:
        db_table = "detail_properties"
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["detail", "definition"], name="detail_properties_unique"
            )
        ]


@enforced_in_database
class Reevaluation(models.Model):
    """A published evaluation of all the data on one or more details."""

    details = models.ManyToManyField(Detail, "reevaluations", db_table="reevaluated_details")
    subset = fields.line("Data", "Which of the detail's tests were evaluated.", 300)
    test_count = fields.count("Tests", "Mostly of the whole data basis: do not add these up.")
    source_count = fields.count("Sources", "Publications in the data basis.")
    series_count = fields.count("Series", "Series in the data basis.")
    slope = fields.quantity("Slope m", "", "The slope that was used.")
    strength = fields.quantity("Δσc", "MPa", "The published characteristic strength.")
    basis = fields.line("Basis", BASIS, 300)

    class Meta:
        db_table = "reevaluations"
        ordering = ["pk"]


@enforced_in_database
class KValue(models.Model):
    """A column of EN 1990 table D1. Evaluations compute k and do not read it from here."""

    n = fields.count("n", "The number of tests; null stands for infinitely many.")
    s_known = fields.quantity(
        "Table D1, s known", "", "k where the scatter is known.", required=True
    )
    s_unknown = fields.quantity("Table D1, s unknown", "", "k where the tests give the scatter.")

    class Meta:
        db_table = "k_values"
        verbose_name = "k-value"
        ordering = [models.F("n").asc(nulls_last=True)]
        constraints = [models.UniqueConstraint(fields=["n"], name="k_values_n_unique")]
