"""Marking text that the web pages show in the reader's language."""


def N_(message: str) -> str:
    """Leaves the text as it is; the catalogues are checked for every message so marked."""
    return message
