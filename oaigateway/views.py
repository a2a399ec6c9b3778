"""A view decides which records an endpoint serves, in which form and in which sets."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from adapters.notes import NoteTally
from crosswalks.model import Record
from crosswalks.registry import Format, get_format
from oaigateway.sets import CRIS_SPECS, specs_of
from oaigateway.store.stored import INTERNAL, UNION, Stored

DEFAULT_FORMATS = ("oai_dc", "marc21", "oai_cerif_openaire")


class Selection(NamedTuple):
    record: Record
    set_specs: tuple[str, ...]


class View:
    """The view at `/oai`: every source's records as they stand. Other endpoints override `select`."""

    # Whether records in formats that we cannot read are passed on.
    passes_foreign = True

    def __init__(
        self,
        name: str = "",
        formats: Sequence[str] = DEFAULT_FORMATS,
        *,
        settings_digest: str = "",
        sets: Mapping[str, str] | None = None,
        orcid_attribute: bool = False,
        repository_name: str | None = None,
    ) -> None:
        self.name = name
        # What its rules have noticed since it was last written whole.
        self.notes = NoteTally()
        self._format_names = tuple(formats)
        # Must change whenever `select` would answer differently.
        self._settings_digest = settings_digest
        # Spec and name of the sets that exist even when empty.
        self.sets = dict(sets or {})
        self.orcid_attribute = orcid_attribute
        self.repository_name = repository_name

    @cached_property
    def formats(self) -> list[Format]:
        return list({found.name: found for found in map(get_format, self._format_names)}.values())

    @cached_property
    def fingerprint(self) -> str:
        formats = " ".join(f"{found.name}/{found.version}" for found in self.formats)
        return f"{formats} {self.orcid_attribute:d} {self._settings_digest}"

    def select(self, stored: Stored) -> Selection | None:
        """What to serve of a live record, or None to leave it out. The same input gives the same answer."""
        if stored.source == UNION:
            return None
        record = stored.record
        return Selection(record, own_sets(stored, record))


def own_sets(stored: Stored, record: Record) -> tuple[str, ...]:
    """The sets that a record is in by its source and its kind."""
    if stored.source.startswith(INTERNAL):
        return (CRIS_SPECS[record.kind],)
    return (*specs_of(stored.source, stored.content.sets), CRIS_SPECS[record.kind])
