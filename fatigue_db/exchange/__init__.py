"""File formats: the reader of users' tables, our own exports and published data sets."""
