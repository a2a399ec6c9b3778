"""Rules for the addresses that Omeka S puts where people expect a name or a page."""

import re
from collections.abc import Iterable

from msgspec import structs

from adapters.lookups import LookUpError, OmekaAddress, omeka_address
from adapters.notes import LEFT, LOOK_UP_FAILED, Note
from adapters.options import OptionError
from adapters.rule import Options, Rule, Setup
from adapters.work import Work
from crosswalks.model import Identifier, Record, Value


class LinkedNames(Rule):
    """For the settings of the OAI-PMH module that give a link as a bare address, or as address and title."""

    default_terms = ("creator", "contributor", "publisher", "subject", "coverage")
    sign = "/item"
    tunable = True

    def __init__(self, options: Options, setup: Setup) -> None:
        super().__init__(options, setup)
        self._links = setup.lookups.links

    def addresses(self, record: Record) -> Iterable[str]:
        return [one.text for one in record.values if one.term in self.terms and one.text.startswith("http")]

    def apply(self, work: Work) -> None:
        for at, value in self.selected(work):
            address, _, title = value.text.partition(" ")
            if self.sign not in address or not omeka_address(address):
                continue
            title = title.strip() or self._title(value, work)
            if title and not title.startswith("http"):
                ids = tuple(dict.fromkeys((*value.ids, Identifier("uri", address))))
                new = structs.replace(value, text=title, ids=ids, name=None)
                work.replace(at, (new,), self.name, "the title of the linked resource")

    def _title(self, value: Value, work: Work) -> str:
        try:
            resource = self._links.resource(value.text) if self._links else None
        except LookUpError as error:
            work.notes.append(Note(LOOK_UP_FAILED, value.term, value.text, str(error)))
            return ""
        return resource.title if resource else ""


class AddressOptions(Options, kw_only=True):
    site: str | None = None
    # For when neither the record nor the API says which site there is.
    default_site: str | None = None


class PublicAddress(Rule):
    """`/api/items/8538` becomes `/s/SITE/item/8538`."""

    options_type = AddressOptions
    default_terms = ("identifier", "relation")
    sign = "/api/item"
    tunable = True

    def __init__(self, options: AddressOptions, setup: Setup) -> None:
        super().__init__(options, setup)
        for key, slug in (("site", options.site), ("default_site", options.default_site)):
            if slug is not None and not re.fullmatch(r"[\w-]+", slug):
                raise OptionError(f"{key} is the word after /s/ in the address of an item's page", key)
        self._site = options.site
        self._default = options.default_site
        self._links = setup.lookups.links

    def apply(self, work: Work) -> None:
        for at, value in self.selected(work):
            address = omeka_address(value.text) if self.sign in value.text else None
            if address is None or address.site:
                continue
            if site := self._site or _site_in(work, address) or self._asked(value, work):
                kind = "item" if address.kind == "items" else "item-set"
                new = structs.replace(value, text=f"{address.root}/s/{site}/{kind}/{address.id}")
                work.replace(at, (new,), self.name, "a page that people can open")

    def _asked(self, value: Value, work: Work) -> str | None:
        try:
            sites = self._links.sites(value.text) if self._links else ()
        except LookUpError:
            sites = ()
        if sites:
            return self._default if self._default in sites else sites[0]
        fate = f"'{self._default}' is assumed" if self._default else "the address stays"
        message = f'the site is not known, so {fate}; name it with the rule public_address, site = "..."'
        work.notes.append(Note(LEFT, value.term, value.text.rpartition("/")[0], message))
        return self._default


def _site_in(work: Work, address: OmekaAddress) -> str | None:
    """The site in the record's other addresses of the same installation."""
    start = f"{address.root}/s/"
    for value in work.values:
        text = (value.id("uri") if value.ids else None) or value.text
        if text.startswith(start) and (other := omeka_address(text)):
            return other.site
    return None
