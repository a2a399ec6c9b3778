"""The visitor's language. Catalogues are `.po` files read at first use, so nothing is compiled."""

from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

from flask import current_app, g, request

from oaigateway.accounts import AccountError
from oaigateway.messages import N_
from oaigateway.web.frame import current_gateway, site_of

__all__ = ["COOKIE", "LANGUAGES", "N_", "_", "current_language", "ngettext", "translate"]

COOKIE = "oaigateway_language"
LANGUAGES = {"en": "English", "sr": "Srpski"}
TAGS = {"en": "en", "sr": "sr-Latn"}


@cache
def _load(folders: tuple[Path, ...], language: str) -> NullTranslations:
    from babel.messages import mofile, pofile

    translations = NullTranslations()
    for path in (folder / f"{language}.po" for folder in folders):
        if path.exists():
            compiled = BytesIO()
            with path.open("rb") as file:
                mofile.write_mo(compiled, pofile.read_po(file))
            compiled.seek(0)
            translations.add_fallback(GNUTranslations(compiled))
    return translations


def current_language() -> str:
    if "language" not in g:
        asked = (
            request.cookies.get(COOKIE, ""),
            *(tag[:2].lower() for tag in request.accept_languages.values()),
        )
        g.language = next(
            (code for code in asked if code in LANGUAGES), current_gateway().settings.web.language
        )
    return str(g.language)


def translations() -> NullTranslations:
    return _load(tuple(site_of(current_app).translations), current_language())


def translate(message: str) -> str:
    """For a message that was marked elsewhere, or may be none of ours. A `%` in it is left alone."""
    return translations().gettext(message) if message else ""


def _(message: str, **values: object) -> str:
    return translate(message) % values if values else translate(message)


def ngettext(singular: str, plural: str, count: int, **values: object) -> str:
    return translations().ngettext(singular, plural, count) % {"num": number(count), **values}


def number(value: float) -> str:
    text = f"{value:,}"
    return text.translate(str.maketrans(",.", ".,")) if current_language() == "sr" else text


def explain(error: Exception) -> str:
    """An error's message, translated if it can be."""
    return _(error.message, **error.values) if isinstance(error, AccountError) else translate(str(error))
