"""Describes in words what a backup contains."""

from collections import Counter

from evaluation.wording import counted, listed

NAMED_TABLES = {
    "sources": ("source", "sources"),
    "series": ("series", "series"),
    "tests": ("test", "tests"),
    "evaluations": ("evaluation", "evaluations"),
    "users": ("user", "users"),
}


def contents(counts: Counter[str]) -> str:
    """Return a phrase with the row counts of the main tables, and the total."""
    named = listed(counted(counts[table], *words) for table, words in NAMED_TABLES.items())
    return f"{named}; {counted(counts.total(), 'row')} in all"
