"""Links between the records of files, followed with no store."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from msgspec import msgpack

from crosswalks.model import Provenance, Record, Value
from crosswalks.registry import Context, Linked
from crosswalks.terms import PLURALS, WORKS
from oaigateway.files.ids import claim_free
from oaigateway.files.selection import Entry
from oaigateway.ingest.linking import pointers
from oaigateway.store.scratch import Scratch
from oaigateway.store.stored import record_key

_Held = tuple[Record, str, tuple[str, ...], Provenance | None, str, str]
_decode = msgpack.Decoder(_Held).decode
_decode_target = msgpack.Decoder(tuple[str, Record]).decode


def with_links(entries: Iterable[Entry], *, public_ids: bool) -> Iterator[Entry]:
    """The same entries in the same order, each with an id of its own and with links that can be followed.

    A link may point ahead, so from the first link on, records wait in a temporary file. With `public_ids`,
    the ids are those that importing the files would give.
    """
    with Scratch() as taken, Scratch() as targets, Scratch() as waiting:

        def resolve(value: Value) -> Linked | None:
            found = targets.get(value.link.id.encode(errors="replace")) if value.link else None
            return Linked(*_decode_target(found)) if found else None

        holding = False
        for entry in entries:
            record, given_id = entry.record, entry.context.id
            own_id = claim_free(taken, given_id)
            if public_ids and not own_id.startswith(f"{PLURALS[record.kind]}/"):
                own_id = f"{PLURALS[record.kind]}/{record_key('local', own_id)}"
            if record.aliases or record.kind not in WORKS or given_id.startswith(f"{PLURALS[record.kind]}/"):
                packed = msgpack.encode((own_id, Record(record.kind, record.values)))
                for name in (given_id, *record.aliases):
                    targets.add(name.encode(errors="replace"), packed)
            holding = holding or any(value.link for value in pointers(record.values))
            if holding:
                waiting.append(
                    msgpack.encode((record, own_id, entry.sets, entry.provenance, entry.file, entry.place))
                )
            else:
                yield replace(entry, context=Context(own_id))
        for data in waiting.in_order_put():
            record, own_id, sets, provenance, file, place = _decode(data)
            yield Entry(record, Context(own_id, resolve), "", sets, provenance, file, place)
