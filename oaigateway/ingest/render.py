"""A record's XML in each view and format."""

from collections.abc import Sequence

from msgspec import structs

from crosswalks.errors import RecordError
from crosswalks.model import Foreign, Record, Value
from crosswalks.registry import Context, Linked
from crosswalks.terms import PLURALS
from oaigateway.ingest import linking
from oaigateway.provider.provenance import about
from oaigateway.store.stored import Stored, digest
from oaigateway.views import Selection, View

# View name, metadata prefix or foreign format, digest, public id, set specs, body.
Rendered = tuple[str, str | Foreign, int, bytes, bytes, bytes]
_Order = tuple[Record, Context, bytes, bytes, list[Rendered]]


class UnwritableError(RecordError):
    def __init__(self, key: str, reason: str) -> None:
        super().__init__(reason)
        self.key = key


class Renderer:
    """Writes records whose links all lead to `targets` or nowhere."""

    def __init__(self, views: Sequence[View], targets: dict[str, Stored] | None = None) -> None:
        self._views = views
        self._targets = targets or {}
        self._selected: dict[tuple[str, str], Selection | None] = {}

    def render(self, stored: Stored) -> list[Rendered]:
        try:
            return self.render_all([stored])[0]
        except RecordError as error:
            raise UnwritableError(stored.key, str(error)) from error
        except Exception as error:  # a fault in a writer or an added rule costs this record alone
            raise UnwritableError(stored.key, f"It cannot be written: {error!r}") from error

    def render_all(self, some: Sequence[Stored]) -> list[list[Rendered]]:
        """A format at a time, which keeps the processor's caches warm. After an error, use `render`."""
        rendered: list[list[Rendered]] = [[] for _ in some]
        tails = [
            about(one.content.provenance) if one.live and one.content.provenance else b"" for one in some
        ]
        for view in self._views:
            orders = [
                order
                for one, tail, into in zip(some, tails, rendered, strict=True)
                if one.live and (order := self._order(view, one, tail, into))
            ]
            for found in view.formats:
                for record, context, specs, tail, into in orders:
                    if found.write and record.kind in found.kinds:
                        payload = found.write(record, context)
                        into.append(_entry(view, found.name, context, specs, payload, tail))
        return rendered

    def _order(self, view: View, stored: Stored, tail: bytes, into: list[Rendered]) -> _Order | None:
        """What the view's formats are to write. A payload that we cannot read is added here as it came."""
        selection = view.select(stored)
        if selection is None:
            return None
        record = selection.record
        context = self._context(view, stored, f"{PLURALS[record.kind]}/{stored.key}")
        specs = " ".join(selection.set_specs).encode()
        if (original := record.original) and original.foreign:
            if view.passes_foreign:
                provenance = stored.content.provenance
                unaltered = about(provenance, altered=False) if provenance else b""
                into.append(_entry(view, original.foreign, context, specs, original.data, unaltered))
            elif not record.first("title"):
                return None
            record = structs.replace(record, original=None)
        return record, context, specs, tail, into

    def _context(self, view: View, stored: Stored, public_id: str) -> Context:
        if not self._targets:
            return Context(public_id, orcid_attribute=view.orcid_attribute)
        # An ORCID that a view's rule adds is no link: what else is in the batch must not decide the XML.
        own = (key.lstrip(linking.SECOND_CHOICE) for key in linking.link_keys(stored)) if view.name else None
        targets = (
            self._targets if own is None else {key: self._targets[key] for key in own if key in self._targets}
        )

        def resolve(value: Value) -> Linked | None:
            target = linking.resolve(value, stored.source, targets) if value.link or value.ids else None
            if target is None:
                return None
            place = (view.name, target.key)
            if place not in self._selected:
                self._selected[place] = view.select(target)
            selection = self._selected[place]
            if selection is None:
                return None
            return Linked(f"{PLURALS[selection.record.kind]}/{target.key}", selection.record)

        return Context(public_id, resolve, view.orcid_attribute)


def _entry(
    view: View, prefix: str | Foreign, context: Context, specs: bytes, payload: bytes, tail: bytes
) -> Rendered:
    body = b"<metadata>%b</metadata>%b" % (payload, tail)
    # Provenance is not in the digest: harvesting the same record again is no change.
    return view.name, prefix, digest(payload) or 1, context.id.encode(), specs, body
