"""A page whose payloads have not been parsed, since most of a repeated harvest never needs that."""

from lxml import etree

from crosswalks.model import Foreign, Item, Original, Provenance, Rejected
from crosswalks.xml import parser
from oaigateway.client.payloads import format_by_namespace
from oaigateway.client.response import Response, document_of, parse_response
from oaigateway.client.salvage import Salvage
from oaigateway.client.slicing import Slice, slice_page


class HastyResponse(Response):
    """Its tree is the envelope alone. If one of its items cannot be read, use `checked()` instead."""

    def __init__(self, envelope: Salvage, slices: list[Slice], data: bytes, charset: str | None) -> None:
        super().__init__(envelope)
        self.size = len(data)
        self._slices = slices
        self._data = data
        self._charset = charset
        self._items: dict[tuple[str | None, str], list[Item | Rejected]] = {}

    def checked(self) -> Response:
        return parse_response(self._data, charset=self._charset)

    def __len__(self) -> int:
        return len(self._slices)

    def landmarks(self) -> list[str]:
        return [one.identifier + one.datestamp for one in (*self._slices[:2], *self._slices[-2:])]

    def items(
        self, base_url: str | None = None, foreign: Foreign | None = None, file: str = ""
    ) -> list[Item | Rejected]:
        if (base_url, file) not in self._items:
            self._items[base_url, file] = self._make_items(base_url, file)
        return self._items[base_url, file]

    def _make_items(self, base_url: str | None, file: str) -> list[Item | Rejected]:
        found: list[Item | Rejected] = []
        base_url, date = base_url or self.base_url, self.response_date
        for number, (identifier, datestamp, sets, deleted, namespace, payload) in enumerate(self._slices, 1):
            item = Item(
                id=identifier,
                sets=sets,
                datestamp=datestamp,
                deleted=deleted,
                file=file,
                place=f"record {number}",
            )
            if not deleted:
                item.original = Original(format_by_namespace(namespace) or "", payload)
                item.provenance = (
                    Provenance(base_url, identifier, datestamp, namespace, date) if base_url else None
                )
            found.append(item)
        return found


def parse_hastily(data: bytes, *, charset: str | None = None) -> Response:
    """Like `parse_response`, which it falls back on for anything out of the ordinary."""
    document, repairs = document_of(data)
    slices, envelope = slice_page(document)
    namespaces = {one.namespace for one in slices if not one.deleted}
    if (
        envelope
        and not repairs
        and all(map(format_by_namespace, namespaces))
        and all(one.identifier for one in slices)
    ):
        try:
            return HastyResponse(
                Salvage(etree.fromstring(envelope, parser()), envelope), slices, data, charset
            )
        except etree.XMLSyntaxError:
            pass
    return parse_response(data, charset=charset)
