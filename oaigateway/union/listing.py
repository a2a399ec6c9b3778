"""The union catalogue's lists, as text and as data for JSON."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import count
from textwrap import shorten
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from crosswalks.citation import full_title, host_citation
from oaigateway.errors import Error
from oaigateway.store.stored import Stored
from oaigateway.union import catalogue, decisions
from oaigateway.union.catalogue import Cluster, Pair
from oaigateway.union.decisions import label

if TYPE_CHECKING:
    from oaigateway.gateway import Gateway

T = TypeVar("T")
PAGE_SIZE = 2000


class Listing(NamedTuple):
    lines: Callable[[], Iterable[str]]
    data: Callable[[], object]


def _name(stored: Stored) -> dict[str, str]:
    return {"source": stored.source, "id": stored.local_id}


def _line(stored: Stored) -> str:
    record = stored.record
    parts = (
        shorten(full_title(record), 120, placeholder="...") or "(no title)",
        record.text("creator", "editor"),
        record.text("edition"),
        host_citation(record) or record.text("publisher"),
        record.text("issued"),
    )
    return f"  {label(stored)}  {' | '.join(' '.join(part.split()) for part in parts if part)}"


def _cluster_lines(gateway: Gateway, found: Iterable[Cluster]) -> Iterator[str]:
    for cluster in found:
        yield gateway.oai_identifier(cluster.union.public_id)
        yield from map(_line, cluster.members)
        yield ""


def _all(page: Callable[[int], Sequence[T]]) -> Iterator[T]:
    for offset in count(0, PAGE_SIZE):
        found = page(offset)
        yield from found
        if len(found) < PAGE_SIZE:
            return


def _pair(pair: Pair) -> dict[str, object]:
    return {"records": [_name(pair.left), _name(pair.right)], "reasons": pair.reasons}


def clusters(gateway: Gateway) -> Listing:
    def lines() -> Iterator[str]:
        after = 0
        while page := catalogue.clusters(gateway, after=after, limit=PAGE_SIZE):
            after = page[-1].union.id
            yield from _cluster_lines(gateway, page)
        totals = catalogue.totals(gateway)
        yield f"Clusters: {totals.merged:,}. Doubtful pairs: {totals.doubtful:,}."
        if totals.doubtful:
            yield ""
            yield from _doubtful_lines(gateway)

    def data() -> object:
        found = catalogue.member_names(gateway)
        return [[{"source": source, "id": local_id} for source, local_id in names] for names in found]

    return Listing(lines, data)


def clusters_of(gateway: Gateway, keys: Sequence[str]) -> Listing:
    found = {one.union.key: one for key in keys if (one := catalogue.cluster_of(gateway, key))}.values()
    return Listing(
        lambda: _cluster_lines(gateway, found), lambda: [list(map(_name, one.members)) for one in found]
    )


def _doubtful_pairs(gateway: Gateway) -> Iterator[Pair]:
    return _all(lambda offset: catalogue.doubtful(gateway, offset=offset, limit=PAGE_SIZE))


def _doubtful_lines(gateway: Gateway) -> Iterator[str]:
    closing = "No pair waits for a decision."
    for pair in _doubtful_pairs(gateway):
        yield from (f"Doubtful: {', '.join(pair.reasons)}", _line(pair.left), _line(pair.right), "")
        closing = "Decide with `oaigateway duplicates --same SOURCE:ID SOURCE:ID`, or with --not-same."
    yield closing


def doubtful(gateway: Gateway) -> Listing:
    return Listing(lambda: _doubtful_lines(gateway), lambda: list(map(_pair, _doubtful_pairs(gateway))))


def decided(gateway: Gateway) -> Listing:
    found = list(_all(lambda offset: decisions.recent(gateway, offset=offset, limit=PAGE_SIZE)))
    times = [f"{datetime.fromtimestamp(one.decided_at, UTC):%Y-%m-%dT%H:%M:%SZ}" for one in found]

    def lines() -> Iterator[str]:
        for one, when in zip(found, times, strict=True):
            yield f"{'The same' if one.same else 'Not the same'}, {when}{one.user and ', '}{one.user}"
            yield from (_line(one.left), _line(one.right), "")
        yield f"Decisions: {len(found):,}."

    def data() -> object:
        return [
            {"records": [_name(one.left), _name(one.right)], "same": one.same, "user": one.user, "time": when}
            for one, when in zip(found, times, strict=True)
        ]

    return Listing(lines, data)


def explanation(gateway: Gateway, name: str) -> Listing:
    cluster = catalogue.cluster_of(gateway, decisions.find(gateway, name).key)
    if cluster is None:
        raise Error(f"{name} is not in the union catalogue. If it is a new work, run `oaigateway merge`.")
    pairs, origins = catalogue.reasons(gateway, cluster), catalogue.origins(gateway, cluster)

    def lines() -> Iterator[str]:
        yield from _cluster_lines(gateway, [cluster])
        for pair in pairs:
            yield f"{label(pair.left)} = {label(pair.right)}: {', '.join(pair.reasons)}"
        if pairs:
            yield ""
        for value, member in origins:
            yield f"{value.term:<18}{' '.join(value.text.split())[:100]}  <- {label(member)}"

    return Listing(
        lines,
        lambda: {
            "identifier": gateway.oai_identifier(cluster.union.public_id),
            "members": list(map(_name, cluster.members)),
            "matches": list(map(_pair, pairs)),
            "values": [{"term": value.term, "text": value.text, **_name(one)} for value, one in origins],
        },
    )
