"""Marking text that the web pages show in the reader's language."""

from oaigateway.errors import Error


def N_(message: str) -> str:
    """Leaves the text as it is; the catalogues are checked for every message so marked."""
    return message


class TranslatableError(Error):
    """Keeps its message and values apart, so that a page can translate it."""

    def __init__(self, message: str, **values: object) -> None:
        super().__init__(message % values)
        self.message = message
        self.values = values
