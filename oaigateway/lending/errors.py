"""What the desk refuses. No message names a reader, so none can reach a log that way."""

from oaigateway.errors import UsageError
from oaigateway.messages import TranslatableError


class LendingError(TranslatableError):
    """The desk cannot do as asked."""


class EntryError(LendingError, UsageError):
    """What was typed cannot be used."""
