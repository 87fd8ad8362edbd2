"""The home page, the catalogue, the reference pages and the operator's own pages."""
