"""Pages for making and reading evaluations."""
