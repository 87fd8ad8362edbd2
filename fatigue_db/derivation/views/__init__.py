"""The pages of derivations."""
