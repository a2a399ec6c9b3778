"""Simple Dublin Core, as `oai_dc`."""

import re
from functools import lru_cache
from unicodedata import normalize

from lxml.etree import _Element
from msgspec import structs

from crosswalks import identifiers
from crosswalks.citation import TITLE_PARTS, cited_values, host_citation, with_whole_titles
from crosswalks.data_files import rows
from crosswalks.dates import iso_date, tidy_date
from crosswalks.errors import RecordError
from crosswalks.fields import (
    EMBARGO_END,
    GRANT,
    REFINABLE,
    field_term,
    is_unknown_field,
    read_field,
    record_of,
    refined,
)
from crosswalks.languages import lang_attribute, language_attributes
from crosswalks.links import completed
from crosswalks.model import Identifier, Record, Value
from crosswalks.names import inverted
from crosswalks.registry import Context, Format
from crosswalks.terms import AGENTS, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, EU_REPO, TYPES, VERSIONS, Vocabulary, best_type
from crosswalks.xml import DECLARATION, XML_LANG, XSI, Child, escape, legal, text_of

NAMESPACE = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
DC = "http://purl.org/dc/elements/1.1/"
DCTERMS = "http://purl.org/dc/terms/"

# The fifteen elements in their usual order, and the term that each is read as unless its text says more.
ELEMENTS: dict[str, Term] = {
    "title": "title",
    "creator": "creator",
    "subject": "subject",
    "description": "description",
    "publisher": "publisher",
    "contributor": "contributor",
    "date": "date",
    "type": "type",
    "format": "format",
    "identifier": "identifier",
    "source": "source",
    "language": "language",
    "relation": "relation",
    "coverage": "coverage",
    "rights": "rights",
}
_BY_TAG: dict[object, Term] = {f"{{{DC}}}{name}": term for name, term in ELEMENTS.items()}
# The element that each term is written to.
ELEMENT_OF = {term: row["element"] for row in rows("dublin_core.csv") for term in row["terms"].split("|")}
_NAMED_BY_LINK = AGENTS | {"publisher", "subject", "type", "coverage", "language", "part_of", "event"}
_ROLES: dict[str, Term] = {"author": "creator", "editor": "editor", "advisor": "advisor"}
_IN_CITATION = "citation"
_RESOURCE = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}resource"
# The prefix that field names have, by a part of the namespace. Any other namespace counts as Dublin Core.
_PREFIXES = {
    "/dc/terms": "dcterms",
    "/bibo": "bibo",
    "/prism": "prism",
    "rdf-syntax": "rdf",
    "/oaire": "oaire",
}
# Encoding schemes in `xsi:type` that change what an element holds.
_SCHEMES = {"lcsh", "mesh", "ddc", "udc", "lcc"}


@lru_cache(maxsize=1024)
def _field_name(tag: str) -> str:
    namespace, _, name = tag.rpartition("}")
    return f"{next((prefix for part, prefix in _PREFIXES.items() if part in namespace), 'dc')}.{name}"


def read_child(element: _Element) -> list[Value]:
    """One child of a simple or qualified record. `record_of` says which date is the issue date."""
    tag = element.tag
    if not isinstance(tag, str):
        return []
    term, found = _BY_TAG.get(tag), dict(element.items())
    text, lang = text_of(element) or found.get(_RESOURCE, "").strip(), found.get(XML_LANG) or None
    if term and len(found) == bool(lang):
        return [refined(term, text, lang)] if text else []
    name = _field_name(tag)
    scheme = found.get(f"{{{XSI}}}type", "").rpartition(":")[2].lower()
    if scheme in _SCHEMES and name.endswith(".subject"):
        name = f"dc.subject.{scheme}"
    field = field_term(name)
    if field is None:
        # An element that we do not know keeps its text.
        return [Value("note", text, lang)] if text else []
    if field.term not in _NAMED_BY_LINK:
        return read_field(name, text, lang)
    # Omeka S gives a linked resource as a title with an `href`, or as an address with a `title`.
    address = found.get("href")
    if (title := found.get("title", "").strip()) and identifiers.is_url(text):
        text, address = title, text
    return [_with_link(value, address, found) for value in read_field(name, text, lang)]


def _with_link(value: Value, address: str | None, attributes: dict[str, str]) -> Value:
    term, ids = value.term, [Identifier("uri", address)] if address else []
    if term in AGENTS:
        term = _ROLES.get(attributes.get("role", ""), term)
        given = (attributes.get("id", ""), attributes.get("authority", ""), address or "")
        if orcid := next(filter(None, map(identifiers.orcid, given)), None):
            ids = [Identifier("orcid", orcid), *(one for one in ids if "orcid.org" not in one.value)]
    return structs.replace(value, term=term, ids=tuple(ids))


# Types and rights come from short lists, so a harvest meets the same few again and again.
_repeating = lru_cache(maxsize=1024)(refined)


def read(root: _Element) -> Record:
    values: list[Value] = []
    for child in root:
        term, text = _BY_TAG.get(child.tag), child.text
        if not term or not text or len(child) or child.keys():
            values += read_child(child)
        # The plain case, spelled out here because a harvest spends its time on it.
        elif text := (text if text.isascii() else normalize("NFC", text)).strip():
            if term not in REFINABLE:
                values.append(Value(term, text))
            elif term in ("type", "rights") and len(text) < 300:
                values.append(_repeating(term, text))
            else:
                values.append(refined(term, text))
    if not values and (root.text or "").strip():
        raise RecordError("The Dublin Core record holds bare text instead of elements.")
    return record_of(values + inferred(values))


def inferred(values: list[Value]) -> list[Value]:
    """What Dublin Core can only say inside a citation: the journal, the volume, the pages, often the DOI."""
    found: list[Value] = []
    terms = {value.term for value in values}
    if "source" in terms and terms.isdisjoint(_CITED):
        found += next(filter(None, (cited_values(one.text) for one in values if one.term == "source")), ())
        if not found and "issn" in terms:
            found += _journal(values)
    if "identifier" in terms and "doi" not in terms:
        citations = (one.text for one in values if one.term == "identifier" and "10." in one.text)
        if doi := next(filter(None, map(identifiers.doi_cited, citations)), None):
            found.append(Value("doi", doi, qualifier=_IN_CITATION))
    return found


def _journal(values: list[Value]) -> list[Value]:
    """The one source of an article with an ISSN, if it is a bare name and no citation or address."""
    sources = [value for value in values if value.term == "source"]
    if len(sources) > 1 or re.search(r"\d|;|:\S", sources[0].text):
        return []
    concept = best_type(tuple([value.text for value in values if value.term == "type"]))
    return [Value("host_title", sources[0].text)] if concept and concept.openaire3 == "article" else []


_OPEN = (
    f'<oai_dc:dc xmlns:oai_dc="{NAMESPACE}" xmlns:dc="{DC}" xmlns:xsi="{XSI}"'
    f' xsi:schemaLocation="{NAMESPACE} {SCHEMA}">'
)
_TAGS = {term: (f"<dc:{name}>", f"</dc:{name}>") for term, name in ELEMENT_OF.items()}
_ORDER = {name: at for at, name in enumerate(ELEMENTS)}
_CITED = frozenset({"host_title", "volume", "issue", "article_number", "start_page", "end_page"})
_COMPOSED = _CITED | TITLE_PARTS | {"series_number"}
# Many harvesters take the first title, date and type, so these follow the main one.
_SECONDARY = frozenset({"alternative_title", "short_title", "acronym", "date", "embargo_end", "version"})
_VOCABULARIES: dict[Term, Vocabulary] = {"type": TYPES, "access": ACCESS_RIGHTS, "version": VERSIONS}


def flattened(record: Record) -> list[Value]:
    """The values as Dublin Core can say them. What was read from Dublin Core stays as it was written."""
    values = record.values
    terms = {value.term for value in values}
    if not _COMPOSED.isdisjoint(terms):
        values = _composed(record)
    if record.original and record.original.format == "oai_dc":
        if "doi" in terms:
            return [value for value in values if value.qualifier != _IN_CITATION or value.term != "doi"]
        return values
    plain = [one for value in values if value.term in ELEMENT_OF for one in _spelled_out(value)]
    plain.sort(key=lambda value: (_ORDER[element_of(value)], value.term in _SECONDARY))
    return list({(element_of(value), value.text, value.lang, value.ids): value for value in plain}.values())


def _composed(record: Record) -> list[Value]:
    values = [value for value in with_whole_titles(record.values) if value.term not in _CITED]
    host, start = record.text("host_title"), record.text("start_page")
    sources = [one.text for one in record.all("source")]
    cited = any(
        ((host or start) and host in text and start in text) or cited_values(text) for text in sources
    )
    if not cited and (citation := host_citation(record)):
        values.append(Value("source", citation))
    return values


def _spelled_out(value: Value) -> list[Value]:
    """Formats with a field for each thing give bare codes; in Dublin Core a value must explain itself."""
    term, text = value.term, value.text
    texts = [text]
    if value.qualifier == "relation":
        return [value]
    if term in AGENTS and value.name and value.name.given and "," not in text:
        texts = [inverted(value.name)]
    elif term in ("doi", "handle"):
        texts = [identifiers.address_of(term, text) or text]
    elif is_unknown_field(value) or (term, value.qualifier) == ("date", "accessioned"):
        texts = []
    elif term in ("isbn", "issn") and text[:1].isdigit():
        found = identifiers.isbn(text) if term == "isbn" else identifiers.issn(text)
        texts = [f"urn:{term}:{found}" if found else f"{term.upper()} {text}"]
    elif term == "edition" and re.fullmatch(r"v?[\d.]+", text):
        texts = [f"{'Version' if value.qualifier == 'version' else 'Edition'} {text}"]
    elif term == "funding" and not text.startswith(GRANT):
        said = (one.text for one in value.details if one.term in ("funder", "identifier"))
        texts = [", ".join(dict.fromkeys(filter(None, (*said, text))))]
    elif term == "embargo_end" and (found := iso_date(text)):
        texts = [EMBARGO_END + found]
    elif term == "issued":
        texts = [tidy_date(text)]
    elif term == "identifier" and value.qualifier and not re.match(r"\(|\w+:", text):
        texts = [f"{value.qualifier}:{text}"] if value.qualifier.isalnum() else texts
    elif term in _VOCABULARIES and text.startswith("http://purl.org/coar/"):
        concept = _VOCABULARIES[term].find(text)
        texts = [EU_REPO + concept.openaire3, text] if concept and concept.openaire3 else texts
    return [value if one is text else structs.replace(value, text=one) for one in texts if one]


def element_of(value: Value) -> str:
    if value.qualifier in ("source", "relation") and value.term in ("doi", "isbn", "issn"):
        return value.qualifier
    return ELEMENT_OF[value.term]


def child_of(value: Value, context: Context) -> Child | None:
    """The element for one value, with its text as it is."""
    if value.term not in ELEMENT_OF or not value.text:
        return None
    name, attributes = element_of(value), language_attributes(value.lang)
    if address := _orcid_address(name, value, context):
        attributes["id"] = address
    return Child(f"{{{DC}}}{name}", attributes, legal(value.text))


def _orcid_address(name: str, value: Value, context: Context) -> str | None:
    wanted = context.orcid_attribute and name == "creator"
    orcid = identifiers.orcid(value.id("orcid") or "") if wanted else None
    return orcid and f"https://orcid.org/{orcid}"


def write(record: Record, context: Context) -> bytes:
    parts = [_OPEN]
    for value in flattened(completed(record, context)):
        tags = _TAGS.get(value.term)
        if tags is None or not value.text:
            continue
        if value.lang is None and value.qualifier is None and not value.ids:
            parts += (tags[0], escape(value.text), tags[1])
            continue
        name, attributes = element_of(value), lang_attribute(value.lang)
        if address := _orcid_address(name, value, context):
            attributes += f' id="{address}"'
        parts.append(f"<dc:{name}{attributes}>{escape(value.text)}</dc:{name}>")
    parts.append("</oai_dc:dc>")
    return "".join(parts).encode()


OAI_DC = Format(
    name="oai_dc",
    title="Dublin Core",
    read_element=read,
    write=write,
    header=DECLARATION + b"<records>\n",
    footer=b"</records>\n",
    namespace=NAMESPACE,
    schema=SCHEMA,
)
