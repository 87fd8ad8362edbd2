"""Building blocks that every app uses. Nothing here imports an app."""
