"""The pages that belong to no kind of record."""
