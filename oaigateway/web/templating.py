"""What templates can use."""

from datetime import UTC, datetime

from flask import Flask, current_app, request, url_for
from markupsafe import Markup

from crosswalks.identifiers import is_url
from oaigateway.web import display, labels, language, paging
from oaigateway.web.frame import NavLink, current_account, current_gateway, may_open, site_of


def prepare_templates(app: Flask) -> None:
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.globals.update(
        _=_gettext,
        ngettext=language.ngettext,
        languages=language.LANGUAGES,
        language_tags=language.TAGS,
        labels=labels,
        display=display,
        record_url=display.record_url,
        may_open=may_open,
        menu=_menu,
        this_address=paging.this_address,
        address_with=paging.address_with,
        address_toggling=paging.address_toggling,
        page_window=paging.page_window,
    )
    environment.filters.update(moment=_moment, number=language.number, translate=language.translate)
    environment.tests["web_address"] = is_url
    app.context_processor(
        lambda: {
            "account": current_account(),
            "settings": current_gateway().settings,
            "language": language.current_language(),
            "site": site_of(current_app),
        }
    )


def _gettext(message: str, **values: object) -> Markup:
    """Message and values are both escaped, unless a value is markup already."""
    text = Markup.escape(language.translate(message))
    return text % values if values else text


def _moment(seconds: float | None) -> Markup:
    if not seconds:
        return Markup("")
    moment = datetime.fromtimestamp(int(seconds), UTC)
    return Markup('<time datetime="{}">{}</time>').format(moment.isoformat(), f"{moment:%Y-%m-%d %H:%M} UTC")


def _menu(links: list[NavLink]) -> list[tuple[str, str, bool]]:
    """Label, address and whether the visitor is there, of the links that they may follow."""
    allowed = [(link.label, url_for(link.endpoint)) for link in links if may_open(link.endpoint)]
    here = f"{request.script_root}{request.path}/"
    above = [address for _, address in allowed if here.startswith(f"{address}/")]
    nearest = max(above, key=len, default=None)
    return [(language.translate(label), address, address == nearest) for label, address in allowed]
