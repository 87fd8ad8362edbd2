"""What influences the strength: how it varies with a field, or between two selections."""
