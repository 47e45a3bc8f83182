"""The two ways in which a command can end badly. The command line prints them with no traceback."""


class InputError(Exception):
    """Bad input (exit status 2). The message names the file, the field or row, and the fix."""


class RigError(Exception):
    """A fault of the rig, the PC or the log (exit status 1)."""
