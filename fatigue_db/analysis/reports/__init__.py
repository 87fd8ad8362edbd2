"""What the tabs of a result show. All of it comes from the stored copy of the data."""
