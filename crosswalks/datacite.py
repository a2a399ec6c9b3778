"""DataCite 3 and 4, bare or wrapped in `oai_datacite`. OpenAIRE's literature format has the same elements."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import cast

from lxml.etree import _Element

from crosswalks import identifiers
from crosswalks.data_files import rows
from crosswalks.dublin_core import read_child
from crosswalks.errors import RecordError
from crosswalks.fields import GRANT, authority_ids, record_of, refined
from crosswalks.model import Identifier, Name, Record, Value
from crosswalks.names import inverted
from crosswalks.registry import Format
from crosswalks.terms import Term
from crosswalks.text import clean
from crosswalks.vocabularies import ACCESS_RIGHTS, VERSIONS
from crosswalks.xml import XML_LANG, child_texts, local_name, namespace_of, text_of

_TITLES: dict[str | None, Term] = {None: "title", "Subtitle": "subtitle", "TranslatedTitle": "title"}
_DESCRIPTIONS: dict[str | None, Term] = {
    None: "description",
    "Abstract": "abstract",
    "TableOfContents": "contents",
    "SeriesInformation": "source",
    "Other": "note",
}
_IDENTIFIERS: dict[str, tuple[Term, str | None]] = {
    "doi": ("doi", None),
    "handle": ("handle", None),
    "url": ("url", None),
    "purl": ("url", None),
    "urn": ("urn", None),
    "isbn": ("isbn", None),
    "issn": ("issn", None),
    "lissn": ("issn", None),
    "pissn": ("issn", "print"),
    "eissn": ("issn", "electronic"),
}
_RELATIONS: dict[str, Term] = {"IsPartOf": "part_of", "References": "references", "Cites": "references"}
_ID_SCHEMES = {"crossref funder id": "fundref", "scopus author id": "scopus"}
_HOST_PARTS: dict[str, Term] = {
    "volume": "volume",
    "issue": "issue",
    "number": "article_number",
    "firstPage": "start_page",
    "lastPage": "end_page",
}
# Elements that hold one plain value.
PLAIN: dict[str, Term] = {
    "citationTitle": "host_title",
    "citationVolume": "volume",
    "citationIssue": "issue",
    "citationStartPage": "start_page",
    "citationEndPage": "end_page",
    "citationEdition": "edition",
}
_PLAIN: dict[str, Term] = PLAIN | {"language": "language", "size": "extent", "format": "format"}
_LISTS = frozenset(
    {"titles", "creators", "contributors", "subjects", "dates", "alternateIdentifiers", "relatedIdentifiers"}
    | {"sizes", "formats", "rightsList", "descriptions", "geoLocations", "fundingReferences", "relatedItems"}
)


@cache
def contributor_types() -> dict[str, tuple[Term, str | None]]:
    return {
        row["type"]: (cast(Term, row["term"]), row["relator"] or None)
        for row in rows("contributor_types.csv")
    }


def read(root: _Element) -> Record:
    resource = next(root.iter("{*}resource"), None)
    if resource is None:
        raise RecordError(f"<{local_name(root)}> holds no DataCite <resource>.")
    values = [value for value in _values(resource) if value.text]
    texts = child_texts(resource)
    if (year := texts.get("publicationYear")) and not any(value.term == "issued" for value in values):
        values.append(Value("issued", year))
    place, date = texts.get("citationConferencePlace", ""), texts.get("citationConferenceDate", "")
    if place or date:
        details = tuple(one for one in (Value("place", place), Value("start_date", date)) if one.text)
        values.append(Value("event", ", ".join(one.text for one in details), details=details))
    rights = [ACCESS_RIGHTS.find(value.text) for value in values if value.term == "access"]
    if any(found and found.term == "embargoedAccess" for found in rights):
        # Both formats give the end of an embargo as the date when the work becomes available.
        values = [
            Value("embargo_end", one.text) if (one.term, one.qualifier) == ("date", "available") else one
            for one in values
        ]
    return record_of(values)


def _values(parent: _Element) -> Iterator[Value]:
    for element in parent:
        name = local_name(element)
        if name in _LISTS:
            yield from _values(element)
        elif namespace_of(element).startswith("http://purl.org/dc/"):
            yield from read_child(element)
        elif name in _PLAIN:
            yield Value(_PLAIN[name], text_of(element))
        elif name in _READERS:
            yield from _READERS[name](element)


def _lang(element: _Element) -> str | None:
    return element.get(XML_LANG) or None


def _title(element: _Element) -> Iterator[Value]:
    kind = element.get("titleType") or None
    translation = "h" if kind == "TranslatedTitle" else None
    yield Value(
        _TITLES.get(kind, "alternative_title"), text_of(element), _lang(element), translation=translation
    )


def _ids(scheme: str | None, text: str | None) -> tuple[Identifier, ...]:
    scheme, text = (scheme or "").strip().lower(), (text or "").strip()
    if not text:
        return ()
    if scheme == "orcid" or "orcid.org" in text:
        return (Identifier("orcid", orcid),) if (orcid := identifiers.orcid(text)) else ()
    if (scheme == "ror" or "ror.org" in text) and (ror := identifiers.ror(text)):
        return (Identifier("ror", ror),)
    return (Identifier(_ID_SCHEMES.get(scheme, scheme) or "uri", text),)


def _agent(element: _Element) -> Iterator[Value]:
    term, relator = contributor_types().get(element.get("contributorType", ""), ("contributor", None))
    role = local_name(element)
    texts = child_texts(element)
    text, name = texts.get(f"{role}Name", ""), None
    if element.find(f"{{*}}{role}Name[@nameType='Organizational']") is not None:
        name = Name(text, corporate=True)
    elif texts.get("familyName") and (texts.get("givenName") or not text):
        name = Name(texts["familyName"], texts.get("givenName", ""))
        text = text or inverted(name)
    if (grant := texts.get("nameIdentifier", "")).startswith(GRANT):
        yield refined("funding", grant)
        return
    ids = [
        found
        for child in element.iterchildren("{*}nameIdentifier")
        for found in _ids(child.get("nameIdentifierScheme"), text_of(child))
    ]
    affiliations = [
        Value(
            "affiliation",
            said,
            ids=_ids(one.get("affiliationIdentifierScheme"), one.get("affiliationIdentifier")),
        )
        for one in element.iterchildren("{*}affiliation")
        if (said := text_of(one))
    ]
    term = "creator" if role == "creator" else term
    yield Value(term, text, None, relator, name, tuple(ids), details=tuple(affiliations))


def _publisher(element: _Element) -> Iterator[Value]:
    ids = _ids(element.get("publisherIdentifierScheme"), element.get("publisherIdentifier"))
    yield Value("publisher", text_of(element), _lang(element), ids=ids)


def _subject(element: _Element) -> Iterator[Value]:
    scheme, address = element.get("subjectScheme") or None, element.get("valueURI", "")
    term: Term = "subject"
    if scheme and scheme.lower() in ("ddc", "udc", "lcc"):
        term, scheme = "classification", scheme.lower()
    yield Value(term, text_of(element) or address, _lang(element), scheme, ids=authority_ids(term, address))


def _date(element: _Element) -> Iterator[Value]:
    kind, text = element.get("dateType", "").lower(), text_of(element)
    start, _, end = text.partition("/")
    if len(start) < 4 or len(end) < 4:
        start, end = text, ""
    if kind == "issued":
        yield Value("issued", start, end=end or None)
    else:
        yield Value("date", start, qualifier=kind or None, end=end or None)


def _type(element: _Element) -> Iterator[Value]:
    if address := element.get("uri"):
        yield Value("type", address.strip())
        return
    texts = dict.fromkeys((text_of(element), element.get("resourceTypeGeneral", "")))
    yield from (Value("type", text) for text in texts)


def _typed_identifier(scheme: str, text: str) -> Value:
    scheme = scheme.strip().lower()
    term, qualifier = _IDENTIFIERS.get(scheme, ("identifier", scheme or None))
    return Value(term, text, qualifier=qualifier) if scheme else refined("identifier", text)


def _identifier(element: _Element) -> Iterator[Value]:
    yield _typed_identifier(element.get(f"{local_name(element)}Type", ""), text_of(element))


def _relation(relation_type: str, found: Value) -> Value:
    if found.term in ("issn", "isbn") and relation_type in ("IsPartOf", "IsPublishedIn"):
        return found
    text = identifiers.address_of(found.term, found.text) or found.text
    if found.term == "identifier" and found.qualifier and ":" not in text and text:
        text = f"{found.qualifier}:{text}"
    elif found.term in ("issn", "isbn") and text:
        text = f"urn:{found.term}:{text}"
    if relation_type in _RELATIONS:
        return Value(_RELATIONS[relation_type], text)
    return Value("relation", text, qualifier=relation_type[:1].lower() + relation_type[1:] or None)


def _related_identifier(element: _Element) -> Iterator[Value]:
    yield _relation(element.get("relationType", ""), next(_identifier(element)))


def _related_item(element: _Element) -> Iterator[Value]:
    relation_type, texts = element.get("relationType", ""), child_texts(element)
    title = next(map(text_of, element.iterfind("{*}titles/{*}title")), "")
    ids = [one for child in element.iterchildren("{*}relatedItemIdentifier") for one in _identifier(child)]
    if relation_type != "IsPublishedIn":
        yield _relation(relation_type, ids[0] if ids else Value("title", title))
        return
    yield Value("host_title", title, details=tuple(one for one in ids if one.term != "issn" and one.text))
    yield from (one for one in ids if one.term == "issn")
    yield from (Value(term, texts.get(name, "")) for name, term in _HOST_PARTS.items())


def _version(element: _Element) -> Iterator[Value]:
    text = element.get("uri") or text_of(element)
    is_stage = "openaire" in namespace_of(element) or (len(text) > 4 and VERSIONS.find(text))
    yield Value("version", text) if is_stage else Value("edition", text, qualifier="version")


def _rights(element: _Element) -> Iterator[Value]:
    address, text = (element.get("rightsURI") or element.get("uri") or "").strip(), text_of(element)
    if address and ACCESS_RIGHTS.find(address):
        yield Value("access", address)
    elif address:
        details = (Value("title", text, _lang(element)),) if text else ()
        yield Value("license", address, details=details, start=element.get("startDate"))
    elif local_name(element) == "licenseCondition":
        yield Value("license", text)
    else:
        yield refined("rights", text, _lang(element))


def _description(element: _Element) -> Iterator[Value]:
    # The only markup that DataCite allows here is <br/>.
    text = "\n".join(filter(None, (part.strip() for part in element.itertext()))) if len(element) else None
    term = _DESCRIPTIONS.get(element.get("descriptionType"), "description")
    yield Value(term, clean(text) if text else text_of(element), _lang(element))


def _place(element: _Element) -> Iterator[Value]:
    for place in element.iterchildren("{*}geoLocationPlace"):
        yield Value("coverage", text_of(place), qualifier="spatial")


def _funding(element: _Element) -> Iterator[Value]:
    texts = child_texts(element)
    ids = [
        found
        for child in element.iterchildren("{*}funderIdentifier")
        for found in _ids(child.get("funderIdentifierType"), text_of(child))
    ]
    funder = Value("funder", texts.get("funderName", ""), ids=tuple(ids))
    number, stream = texts.get("awardNumber", ""), texts.get("fundingStream", "")
    addresses = [Value("url", one.get("awardURI", "")) for one in element.iterchildren("{*}awardNumber")]
    details = (funder, Value("identifier", number), Value("part_of", stream), *addresses)
    text = texts.get("awardTitle") or number or stream
    yield Value("funding", text, details=tuple(one for one in details if one.text)) if text else funder


def _file(element: _Element) -> Iterator[Value]:
    details = (
        Value("format", element.get("mimeType", "")),
        Value("access", element.get("accessRightsURI", "")),
    )
    yield Value("file", text_of(element), details=tuple(one for one in details if one.text))


_READERS: dict[str, Callable[[_Element], Iterator[Value]]] = {
    "title": _title,
    "creator": _agent,
    "contributor": _agent,
    "publisher": _publisher,
    "subject": _subject,
    "date": _date,
    "resourceType": _type,
    "identifier": _identifier,
    "alternateIdentifier": _identifier,
    "relatedIdentifier": _related_identifier,
    "relatedItem": _related_item,
    "version": _version,
    "rights": _rights,
    "licenseCondition": _rights,
    "description": _description,
    "geoLocation": _place,
    "fundingReference": _funding,
    "file": _file,
}

DATACITE = Format(name="datacite", title="DataCite", read_element=read)
