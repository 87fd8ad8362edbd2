"""Reading users' files. Needs no database."""
