"""Views for the three steps of entry (source, series, tests), which also serve for corrections."""
