"""Finding series that report the same tests, and storing the curators' verdicts on them."""
