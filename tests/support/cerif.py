"""The euroCRIS validator's rules on embedded entities."""

from lxml import etree

PROFILE = "{https://www.openaire.eu/cerif-profile/"


def check_integrity(pages):
    """The problems in a whole CERIF harvest, given as responses, export files or bare records.

    5a: every embedded entity with an id is a record. 5b: it is a subset of that record.
    """
    records, problems = {}, []
    for page in pages:
        for record in entities(etree.fromstring(page)):
            if set(record.attrib) != {"id"}:
                problems.append(
                    f"A {_name(record)} has the attributes {sorted(record.attrib)}, not an id alone."
                )
            records[_name(record), record.get("id")] = record
    for (_, own_id), record in records.items():
        for embedded in record.iterdescendants(etree.Element):
            if (target_id := embedded.get("id")) is None:
                continue
            target = records.get((_name(embedded), target_id))
            if target is None:
                problems.append(f"5a: {own_id} embeds {_name(embedded)} {target_id}, which is no record.")
            elif not _subset(embedded, target):
                problems.append(f"5b: {own_id} says more of {target_id} than its own record does.")
    return problems


def entities(element):
    """The CERIF records in an element, without those embedded in them."""
    if element.tag.startswith(PROFILE):
        if _name(element) != "Service":
            yield element
    else:
        for child in element.iterchildren(etree.Element):
            yield from entities(child)


def _name(element):
    return etree.QName(element).localname


def _key(element):
    return element.tag, dict(element.attrib), (element.text or "").strip()


def _subset(part, whole):
    return all(
        any(
            _key(child) == _key(other) and _subset(child, other)
            for other in whole.iterchildren(etree.Element)
        )
        for child in part.iterchildren(etree.Element)
    )
