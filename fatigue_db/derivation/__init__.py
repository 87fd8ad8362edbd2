"""Derives the category of a detail, or of a group of details, from its tests."""
