"""Column headings and their explanations for the tables of imports."""

from fatigue_db.common.glossary import Term, term_of
from fatigue_db.exchange.forms import MAPPING_TERMS
from fatigue_db.imports.models import Import

FILE, BY, AT = (term_of(Import, name) for name in ("file_name", "created_by", "created_at"))
STATE = Term(
    "imports-state",
    "State",
    "A preview has stored nothing yet, and a refused file nothing at all. An undone import's "
    "records were deleted again.",
)
NEW_SERIES = Term("imports-series", "Series added", "The series that were not there before.")
NEW_TESTS = Term("imports-tests", "Tests added", "The tests of the series that were added.")

SERIES = Term("imports-name", "Series in the file", "The name that it has or will have.")
FAILURES = Term("imports-failures", "Failures", "Its tests that ended in a failure.")
RUNOUTS = Term("imports-runouts", "Run-outs", "Its tests that were stopped without failure.")
KNOWN = Term(
    "imports-known",
    "In the database",
    "Whether the series is new or was there already. A stored series is never overwritten.",
)

ALL_TERMS = (
    *(FILE, STATE, NEW_SERIES, NEW_TESTS, BY, AT),
    *(SERIES, FAILURES, RUNOUTS, KNOWN),
    *MAPPING_TERMS,
)
