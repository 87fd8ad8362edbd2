"""The REST API for imports."""
