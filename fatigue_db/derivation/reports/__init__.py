"""What the page of a stored derivation shows."""
