"""Pages and REST routes for design curves, life under a spectrum and low-cycle life."""
