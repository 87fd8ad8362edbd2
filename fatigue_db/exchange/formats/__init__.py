"""Our own file formats (CSV, xlsx, JSON, BibTeX), and the Bundle that imports are read into."""
