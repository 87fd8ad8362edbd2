"""Backs up the whole database to one file that any later version restores. See docs/backup.md."""
