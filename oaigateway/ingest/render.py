"""A record's XML in each view and format."""

from collections.abc import Sequence

from msgspec import structs

from crosswalks.errors import RecordError
from crosswalks.model import Foreign, Provenance, Value
from crosswalks.registry import Context, Linked
from crosswalks.terms import PLURALS
from oaigateway.ingest import linking
from oaigateway.provider.provenance import about
from oaigateway.store.stored import Stored, digest
from oaigateway.views import Selection, View

# View name, metadata prefix or foreign format, digest, public id, set specs, body.
Rendered = tuple[str, str | Foreign, int, bytes, bytes, bytes]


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
        if not stored.live:
            return []
        try:
            return self._render(stored)
        except RecordError as error:
            raise UnwritableError(stored.key, str(error)) from error
        except Exception as error:  # a fault in a writer or an added rule costs this record alone
            raise UnwritableError(stored.key, f"It cannot be written: {error!r}") from error

    def _render(self, stored: Stored) -> list[Rendered]:
        rendered: list[Rendered] = []
        provenance: Provenance | None = stored.content.provenance
        tail = about(provenance) if provenance else b""
        for view in self._views:
            selection = view.select(stored)
            if selection is None:
                continue
            record = selection.record
            context = self._context(view, stored, f"{PLURALS[record.kind]}/{stored.key}")
            public_id = context.id.encode()
            specs = " ".join(selection.set_specs).encode()
            original = record.original
            payloads: list[tuple[str | Foreign, bytes]] = []
            if original and original.foreign:
                if view.passes_foreign:
                    payloads.append((original.foreign, original.data))
                elif not record.first("title"):
                    continue
                record = structs.replace(record, original=None)
            payloads += [
                (found.name, found.write(record, context))
                for found in view.formats
                if found.write and record.kind in found.kinds
            ]
            for prefix, payload in payloads:
                if provenance and not isinstance(prefix, str):
                    body = b"<metadata>%b</metadata>%b" % (payload, about(provenance, altered=False))
                else:
                    body = b"<metadata>%b</metadata>%b" % (payload, tail)
                # Provenance is not in the digest: harvesting the same record again is no change.
                rendered.append((view.name, prefix, digest(payload) or 1, public_id, specs, body))
        return rendered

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
