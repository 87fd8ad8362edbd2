"""Curation: the history in words, deleting and restoring, and assigning details."""
