"""Build Plotly figures as plain dictionaries, without using the database."""
