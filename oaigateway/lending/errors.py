"""What the desk refuses. No message names a reader, so none can reach a log that way."""

from oaigateway.errors import Error, UsageError


class LendingError(Error):
    """Keeps its message and values apart, so that a page can translate it."""

    def __init__(self, message: str, **values: object) -> None:
        super().__init__(message % values)
        self.message = message
        self.values = values


class EntryError(LendingError, UsageError):
    """What was typed cannot be used."""
