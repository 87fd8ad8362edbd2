"""The history of changes: its pages and REST routes, and restoring deleted records."""
