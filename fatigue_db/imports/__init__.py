"""Imports the records of a file into the database, and undoes imports."""
