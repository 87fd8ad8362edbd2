"""Home, background, the explanation of fields, and the operator's own pages."""
