"""Labels and explanations of the columns in the tables of a derivation's chapter."""

from fatigue_db.common.glossary import Term

RULE = Term("chapter-rule", "Rule", "A rule of evidence. The rules apply in this order.", "rule")
TESTS = Term(
    "chapter-tests", "Tests left", "The tests that pass this rule and all before.", "tests"
)
SERIES = Term("chapter-series", "Series", "The number of series that hold these tests.", "series")
SOURCES = Term(
    "chapter-sources",
    "Sources",
    "The number of sources of these tests. A series counts for its first source.",
    "sources",
)
FAILED = Term(
    "chapter-failed", "Failed the rule", "Tests left out as they break the rule.", "failed"
)
NOT_REPORTED = Term(
    "chapter-not-reported",
    "Not reported",
    "Tests left out as their record does not say whether the rule holds. Entering the value from "
    "the paper may bring them in.",
    "not_reported",
)
ASSUMED = Term(
    "chapter-assumed",
    "Kept unreported",
    "Tests that were kept although their record does not say whether the rule holds.",
    "assumed",
)
CONCERNED = Term(
    "chapter-concerned", "Tests", "How many of the series’ tests belong to this count."
)
WHY = Term("chapter-why", "Reason", "What the rule found in the series’ record.")
SUBSET = Term(
    "chapter-subset",
    "Subset",
    "All of the evidence, or the part that meets a condition. Subsets may overlap.",
)
SLOPE = Term("chapter-slope", "m", "The fixed slope of the subset’s evaluation.", "slope")
FREE_SLOPE = Term(
    "chapter-free-slope", "m*", "The slope that fits the failures best.", "free_slope"
)
INTERVAL = Term(
    "chapter-interval",
    "90 % interval",
    "The range of Δσc when whole sources are drawn again at random. It needs 3 sources.",
    "interval",
)
BETWEEN_SOURCES = Term(
    "chapter-between-sources",
    "Between sources",
    "Δσc by the method between-sources, which holds for a test from a new laboratory.",
    "between_sources",
)
TODAY = Term(
    "chapter-today",
    "Today",
    "The category in EN 1993-1-9:2005, with the margin: how far Δσc lies above or below it.",
)
PROPOSED = Term(
    "chapter-proposed", "Proposed", "The proposed category, which is not in force, with the margin."
)
PUBLISHED = Term(
    "chapter-published",
    "Published",
    "Δσc in the DASt/FOSTA report, from its own collection of tests, with the margin.",
)
SOURCE = Term("chapter-source", "Source", "The first source of a series.")
SHARE = Term("chapter-share", "Share", "The source’s share of the failures that are used.")
WITHOUT = Term(
    "chapter-without", "Without it [MPa]", "Δσc of all the other sources’ failures.", "without"
)
GAIN = Term("chapter-gain", "Failures", "The most that a review can add to the verified evidence.")
NEEDS = Term(
    "chapter-needs", "Also needs", "What else some or all of the source’s series still lack."
)

ALL_TERMS = (
    *(RULE, TESTS, SERIES, SOURCES, FAILED, NOT_REPORTED, ASSUMED, CONCERNED, WHY),
    *(SUBSET, SLOPE, FREE_SLOPE, INTERVAL, BETWEEN_SOURCES, TODAY, PROPOSED, PUBLISHED),
    *(SOURCE, SHARE, WITHOUT, GAIN, NEEDS),
)
