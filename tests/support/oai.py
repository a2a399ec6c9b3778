"""Asking our provider in process, and reading its answers."""

from typing import NamedTuple

from lxml import etree

from oaigateway.provider.core import Provider
from oaigateway.provider.request import parse_query

BASE_URL = "https://repo.example.org/oai"


class Header(NamedTuple):
    identifier: str
    datestamp: str
    sets: list
    deleted: bool
    metadata: bytes


class Answer:
    def __init__(self, data):
        self.data = data
        self.root = etree.fromstring(data)
        self.codes = [error.get("code") for error in self.root.findall("{*}error")]
        self.token_element = self.root.find("*/{*}resumptionToken")
        self.token = None if self.token_element is None else self.token_element.text
        self.response_date = self.root.findtext("{*}responseDate")
        self.headers = [
            _header(one) for one in self.root.iter("{http://www.openarchives.org/OAI/2.0/}header")
        ]

    def texts(self, name):
        return [element.text for element in self.root.iter(f"{{*}}{name}")]


def _header(element):
    metadata = element.getparent().find("{*}metadata")
    return Header(
        element.findtext("{*}identifier"),
        element.findtext("{*}datestamp"),
        [spec.text for spec in element.findall("{*}setSpec")],
        element.get("status") == "deleted",
        b"" if metadata is None else etree.tostring(metadata),
    )


class Endpoint:
    """`ask("verb=Identify")` or `ask(verb="ListRecords", from_=...)`."""

    def __init__(self, gateway, view=""):
        self._provider = Provider(gateway, gateway.views[view])

    def respond(self, pairs):
        return self._provider.respond(pairs, BASE_URL)

    def ask(self, query="", **arguments):
        pairs = parse_query(query.encode()) + [(name.rstrip("_"), value) for name, value in arguments.items()]
        return Answer(self.respond(pairs))

    def get(self, identifier, prefix="oai_dc"):
        return self.ask(verb="GetRecord", identifier=identifier, metadataPrefix=prefix)

    def pages(self, verb="ListRecords", prefix="oai_dc", **arguments):
        answer = self.ask(
            verb=verb, **({} if verb == "ListSets" else {"metadataPrefix": prefix}), **arguments
        )
        for _ in range(10_000):
            assert answer.codes in ([], ["noRecordsMatch"])
            yield answer
            if not answer.token:
                return
            answer = self.ask(verb=verb, resumptionToken=answer.token)
        raise AssertionError("the list does not end")

    def headers(self, prefix="oai_dc", **arguments):
        return [header for page in self.pages(prefix=prefix, **arguments) for header in page.headers]

    def titles(self, **arguments):
        return [title for page in self.pages(**arguments) for title in page.texts("title")]


class RemoteEndpoint(Endpoint):
    """The same over HTTP. Several addresses take turns."""

    def __init__(self, *urls):
        import requests

        self._urls = list(urls)
        self._session = requests.Session()

    def respond(self, pairs):
        self._urls.append(self._urls.pop(0))
        reply = self._session.get(self._urls[0], params=pairs, timeout=60)
        reply.raise_for_status()
        return reply.content


class Mirror:
    """A harvester's copy, kept by asking `from` the first responseDate of its last walk."""

    def __init__(self, endpoint, prefix="oai_dc"):
        self.copy = {}
        self._endpoint, self._prefix, self._since = endpoint, prefix, {}

    def walk(self):
        """Yields after each page, so that a test can write in between."""
        first = None
        for page in self._endpoint.pages(prefix=self._prefix, **self._since):
            first = first or page.response_date
            for header in page.headers:
                self.copy[header.identifier] = header.metadata
            yield page
        self._since = {"from_": first}

    def update(self):
        for _ in self.walk():
            pass
        return self.live

    @property
    def live(self):
        return {identifier: metadata for identifier, metadata in self.copy.items() if metadata}


def identifier_of(gateway, local_id, source="local", plural="Publications"):
    from oaigateway.store.stored import record_key

    return gateway.oai_identifier(f"{plural}/{record_key(source, local_id)}")
