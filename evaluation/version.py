"""The version number."""

# The release, as major.minor.patch.
__version__ = "0.2.0"
