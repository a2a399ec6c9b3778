"""The model's words as people read them."""

from functools import cache

from crosswalks.languages import find_language
from crosswalks.terms import Kind, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES
from oaigateway.web.language import N_, TAGS, current_language, translate

TERMS: dict[Term, str] = {
    "title": N_("Title"),
    "subtitle": N_("Subtitle"),
    "alternative_title": N_("Alternative title"),
    "short_title": N_("Short title"),
    "part_number": N_("Part number"),
    "part_title": N_("Part title"),
    "name": N_("Name"),
    "name_variant": N_("Other form of the name"),
    "acronym": N_("Acronym"),
    "creator": N_("Author"),
    "editor": N_("Editor"),
    "advisor": N_("Supervisor"),
    "translator": N_("Translator"),
    "contributor": N_("Contributor"),
    "responsibility": N_("Statement of responsibility"),
    "publisher": N_("Publisher"),
    "place": N_("Place"),
    "country": N_("Country"),
    "degree": N_("Degree"),
    "degree_grantor": N_("Awarded by"),
    "issued": N_("Published"),
    "date": N_("Other date"),
    "embargo_end": N_("Embargo ends"),
    "start_date": N_("Start date"),
    "end_date": N_("End date"),
    "type": N_("Type"),
    "version": N_("Version"),
    "status": N_("Status"),
    "language": N_("Language"),
    "subject": N_("Subject"),
    "keyword": N_("Keyword"),
    "classification": N_("Classification"),
    "coverage": N_("Coverage"),
    "abstract": N_("Abstract"),
    "description": N_("Description"),
    "note": N_("Note"),
    "contents": N_("Contents"),
    "audience": N_("Audience"),
    "host_title": N_("Published in"),
    "volume": N_("Volume"),
    "issue": N_("Issue"),
    "article_number": N_("Article number"),
    "start_page": N_("Start page"),
    "end_page": N_("End page"),
    "edition": N_("Edition"),
    "series": N_("Series"),
    "series_number": N_("Series number"),
    "source": N_("Origin"),
    "extent": N_("Extent"),
    "illustrations": N_("Illustrations"),
    "dimensions": N_("Dimensions"),
    "format": N_("Format"),
    "price": N_("Price"),
    "file": N_("Full text"),
    "doi": N_("DOI"),
    "handle": N_("Handle"),
    "isbn": N_("ISBN"),
    "issn": N_("ISSN"),
    "urn": N_("URN"),
    "url": N_("Web address"),
    "orcid": N_("ORCID"),
    "ror": N_("ROR"),
    "patent_number": N_("Patent number"),
    "identifier": N_("Other identifier"),
    "access": N_("Access"),
    "license": N_("Licence"),
    "rights": N_("Rights"),
    "relation": N_("Related"),
    "part_of": N_("Part of"),
    "references": N_("References"),
    "event": N_("Event"),
    "project": N_("Project"),
    "funding": N_("Funding"),
    "funder": N_("Funder"),
    "equipment": N_("Equipment"),
    "affiliation": N_("Affiliation"),
    "participant": N_("Participant"),
    "holder": N_("Holder"),
    "issuer": N_("Issuer"),
    "gender": N_("Gender"),
    "address": N_("Contact"),
    "amount": N_("Amount"),
    "oa_mandate": N_("Open access mandate"),
}

KINDS: dict[Kind, str] = {
    "publication": N_("Publication"),
    "product": N_("Product"),
    "patent": N_("Patent"),
    "person": N_("Person"),
    "org_unit": N_("Organisation"),
    "project": N_("Project"),
    "funding": N_("Funding"),
    "event": N_("Event"),
    "equipment": N_("Equipment"),
}

ROLES = {"administrator": N_("Administrator"), "librarian": N_("Librarian"), "researcher": N_("Researcher")}

COPY_FIELDS = {
    "inventory_number": N_("Inventory number"),
    "shelf_mark": N_("Shelf mark"),
    "library": N_("Library"),
    "location": N_("Location"),
    "section": N_("Section"),
    "item_type": N_("Kind of copy"),
    "note": N_("Note"),
}

FACETS = {
    "kind": N_("Kind"),
    "type": N_("Type"),
    "year": N_("Year"),
    "language": N_("Language"),
    "access": N_("Access"),
    "has": N_("Available"),
    "source": N_("Source"),
    "status": N_("Status"),
}

_FACET_VALUES = {
    "copies": N_("On the shelf"),
    "online": N_("Online"),
    "verified": N_("Verified"),
    "unverified": N_("Not verified"),
    "edited": N_("Edited here"),
    "merged": N_("Merged"),
}


def term(name: str) -> str:
    """A term's label. Any other name is taken for a message."""
    return translate(next((label for known, label in TERMS.items() if known == name), name))


def kind(name: str) -> str:
    return translate(next((label for known, label in KINDS.items() if known == name), name))


def roles() -> list[tuple[str, str]]:
    return [(role, translate(label)) for role, label in ROLES.items()]


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def resource_type(text: str) -> str:
    concept = TYPES.find(text)
    return _sentence(translate(concept.label)) if concept else text


def access(text: str) -> str:
    concept = ACCESS_RIGHTS.find(text)
    return _sentence(translate(concept.label)) if concept else text


@cache
def _language_names(tag: str) -> dict[str, str]:
    from babel import Locale

    return dict(Locale.parse(tag, sep="-").languages)


def language(text: str) -> str:
    found = find_language(text)
    if found is None:
        return text
    return _sentence(_language_names(TAGS[current_language()]).get(found.tag, found.name))


def facet_value(facet: str, value: str) -> str:
    if facet in ("has", "status"):
        return translate(_FACET_VALUES.get(value, value))
    named = {"kind": kind, "type": resource_type, "access": access, "language": language}
    return named[facet](value) if facet in named else value
