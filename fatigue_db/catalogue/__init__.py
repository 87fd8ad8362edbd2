"""The details of EN 1993-1-9 with their categories and properties, and the k-values."""
