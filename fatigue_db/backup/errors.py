"""The error of backing up and restoring."""


class BackupError(Exception):
    """A backup cannot be made or restored.

    The message is for the operator. Neither the database nor an older backup was changed.
    """
