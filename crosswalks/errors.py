"""The errors that every package shares."""


class Error(Exception):
    """Base of all our errors. The message names the cause and, where there is one, the next step."""


class UsageError(Error):
    """Wrong arguments, settings, rules or tables: nothing was done."""


class RecordError(Error):
    """One record cannot be read or written. The records around it are not affected."""


class FileError(Error):
    """A file cannot be read at all, or not past some point."""
