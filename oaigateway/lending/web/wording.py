"""Dates and refusals in the visitor's language."""

from datetime import date

from flask import flash

from oaigateway.lending import days
from oaigateway.lending.errors import LendingError
from oaigateway.web.frame import current_gateway
from oaigateway.web.language import _, current_language


def today() -> date:
    return days.today(current_gateway().store)


def day(value: date) -> str:
    from babel.dates import format_date

    text = format_date(value, "medium", {"en": "en_GB", "sr": "sr_Latn"}[current_language()])
    # Serbian ends a date with a full stop, which would double a sentence's own.
    return text.rstrip(".").replace(" ", "\N{NO-BREAK SPACE}")


def refuse(error: LendingError) -> None:
    values = {name: day(value) if isinstance(value, date) else value for name, value in error.values.items()}
    flash(_(error.message, **values), "bad")
