"""The Fatigue DB web application. Importing this package does not start Django."""

from evaluation.version import __version__

__all__ = ["__version__"]
