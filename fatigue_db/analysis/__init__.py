"""Stored evaluations and the jobs that compute them."""
