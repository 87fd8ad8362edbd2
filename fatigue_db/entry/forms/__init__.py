"""The entry forms, built from the definitions of the model fields."""
