"""The REST API for derivations."""
