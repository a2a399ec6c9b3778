"""Stored entries as `record` and `header` elements."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

from oaigateway.provider.envelope import stamp
from oaigateway.store.entries import Row


@lru_cache(maxsize=4096)
def _header_end(datestamp: int, set_specs: bytes) -> bytes:
    sets = b"".join(b"<setSpec>%b</setSpec>" % spec for spec in set_specs.split())
    return b"</identifier><datestamp>%b</datestamp>%b</header>" % (stamp(datestamp), sets)


def records(rows: Sequence[Row], datestamps: Mapping[int, int], identifier_start: bytes) -> list[bytes]:
    """Pieces to join. Bodies are not copied until then."""
    live = b"<record><header><identifier>" + identifier_start
    deleted = b'<record><header status="deleted"><identifier>' + identifier_start
    parts: list[bytes] = []
    for _, commit_id, public_id, set_specs, body in rows:
        end = _header_end(datestamps[commit_id], set_specs)
        parts += (live if body else deleted, public_id, end, body, b"</record>\n")
    return parts


def headers(rows: Sequence[Row], datestamps: Mapping[int, int], identifier_start: bytes) -> list[bytes]:
    live = b"<header><identifier>" + identifier_start
    deleted = b'<header status="deleted"><identifier>' + identifier_start
    parts: list[bytes] = []
    for _, commit_id, public_id, set_specs, body in rows:
        parts += (live if body else deleted, public_id, _header_end(datestamps[commit_id], set_specs), b"\n")
    return parts
