"""The headings of the catalogue's tables."""

from fatigue_db.catalogue.models import Detail, DetailCategory, Reevaluation
from fatigue_db.common.glossary import Term, term_of

DETAIL_COUNT = Term(
    "detail-count", "Details", "The number of details in the table, newly proposed ones included."
)
DETAILS_WITH_DATA = Term(
    "details-with-data", "With tests", "The number of details to which tests are assigned."
)
ASSIGNED = Term(
    "assigned-tests",
    "Assigned tests",
    "Tests, run-outs included, of the series that a person put here. No series counts in two "
    "rows of a table, but a source may.",
)
SUGGESTED = Term(
    "suggested-tests",
    "Suggested tests",
    "Tests of the open series that rules would put here, going by their text alone. Nobody has "
    "confirmed that. What is suggested for a group does not count for each of its details.",
)
GROUP = Term(
    "detail-group",
    "Group",
    "Details that a short description of the specimens cannot tell apart. Its row counts the "
    "series of which no more is known than the group.",
)
GROUP_DETAILS = Term("group-details", "Its details", "The details that the group leaves possible.")
PLACE = Term(
    "belongs-to",
    "Belongs to",
    "The detail or the group that a person put a series in, or that the rules suggest for it.",
)
WORDS = Term(
    "suggestion-words",
    "Rests on",
    "The words from which the rules drew their suggestion, and the field that each stands in.",
)
WARNINGS = Term(
    "suggestion-warnings",
    "Words of warning",
    "Words in the series’ text that speak against using it as it is, such as corrosion or defects.",
)
SKETCH = Term(
    "sketch",
    "Sketch",
    "Our own schematic, with the load as arrows and typical crack sites in orange. The "
    "standard’s drawing defines the detail.",
)
CURRENT = Term(
    "current-category",
    "Category today",
    "The category in EN 1993-1-9:2005: the strength in MPa at 2 million cycles, before any size "
    "factor. Several numbers are candidates, and “conditional” marks one whose condition is open. "
    "A lattice joint’s category is interpolated in t0/ti. "
    "“Not covered” means that the series’ properties meet no row. A star means that the category "
    "may rise one step if the curve’s knee moves to 10 million cycles. The standard governs.",
)
PROPOSED = Term(
    "proposed-category",
    "Proposed",
    "The category that the DASt/FOSTA report proposes. It is not in force.",
)
GROUNDS = Term(
    "category-grounds",
    "Grounds",
    "What settles the series’ category today, or what leaves it open. For a detail that the "
    "standard lacks, the same for the proposal.",
)
ALSO_COVERS = Term(
    "also-covers", "Also covers", "Other details that the published evaluation stands for."
)
CATEGORY_FIELDS = (
    *("category", "condition", "wording", "slope", "size_factor", "cap_category", "basis"),
)
REEVALUATION_FIELDS = (
    *("strength", "slope", "subset", "source_count", "series_count", "test_count", "basis"),
)

CATALOGUE_TERMS = (
    *(term_of(Detail, name) for name in ("code", "name")),
    *(SKETCH, CURRENT, PROPOSED, GROUNDS, DETAIL_COUNT, DETAILS_WITH_DATA),
    *(ASSIGNED, SUGGESTED, GROUP, GROUP_DETAILS, PLACE, WORDS, WARNINGS),
    *(term_of(DetailCategory, name) for name in CATEGORY_FIELDS),
)
REEVALUATION_TERMS = (*(term_of(Reevaluation, name) for name in REEVALUATION_FIELDS), ALSO_COVERS)
