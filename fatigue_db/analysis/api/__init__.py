"""The REST API for evaluations."""
