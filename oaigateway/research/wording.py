"""Messages in the reader's language, on pages and in reports made on the command line alike."""

from decimal import Decimal
from functools import cache
from pathlib import Path

from oaigateway.errors import UsageError

TRANSLATIONS = Path(__file__).parent / "translations"


@cache
def _catalogue(language: str) -> dict[str, str]:
    path = TRANSLATIONS / f"{language}.po"
    if not path.exists():
        return {}
    from babel.messages import pofile

    with path.open("rb") as file:
        return {str(one.id): str(one.string) for one in pofile.read_po(file) if one.id}


class Words:
    def __init__(self, language: str = "en") -> None:
        self.language = language

    def __call__(self, message: str, **values: object) -> str:
        text = _catalogue(self.language).get(message, message)
        return text % values if values else text

    def pick(self, texts: str | dict[str, str]) -> str:
        """Of a text that a rule book gives in one language or in several."""
        if isinstance(texts, str):
            return texts
        return texts.get(self.language) or texts.get("en") or next(iter(texts.values()), "")

    def number(self, value: Decimal) -> str:
        text = f"{value.normalize():f}"
        return text.replace(".", ",") if self.language == "sr" else text


class ResearchError(UsageError):
    """Keeps its message and values apart, so that a page can translate it."""

    def __init__(self, message: str, **values: object) -> None:
        self.message, self.values = message, values
        super().__init__(self.worded(Words()))

    def worded(self, words: Words) -> str:
        return words(self.message, **self.values)
