"""The catalogue pages: its tables, their details, and the test data stored for each."""
