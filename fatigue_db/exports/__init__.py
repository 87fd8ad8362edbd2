"""Downloads of searches, evaluations and derivations."""
