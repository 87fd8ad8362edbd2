"""The state of the catalogue: its rows, their upkeep, and their picture and table."""
