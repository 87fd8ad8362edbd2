"""Labels and explanations of the columns in the tables of an influence."""

from fatigue_db.common.glossary import Term

GROUP = Term("influence-group", "Group", "The failures that share a value.", "label")
FAILURES = Term("influence-n", "Failures", "The number of failures that are compared.", "n")
SERIES = Term("influence-series", "Series", "The number of series that they come from.", "series")
OWN_SLOPE = Term(
    "influence-slope", "Own slope", "The slope that fits within the group's series.", "own_slope"
)
EFFECT = Term(
    "influence-effect",
    "Effect (95 % interval)",
    "How much higher the mean strength is than the reference's. With more than two groups, the "
    "intervals are widened so that they hold for all pairs at once.",
    "effect",
)
BY_SERIES = Term(
    "influence-by-series",
    "Each series once",
    "The same effect from the series' means. Tests of one series share a laboratory, a welder and "
    "a batch, so this interval is the more honest one.",
    "effect_by_series",
)
TEST = Term("influence-test", "Test", "The statistical test on log aᵢ.", "name")
UNIT = Term(
    "influence-unit", "Counts", "Whether failures or series are taken as independent.", "unit"
)
STATISTIC = Term(
    "influence-statistic", "Statistic", "t or F, with its degrees of freedom.", "statistic"
)
P = Term("influence-p", "p", "How often chance alone gives a difference as large as this.", "p")
ALL_TERMS = (GROUP, FAILURES, SERIES, OWN_SLOPE, EFFECT, BY_SERIES, TEST, UNIT, STATISTIC, P)
