"""The six verbs over one view of the store."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from crosswalks.identifiers import any_uri
from crosswalks.xml import escape
from oaigateway.provider import envelope, headers, paging, tokens
from oaigateway.provider.identify import identify
from oaigateway.provider.paging import Walk
from oaigateway.provider.request import Pairs, ProtocolError, Request, parse, quoted
from oaigateway.sets import CRIS_SETS
from oaigateway.store import Connection, commits, entries, feeds, properties
from oaigateway.store.entries import Row
from oaigateway.views import View

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

CERIF = "oai_cerif_openaire"
_BAD_TOKEN = "This resumptionToken was not issued here for this verb. Start the list again."


class Provider:
    def __init__(self, gateway: Gateway, view: View) -> None:
        self._store = gateway.store
        self.repository = gateway.settings.repository
        self.view = view
        self.formats = {found.name: found for found in view.formats}
        self.identifier_start = gateway.oai_identifier("")
        ancestors = {spec[:at] for spec in view.sets for at, mark in enumerate(spec) if mark == ":"}
        self.fixed_sets = dict.fromkeys(ancestors, "") | view.sets | CRIS_SETS

    def respond(self, pairs: Pairs, base_url: str) -> bytes:
        """A whole response, also for a protocol error. Raises StoreError if the database is away."""
        with self._store.read() as connection:
            # Before any query: whatever those miss is stamped no earlier than this.
            now = self._store.now(connection)
            try:
                request = parse(pairs)
                answer = _Answer(self, connection, request, now)
                parts = answer.parts(base_url)
            except ProtocolError as error:
                return envelope.failure(now, base_url, error)
        if answer.met_unstamped:
            self._store.stamp_commits(wait=False)
        # The euroCRIS validator refuses this pair on the payload itself.
        cerif = self.formats.get(CERIF) if answer.prefix == CERIF else None
        location = f"{cerif.namespace} {cerif.schema}" if cerif else ""
        return envelope.response(now, base_url, request.arguments, parts, location)


class _Answer:
    """One request's work."""

    def __init__(self, provider: Provider, connection: Connection, request: Request, now: int) -> None:
        self._provider = provider
        self._view = provider.view
        self._connection = connection
        self._request = request
        self._now = now
        self.prefix = request.metadata_prefix
        self.met_unstamped = False

    def parts(self, base_url: str) -> list[bytes]:
        verb = self._request.verb
        if verb == "Identify":
            return [self._identify(base_url)]
        inner = {
            "ListMetadataFormats": self._list_metadata_formats,
            "ListSets": self._list_sets,
            "GetRecord": self._get_record,
        }.get(verb, self._list)()
        return [f"<{verb}>".encode(), *inner, f"</{verb}>".encode()]

    def _identify(self, base_url: str) -> bytes:
        repository = self._provider.repository
        earliest = min(commits.earliest(self._connection) or self._now, self._now)
        name = self._view.repository_name or repository.name
        return identify(repository, name, base_url, earliest, self._provider.formats.get(CERIF))

    def _offered(self) -> dict[str, feeds.Feed]:
        """By prefix. A format that no record has yet has the feed id 0, which holds nothing."""
        stored = feeds.of_view(self._connection, self._view.name)
        ids = {feed.prefix: feed.id for feed in stored}
        offered = {
            name: feeds.Feed(ids.get(name, 0), self._view.name, name, found.namespace, found.schema)
            for name, found in self._provider.formats.items()
        }
        return offered | {feed.prefix: feed for feed in stored if feed.schema}

    def _unknown_prefix(self, prefix: str, offered: dict[str, feeds.Feed]) -> tuple[str, str]:
        return (
            "cannotDisseminateFormat",
            f"There is no format {quoted(prefix)}. Ask for {', '.join(offered)}.",
        )

    def _item(self, offered: dict[str, feeds.Feed]) -> dict[str, Row]:
        """The requested item's entries by prefix."""
        identifier, start = self._request.identifier or "", self._provider.identifier_start
        if not identifier.startswith(start) or not identifier.isprintable():
            return {}
        rows = entries.of_item(self._connection, identifier[len(start) :])
        return {prefix: rows[feed.id] for prefix, feed in offered.items() if feed.id in rows}

    def _unknown_item(self) -> tuple[str, str]:
        return "idDoesNotExist", f"There is no item {quoted(self._request.identifier or '')} here."

    def _list_metadata_formats(self) -> list[bytes]:
        offered = self._offered()
        if self._request.identifier is not None:
            if not (item := self._item(offered)):
                raise self._request.error(*self._unknown_item())
            offered = {prefix: offered[prefix] for prefix, row in item.items() if row[4]}
            if not offered:
                raise self._request.error("noMetadataFormats", "This item has been deleted.")
        return [
            f"<metadataFormat><metadataPrefix>{prefix}</metadataPrefix>"
            f"<schema>{escape(any_uri(feed.schema))}</schema>"
            f"<metadataNamespace>{escape(any_uri(feed.namespace))}</metadataNamespace>"
            "</metadataFormat>".encode()
            for prefix, feed in offered.items()
        ]

    def _get_record(self) -> list[bytes]:
        offered, prefix = self._offered(), self.prefix or ""
        item = self._item(offered)
        errors = [] if item else [self._unknown_item()]
        if prefix not in offered:
            errors.append(self._unknown_prefix(prefix, offered))
        elif item and prefix not in item:
            errors.append(("cannotDisseminateFormat", f"This item is served as {', '.join(item)} only."))
        if errors:
            raise ProtocolError(*errors, arguments=self._request.arguments)
        return self._entries([item[prefix]], None)

    def _list(self) -> list[bytes]:
        request = self._request
        secret = self._secret()
        if request.resumption_token is None:
            walk = Walk(
                self._view.name,
                request.verb,
                self.prefix or "",
                request.set_spec,
                request.from_,
                request.until,
            )
        else:
            walk = Walk(*self._resumed(secret))
            self.prefix = walk.prefix
        offered = self._offered()
        if walk.prefix not in offered:
            if request.resumption_token:
                raise request.error("badResumptionToken", "This list's format is no longer served.")
            raise request.error(*self._unknown_prefix(walk.prefix, offered))
        page_size = self._provider.repository.page_size
        page = paging.page(self._connection, walk, offered[walk.prefix].id, page_size, self._now)
        if not page.rows:
            raise request.error("noRecordsMatch", "No record matches this request.")
        parts = self._entries(page.rows, walk.until)
        if page.following or walk.cursor:
            token = tokens.seal(secret, page.following) if page.following else ""
            parts.append(envelope.resumption_token(token, walk.cursor, page.complete_list_size))
        return parts

    def _entries(self, rows: Sequence[Row], until: int | None) -> list[bytes]:
        datestamps = commits.datestamps(self._connection, {row[1] for row in rows})
        for commit_id, datestamp in datestamps.items():
            self.met_unstamped |= datestamp == commits.UNSTAMPED
            # A commit may have been selected while it still had no datestamp.
            datestamp = self._now if datestamp == commits.UNSTAMPED else datestamp
            datestamps[commit_id] = datestamp if until is None else min(datestamp, until)
        write = headers.headers if self._request.verb == "ListIdentifiers" else headers.records
        return write(rows, datestamps, self._provider.identifier_start.encode())

    def _list_sets(self) -> list[bytes]:
        secret, page_size = self._secret(), self._provider.repository.page_size
        after, cursor = self._resumed(secret)[2:4] if self._request.resumption_token else ("", 0)
        found = dict(feeds.sets_in_use(self._connection, self._view.name, after, page_size + 1))
        for spec, name in self._provider.fixed_sets.items():
            if spec > after:
                found[spec] = name or found.get(spec, "")
        specs = sorted(found)[:page_size]
        if not specs:
            raise self._request.error("badResumptionToken", "The sets have changed. Start the list again.")
        parts = [
            f"<set><setSpec>{spec}</setSpec><setName>{escape(found[spec] or spec)}</setName></set>\n".encode()
            for spec in specs
        ]
        if len(found) > page_size:
            token = tokens.seal(secret, (self._view.name, "ListSets", specs[-1], cursor + page_size))
            parts.append(envelope.resumption_token(token, cursor))
        elif cursor:
            parts.append(envelope.resumption_token("", cursor))
        return parts

    def _secret(self) -> bytes:
        return properties.get(self._connection, "secret").encode()

    def _resumed(self, secret: bytes) -> list[Any]:
        fields = tokens.unseal(secret, self._request.resumption_token or "")
        if fields is None or fields[:2] != [self._view.name, self._request.verb]:
            raise self._request.error("badResumptionToken", _BAD_TOKEN)
        return fields
