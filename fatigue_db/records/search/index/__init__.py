"""The searchable values of all records as arrays, so that a page can count many searches at once.

The database stays the truth: REST, exports and evaluations ask it, and never this copy.
"""

from fatigue_db.records.search.index.cache import Index, current_index

__all__ = ["Index", "current_index"]
