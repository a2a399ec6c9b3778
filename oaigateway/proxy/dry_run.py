"""`oaigateway adapt`: the rules tried on a file or a repository, with nothing served and nothing stored."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import chain, islice
from typing import BinaryIO
from urllib.parse import parse_qsl

from lxml import etree

from adapters.engine import Adapter, Facts
from adapters.patching import open_payload
from crosswalks.errors import RecordError
from crosswalks.model import Item, Record, Rejected
from crosswalks.registry import Context, read_original
from crosswalks.xml import DECLARATION, parse
from oaigateway.client import urls
from oaigateway.client.errors import ClientError, RefusedError
from oaigateway.client.http import Client, Options
from oaigateway.client.oai import Repository, Retries
from oaigateway.client.payloads import format_of
from oaigateway.client.response import Response, looks_like_response, parse_response
from oaigateway.client.saved import read_saved
from oaigateway.errors import Error, FileError, UsageError
from oaigateway.files.inputs import Input, Upload, inputs, opened
from oaigateway.files.reading import Reading
from oaigateway.provider import envelope, request
from oaigateway.proxy.core import LiveProxy
from oaigateway.proxy.diff import Trial
from oaigateway.proxy.entries import Entry, read_entries
from oaigateway.proxy.headers import HeaderWriter, datestamp_of, response_time
from oaigateway.proxy.pages import Page, Wanted, write_page
from oaigateway.proxy.subjects import Subject
from oaigateway.proxy.tokens import token_element
from oaigateway.proxy.upstream import Upstream

Tell = Callable[[Trial], None]
Warn = Callable[[str], None]
_RECORD_VERBS = ("ListRecords", "GetRecord")
_BATCH = 100
_RETRIES = Retries(count=2, max_wait=30)
_LARGEST_RECORD = 10 << 20


def trials(subject: Subject, wanted: Mapping[str, str | None], warn: Warn) -> Iterator[Trial]:
    """Every record, with what the rules make of it. `wanted` is arguments for a repository."""
    if subject.proxy:
        return _try_repository(subject, _arguments(subject.url, wanted))
    return _try_files(subject.file, subject.adapter, warn)


def rewritten(subject: Subject, wanted: Mapping[str, str | None], tell: Tell) -> Iterator[bytes]:
    """What the proxy would send: of a repository, its first page."""
    if subject.proxy is None:
        yield from _rewrite_file(subject.file, subject.adapter, tell)
        return
    with closing(Upstream(subject.url, subject.options or Options())) as upstream:
        proxy = LiveProxy(subject.proxy, upstream, subject.adapter)
        proxy.passage.watch = lambda response, page: _tell_all(page, tell)
        data = proxy.respond(list(_arguments(subject.url, wanted).items()), upstream.public_url)
    answer = parse_response(data)
    if answer.codes - {"noRecordsMatch"}:
        raise Error(f"{upstream.public_url}: {RefusedError(answer.errors)}")
    yield data


def _tell_all(page: Page, tell: Tell) -> None:
    for entry in page.entries:
        tell(_trial(entry))


def _arguments(url: str, given: Mapping[str, str | None]) -> dict[str, str]:
    """The request for records that the options and a pasted address ask for."""
    names = ("metadataPrefix", "set", "from", "until", "identifier", "resumptionToken")
    arguments = {name: text for name, text in parse_qsl(urls.split(url).query) if name in names}
    arguments |= {name: text for name, text in given.items() if text}
    if "resumptionToken" not in arguments:
        arguments.setdefault("metadataPrefix", "oai_dc")
    arguments = {"verb": "GetRecord" if "identifier" in arguments else "ListRecords", **arguments}
    try:
        return request.parse(list(arguments.items())).arguments
    except request.ProtocolError as error:
        raise UsageError(str(error)) from None


def _try_repository(subject: Subject, arguments: Mapping[str, str]) -> Iterator[Trial]:
    url, adapter = subject.url, subject.adapter
    verb, rest = arguments["verb"], {name: text for name, text in arguments.items() if name != "verb"}
    try:
        with Client(subject.options) as client:
            for response in Repository(url, client, _RETRIES).pages(verb, **rest):
                yield from _trials(response, adapter)
    except ClientError as error:
        hint = ""
        if isinstance(error, RefusedError) and "cannotDisseminateFormat" in error.codes:
            hint = " The rules run on the repository's own formats: name one with --prefix."
        raise Error(f"{urls.public_url(urls.base_url(url))}: {error}{hint}") from None


def _try_files(name: str, adapter: Adapter, warn: Warn) -> Iterator[Trial]:
    """Saved responses are seen as the proxy sees them, and any other file as `import` does."""
    for file in inputs([name]):
        with _opened(file) as (head, stream):
            if looks_like_response(head):
                for response in _saved(file, read_saved(stream)):
                    if response.verb not in ("", *_RECORD_VERBS) and not file.in_folder:
                        warn(f"{file.name} is a response to {response.verb}, which holds no records.")
                    yield from _trials(response, adapter)
                continue
            reading = Reading([Upload(file.name, stream)], warn=warn)
            items = iter(reading)
            while batch := list(islice(items, _BATCH)):
                yield from _item_trials(batch, adapter)
        if reading.problems and file.in_folder and not reading.files[0].format:
            warn(f"{file.name} is passed over: it holds no records of a known format.")
        elif reading.problems:
            raise FileError(" ".join(reading.problems))


@contextmanager
def _opened(file: Input) -> Iterator[tuple[bytes, BinaryIO]]:
    try:
        with opened(file) as both:
            yield both
    except OSError as error:
        raise FileError(f"{file.name} cannot be read: {error.strerror or error}.") from None


def _saved(file: Input, responses: Iterable[Response]) -> Iterator[Response]:
    try:
        for response in responses:
            if response.errors and response.codes != {"noRecordsMatch"}:
                raise RefusedError(response.errors)
            yield response
    except ClientError as error:
        raise FileError(f"{file.name}: {error}") from None


def _trials(response: Response, adapter: Adapter) -> Iterator[Trial]:
    repairs: dict[str, list[str]] = {}
    for what, identifier in response.repairs:
        repairs.setdefault(identifier, []).append(what)
    context = Context(orcid_attribute=adapter.orcid_attribute)
    for entry in read_entries(response, adapter):
        if entry.payload and not entry.filtered:
            entry.payload.patch(entry.outcome, context)
        yield _trial(entry, repairs.get(entry.header.identifier, ()))


def _trial(entry: Entry, repairs: Sequence[str] = ()) -> Trial:
    if not entry.header.identifier:
        return Trial("A record", damage="It has no identifier.")
    return Trial(
        entry.header.identifier,
        entry.record.text("title", "name") if entry.record else "",
        entry.outcome,
        entry.header.deleted,
        entry.payload.mends if entry.payload else (),
        repairs,
        entry.damage,
        patchable=entry.payload is None or entry.payload.patchable,
    )


def _item_trials(items: list[Item | Rejected], adapter: Adapter) -> Iterator[Trial]:
    read = [(item, _record(item)) for item in items]
    adapter.prefetch(record for _, record in read if isinstance(record, Record))
    for item, record in read:
        name = item.id or item.place
        if isinstance(record, Record) and isinstance(item, Item):
            outcome = adapter.adapt(record, Facts("", item.sets))
            yield Trial(name, record.text("title", "name"), outcome, repairs=item.repairs)
        else:
            yield Trial(name, deleted=isinstance(item, Item) and item.deleted, damage=str(record or ""))


def _record(item: Item | Rejected) -> Record | str | None:
    """The record, or why it cannot be had."""
    if isinstance(item, Rejected):
        return item.reason
    if item.deleted or (item.original and item.original.foreign):
        return None
    try:
        return item.record or (read_original(item.original) if item.original else None)
    except RecordError as error:
        return str(error)


def _rewrite_file(name: str, adapter: Adapter, tell: Tell) -> Iterator[bytes]:
    """The saved response, or the single record, as the proxy would send it."""
    file, *others = inputs([name])
    if others or file.in_folder:
        raise UsageError(f"--xml writes one response, and {name} holds several files. Name one of them.")
    with _opened(file) as (head, stream):
        if looks_like_response(head):
            yield from _rewrite_response(file, _saved(file, read_saved(stream)), adapter, tell)
        else:
            yield _rewrite_record(file, stream.read(_LARGEST_RECORD), adapter)


def _rewrite_response(
    file: Input, responses: Iterator[Response], adapter: Adapter, tell: Tell
) -> Iterator[bytes]:
    first = last = next(responses)
    if first.verb not in ("", "ListIdentifiers", *_RECORD_VERBS):
        raise FileError(f"{file.name} is a response to {first.verb}, which holds no records.")
    verb, now = first.verb or "ListRecords", response_time(first)
    try:
        arguments = request.parse([*(first.arguments | {"verb": verb}).items()]).arguments
    except request.ProtocolError:
        arguments = {"verb": verb}
    address = first.base_url
    with suppress(UsageError):
        address = urls.public_url(address)
    start, _, end = envelope.response(now, address, arguments, [b"\0"]).partition(b"\0")
    wanted = Wanted(verb == "ListIdentifiers", tombstones=verb == "GetRecord")
    opening, tombstone = b"%b<%b>\n" % (start, verb.encode()), b""
    for last in chain([first], responses):
        page = write_page(last, adapter, wanted, HeaderWriter(datestamp_of(now)))
        tombstone = tombstone or page.tombstone
        _tell_all(page, tell)
        if page.parts:
            yield b"".join([opening, *page.parts, *page.comments])
            opening = b""
    if opening and not (tombstone and last.token):
        yield start + b'<error code="noRecordsMatch">No record is left.</error>' + end
        return
    yield opening and opening + tombstone
    if last.token_element is not None and verb != "GetRecord":
        yield token_element(last.token, page, counted=not adapter.filters)
    yield b"</%b>%b" % (verb.encode(), end)


def _rewrite_record(file: Input, data: bytes, adapter: Adapter) -> bytes:
    refusal = UsageError(
        f"--xml takes a saved OAI-PMH response, or one record in Dublin Core, dim or MARCXML; {file.name} is"
        " neither. Leave out --xml to see the changes, or use `oaigateway import --profile` and `export`."
    )
    try:
        root = parse(data)
        payload = open_payload(root, format_of(root))
        record = payload.read() if payload.patchable and len(root.findall("{*}record")) < 2 else None
    except RecordError:
        raise refusal from None
    if record is None:
        raise refusal
    outcome = adapter.adapt(record)
    if outcome.record is None:
        raise Error(f"{file.name}: the record is left out: {outcome.filtered}.")
    patched = payload.patch(
        outcome, Context(orcid_attribute=adapter.orcid_attribute), tidy=bool(adapter.rules)
    )
    return DECLARATION + etree.tostring(patched, encoding="UTF-8") + b"\n"
