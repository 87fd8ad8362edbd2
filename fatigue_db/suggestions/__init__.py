"""Suggest a detail, or a group of details, from the text of a series."""
