"""Evaluates a user's own tests within the request, and stores nothing."""
