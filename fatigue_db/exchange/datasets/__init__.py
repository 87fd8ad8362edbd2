"""Readers of published collections of tests."""
