"""What changes the strength: a selection against a field, or against another selection."""
