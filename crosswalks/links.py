"""What formats without links take from the records that a record links to."""

from msgspec import structs

from crosswalks import identifiers
from crosswalks.model import Identifier, Record
from crosswalks.registry import Context
from crosswalks.terms import Term

_FUNDING_DETAILS: tuple[Term, ...] = ("funder", "identifier")


def completed(record: Record, context: Context) -> Record:
    """The record with the name that a bare link lacks, a person's ORCID and a journal's ISSN."""
    if not [value for value in record.values if value.link]:
        return record
    values = []
    for value in record.values:
        linked = context.resolve(value) if value.link else None
        if linked is None:
            values.append(value)
            continue
        target = linked.record
        if not value.text and (label := target.first("name", "title", "acronym")):
            value = structs.replace(value, text=label.text, name=label.name, lang=label.lang)
        if not value.id("orcid") and (orcid := identifiers.orcid(target.text("orcid"))):
            value = structs.replace(value, ids=(*value.ids, Identifier("orcid", orcid)))
        if value.term in ("funding", "project") and not value.details:
            value = structs.replace(value, details=tuple(target.all(*_FUNDING_DETAILS, "funding")))
        values.append(value)
        if value.term == "host_title" and not record.first("issn"):
            values += target.all("issn")
    return structs.replace(record, values=values)
