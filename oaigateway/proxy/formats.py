"""The formats that a proxy offers: the upstream's, and those that it writes from the upstream's records."""

from collections.abc import Sequence

from crosswalks.model import Foreign
from crosswalks.registry import Format, get_format
from oaigateway.client.payloads import format_by_namespace
from oaigateway.proxy.describing import is_prefix
from oaigateway.proxy.upstream import Upstream

CERIF = "oai_cerif_openaire"
_DUBLIN_CORE = ("oai_dc", "qdc", "oai_qdc", "oai_dcterms", "nsdl_dc")


class Formats:
    def __init__(self, upstream: Upstream, added: Sequence[str], source: str, *, filters: bool) -> None:
        self.source = source
        self.added = {found.name: found for found in map(get_format, added) if found.name != source}
        self._upstream = upstream
        self._filters = filters

    def converted(self, prefix: str) -> Format | None:
        """The format to write for this prefix, or None if the upstream is to be asked for it."""
        found = self.added.get(prefix)
        return found if found and _lacks(self._upstream.formats.get() or (), found) else None

    def offered(self, listed: Sequence[Foreign]) -> list[Foreign]:
        """Given the upstream's formats, for all its items or for one."""
        own = {one.prefix: one for one in listed if is_prefix(one.prefix) and self._can_pass(one)}
        names = self.added if self.source in own else ()
        added = filter(None, map(self.converted, names))
        return [*own.values(), *(Foreign(one.name, one.namespace, one.schema) for one in added)]

    def _can_pass(self, listed: Foreign) -> bool:
        """A format that cannot be read cannot be filtered."""
        readable = listed.prefix in _DUBLIN_CORE or format_by_namespace(listed.namespace)
        return not self._filters or bool(readable)


def _lacks(listed: Sequence[Foreign], wanted: Format) -> bool:
    """The upstream's own MARC is better than ours, under whatever prefix."""
    return all(wanted.name not in (one.prefix, format_by_namespace(one.namespace)) for one in listed)
