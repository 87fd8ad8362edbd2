"""An in-memory index of all searchable values, so that a page can count many searches quickly.

The database remains the source of truth: REST, exports and evaluations never use the index.
"""

from fatigue_db.records.search.index.cache import Index, current_index

__all__ = ["Index", "current_index"]
