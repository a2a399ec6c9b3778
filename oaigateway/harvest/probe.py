"""A first look at an address, for someone who is about to add it as a partner."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.registry import format_for_namespace
from oaigateway.client import urls
from oaigateway.client.access import options_for
from oaigateway.client.errors import ClientError, NotOaiError, RefusedError
from oaigateway.client.http import Client
from oaigateway.client.oai import Repository, Retries
from oaigateway.harvest import omeka
from oaigateway.harvest.partners import Partner, all_partners, name_for
from oaigateway.settings.sources import Source

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

TIMEOUT = 15
MAX_SET_PAGES = 10
MAX_SETS = 1000
# Omeka S and OJS, DSpace 6 and 7, EPrints, Digital Commons, Invenio.
_USUAL_PATHS = ("oai", "oai/request", "server/oai/request", "cgi/oai2", "do/oai/", "oai2d")


class Offer(NamedTuple):
    prefix: str
    namespace: str
    readable: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Probe:
    url: str
    name: str
    admin_emails: list[str]
    granularity: str
    deleted_record: str
    formats: list[Offer]
    sets: list[tuple[str, str]]
    more_sets: bool
    suggested_name: str
    suggested_prefix: str


def probe(gateway: Gateway, url: str) -> Probe:
    """A repository's home page will do, if its OAI-PMH address is where the usual platforms have it."""
    url = urls.base_url(url if "://" in url else f"https://{url.strip()}").replace(" ", "%20")
    known = all_partners(gateway)
    faults = []
    with Client(options_for(gateway.settings, Source(timeout=TIMEOUT), "The address")) as client:
        for address in (url, *(() if "?" in url else (f"{url.rstrip('/')}/{path}" for path in _USUAL_PATHS))):
            partner = Partner(name_for(address, known), Source(url=address))
            try:
                return (_omeka if partner.is_omeka else _oai)(partner, client)
            except ClientError as error:
                faults.append(error)
                if not (isinstance(error, NotOaiError) or error.status == 404):
                    break
    raise ClientError(f"{urls.public_url(url)} does not answer as a repository. {faults[0]}")


def _oai(partner: Partner, client: Client) -> Probe:
    repository = Repository(partner.source.url or "", client, Retries(count=0))
    response = repository.ask("Identify")
    if response.errors:
        raise RefusedError(response.errors)
    identity = response.identity()
    offers, sets, more = [], [], False
    with suppress(ClientError):
        formats = repository.ask("ListMetadataFormats").formats()
        offers = [Offer(one.prefix, one.namespace, _readable(one.prefix, one.namespace)) for one in formats]
    with suppress(ClientError):
        for page in islice(repository.pages("ListSets"), MAX_SET_PAGES):
            sets += page.sets()
            more = bool(page.token) or len(sets) > MAX_SETS
    return Probe(
        url=partner.url,
        name=identity.name,
        admin_emails=identity.admin_emails,
        granularity=identity.granularity,
        deleted_record=identity.deleted_record,
        formats=offers or [Offer("oai_dc", "", True)],
        sets=sets[:MAX_SETS],
        more_sets=more,
        suggested_name=partner.name,
        suggested_prefix="oai_dc",
    )


def _readable(prefix: str, namespace: str) -> bool:
    # Qualified Dublin Core comes in each platform's own wrapper.
    return format_for_namespace(namespace) is not None or "qdc" in prefix


def _omeka(partner: Partner, client: Client) -> Probe:
    api = omeka.Api(partner.source.url or "", client, Retries(count=0))
    api.page("items", 1, {}, size=1)
    sets = [one for page in islice(api.set_names(), MAX_SET_PAGES) for one in page]
    return Probe(
        url=partner.url,
        name="Omeka S",
        admin_emails=[],
        granularity="YYYY-MM-DDThh:mm:ssZ",
        deleted_record="no",
        formats=[Offer("oai_dc", "", True)],
        sets=sets,
        more_sets=len(sets) >= MAX_SETS,
        suggested_name=partner.name,
        suggested_prefix="oai_dc",
    )
