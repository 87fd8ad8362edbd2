"""File formats that hold whole records, and the form that they are all read into."""
