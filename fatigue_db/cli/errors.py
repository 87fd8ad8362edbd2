"""The exception that ends a command with an error message."""


class CommandRefusedError(Exception):
    """Ends the command with this message on standard error, and no traceback."""
