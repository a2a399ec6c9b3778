"""The application's errors. All share the base class `Error`."""

from crosswalks.errors import Error, FileError, RecordError, UsageError

__all__ = ["Error", "FileError", "RecordError", "SettingsError", "StoreError", "UsageError"]


class SettingsError(UsageError):
    """The settings file is wrong."""


class StoreError(Error):
    """The store cannot be opened, read or written."""
