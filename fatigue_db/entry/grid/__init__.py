"""The spreadsheet-like grid for entering tests. A row maps column names to the typed text."""
