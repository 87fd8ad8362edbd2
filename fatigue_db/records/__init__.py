"""Sources, series, tests and previous evaluations."""
