"""How a command declines."""


class CommandRefusedError(Exception):
    """Ends the command with this message on standard error, and no traceback."""
