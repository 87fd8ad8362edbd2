"""Pages that show the records."""
