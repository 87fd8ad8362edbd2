"""The headings of the duplicates tables, with their explanations for the Fields page."""

from fatigue_db.common.glossary import Term, term_of
from fatigue_db.duplicates.models import Pair

PAIR = Term("duplicates-pair", "Pair", "Two series that seem to report the same tests.", "series")
SHARED = Term(
    "duplicates-matches",
    "Shared tests",
    "How many tests agree, each with one test of the other series.",
    "matches",
)
FACTOR, SCORE, EVIDENCE, STATUS = (
    term_of(Pair, name) for name in ("factor", "score", "evidence", "status")
)
IN_FIRST = Term(
    "duplicates-in-first", "In series A", "A shared test as the series with the lower ID gives it."
)
IN_SECOND = Term("duplicates-in-second", "In series B", "The same test in the other series.")
STRESS_APART = Term(
    "duplicates-stress-apart",
    "Stress, B against A [%]",
    "How much higher the stress range is in B.",
)
LIFE_APART = Term(
    "duplicates-life-apart", "Life, B against A [%]", "How much longer the life is in B."
)
ALL_TERMS = (
    *(PAIR, SHARED, FACTOR, SCORE, EVIDENCE, STATUS),
    *(IN_FIRST, IN_SECOND, STRESS_APART, LIFE_APART),
)
