"""Plotly figures as plain dictionaries. Needs no database."""
