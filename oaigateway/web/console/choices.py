"""Lists that forms choose from. What comes back is checked against the same list."""

from collections.abc import Sequence

from flask import request

from oaigateway.errors import UsageError
from oaigateway.web.language import _

Choices = Sequence[tuple[str, str]]


def chosen(name: str, choices: Choices) -> str:
    value = request.values.get(name, "")
    if value not in dict(choices):
        raise UsageError(
            _("“%(value)s” is not one of the choices. Reload the page and try again.", value=value[:80])
        )
    return value


def profiles(none: str = "") -> Choices:
    """The built-in ones only: any other name would be read as a file on the server."""
    from adapters.profiles import profile_names

    return [("", none or _("None")), *((name, name) for name in profile_names())]
