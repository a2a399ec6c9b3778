"""Simple Dublin Core, as `oai_dc`."""

import re
from collections.abc import Callable
from functools import lru_cache

from lxml.etree import _Element
from msgspec import structs

from crosswalks import identifiers
from crosswalks.citation import host_citation, join_title
from crosswalks.data_files import rows
from crosswalks.dates import iso_date
from crosswalks.errors import RecordError
from crosswalks.languages import lang_attribute
from crosswalks.model import Identifier, Record, Value
from crosswalks.registry import Context, Format
from crosswalks.terms import AGENTS, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, EU_REPO, TYPES, VERSIONS, Vocabulary, kind_of_work
from crosswalks.xml import DECLARATION, XML_LANG, XSI, escape, local_name, text_of

NAMESPACE = "http://www.openarchives.org/OAI/2.0/oai_dc/"
SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"
DC = "http://purl.org/dc/elements/1.1/"
EMBARGO_END = "info:eu-repo/date/embargoEnd/"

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
_BY_TAG = {f"{{{DC}}}{name}": term for name, term in ELEMENTS.items()}
# The element that each term is written to.
ELEMENT_OF = {term: row["element"] for row in rows("dublin_core.csv") for term in row["terms"].split("|")}
_LICENCE = re.compile(
    r"https?://(?:www\.)?(?:creativecommons\.org|opensource\.org|opendatacommons\.org|spdx\.org)/\S+"
)
_NAMED_BY_LINK = AGENTS | {"publisher", "subject", "type", "coverage", "language"}
_ROLES: dict[str, Term] = {"author": "creator", "editor": "editor", "advisor": "advisor"}


@lru_cache(maxsize=2048)
def _rights_term(text: str) -> Term:
    return "access" if ACCESS_RIGHTS.find(text) else "license" if _LICENCE.fullmatch(text) else "rights"


_REFINE: dict[Term, Callable[[str], Term]] = {
    "identifier": identifiers.recognise,
    "rights": _rights_term,
    "type": lambda text: "version" if VERSIONS.find(text) else "type",
    "date": lambda text: "embargo_end" if text.startswith(EMBARGO_END) else "date",
}


def refined(term: Term, text: str, lang: str | None = None) -> Value:
    """The value of one of the fifteen elements, under the narrowest term that its text shows."""
    if term in _REFINE:
        return Value(_REFINE[term](text), text, lang)
    if term == "source" and len(text) < 32 and (found := identifiers.recognise(text)) in ("issn", "isbn"):
        return Value(found, text, lang, "source")
    if term == "relation" and text.startswith(f"{EU_REPO}altIdentifier/doi/"):
        return Value("doi", text, lang, "relation")
    return Value(term, text, lang)


def read_value(element: _Element, term: Term | None = None) -> Value | None:
    """One child of a Dublin Core record. Which date is the issue date is for `mark_issued` to say."""
    if term is None:
        # An element that is not one of the fifteen keeps its text, as a note.
        name = local_name(element)
        term = ELEMENTS.get(name.lower().partition(".")[0], "note") if name else None
    text = text_of(element) if term else ""
    if not term or not text:
        return None
    attributes = element.items()
    if not attributes:
        return refined(term, text) if term in _REFINE or term in ("source", "relation") else Value(term, text)
    found = dict(attributes)
    lang = found.get(XML_LANG) or None
    if term not in _NAMED_BY_LINK or (lang and len(found) == 1):
        return refined(term, text, lang)
    # Omeka S gives a linked resource as a title with an `href`, or as an address with a `title`.
    address = found.get("href")
    if (title := found.get("title", "").strip()) and identifiers.is_url(text):
        text, address = title, text
    ids = [Identifier("uri", address)] if address else []
    if term in AGENTS:
        term = _ROLES.get(found.get("role", ""), term)
        given = (found.get("id", ""), found.get("authority", ""), address or "")
        if orcid := next(filter(None, map(identifiers.orcid, given)), None):
            ids = [Identifier("orcid", orcid), *(one for one in ids if "orcid.org" not in one.value)]
    return structs.replace(refined(term, text, lang), ids=tuple(ids))


def mark_issued(values: list[Value]) -> None:
    """Turn one plain date into the issue date. DSpace lists deposit times first, so a time of day loses."""
    best = None
    for at, value in enumerate(values):
        if value.term == "issued":
            return
        if value.term == "date" and not value.qualifier:
            timed = value.text[13:14] == ":"
            if (best is None or not timed) and (date := iso_date(value.text[:10] if timed else value.text)):
                rank = (timed, date if timed else "", at)
                best = min(best or rank, rank)
    if best:
        values[best[2]] = structs.replace(values[best[2]], term="issued")


def read(root: _Element) -> Record:
    values = [value for child in root if (value := read_value(child, _BY_TAG.get(child.tag)))]  # type: ignore[arg-type]
    if not values and (root.text or "").strip():
        raise RecordError("The Dublin Core record holds bare text instead of elements.")
    mark_issued(values)
    return Record(kind_of_work(values), values)


_OPEN = (
    f'<oai_dc:dc xmlns:oai_dc="{NAMESPACE}" xmlns:dc="{DC}" xmlns:xsi="{XSI}"'
    f' xsi:schemaLocation="{NAMESPACE} {SCHEMA}">'
)
_TAGS = {term: (f"<dc:{name}>", f"</dc:{name}>") for term, name in ELEMENT_OF.items()}
_ORDER = {name: at for at, name in enumerate(ELEMENTS)}
_CITED = frozenset({"host_title", "volume", "issue", "article_number", "start_page", "end_page"})
_TITLE_PARTS = frozenset({"subtitle", "part_number", "part_title"})
_COMPOSED = _CITED | _TITLE_PARTS | {"series_number"}
_VOCABULARIES: dict[Term, Vocabulary] = {"type": TYPES, "access": ACCESS_RIGHTS, "version": VERSIONS}


def flattened(record: Record) -> list[Value]:
    """The values as Dublin Core can say them. What was read from Dublin Core stays as it was written."""
    values = record.values
    if not _COMPOSED.isdisjoint([value.term for value in values]):
        values = _composed(record)
    if record.original and record.original.format == "oai_dc":
        return values
    plain = [one for value in values if value.term in ELEMENT_OF for one in _spelled_out(value)]
    # The date of issue is the one that harvesters look for, and many take the first.
    plain.sort(
        key=lambda value: (_ORDER[element_of(value)], value.term in ("date", "embargo_end", "version"))
    )
    return list({(element_of(value), value.text, value.lang, value.ids): value for value in plain}.values())


def _composed(record: Record) -> list[Value]:
    values: list[Value] = []
    for value in record.values:
        if value.term in _TITLE_PARTS:
            titles = [at for at, one in enumerate(values) if one.term == "title"]
            if titles:
                at = next((at for at in titles if values[at].lang == value.lang), titles[0])
                values[at] = structs.replace(values[at], text=join_title(values[at].text, value))
                continue
        if value.term == "series_number" and values and values[-1].term == "series":
            values[-1] = structs.replace(values[-1], text=f"{values[-1].text} ; {value.text}")
        elif value.term not in _CITED:
            values.append(value)
    host, start = record.text("host_title"), record.text("start_page")
    cited = any(host in one.text and start in one.text and (host or start) for one in record.all("source"))
    if not cited and (citation := host_citation(record)):
        values.append(Value("source", citation))
    return values


def _spelled_out(value: Value) -> list[Value]:
    """Formats with a field for each thing give bare codes; in Dublin Core a value must explain itself."""
    term, text = value.term, value.text
    texts = [text]
    if term == "doi" and (found := identifiers.doi(text)):
        texts = [identifiers.doi_url(found)]
    elif term == "handle" and (found := identifiers.handle(text)):
        texts = [f"https://hdl.handle.net/{found}"]
    elif term in ("isbn", "issn") and text[:1].isdigit():
        found = identifiers.isbn(text) if term == "isbn" else identifiers.issn(text)
        texts = [f"urn:{term}:{found}" if found else f"{term.upper()} {text}"]
    elif term == "embargo_end" and (found := iso_date(text)):
        texts = [EMBARGO_END + found]
    elif term == "issued":
        texts = [iso_date(text) or text] if re.fullmatch(r"[\[c©p ]*\d{4}[\]. ]*", text) else texts
    elif term == "identifier" and value.qualifier and not re.match(r"\(|\w+:", text):
        texts = [f"{value.qualifier}:{text}"] if value.qualifier.isalnum() else texts
    elif term in _VOCABULARIES and text.startswith("http://purl.org/coar/"):
        concept = _VOCABULARIES[term].find(text)
        texts = [EU_REPO + concept.openaire3, text] if concept and concept.openaire3 else texts
    return [structs.replace(value, text=one) for one in texts if one]


def element_of(value: Value) -> str:
    if value.qualifier in ("source", "relation") and value.term in ("doi", "isbn", "issn"):
        return value.qualifier
    return ELEMENT_OF[value.term]


def write(record: Record, context: Context) -> bytes:
    parts = [_OPEN]
    for value in flattened(record):
        tags = _TAGS.get(value.term)
        if tags is None or not value.text:
            continue
        if value.lang is None and value.qualifier is None and not value.ids:
            parts += (tags[0], escape(value.text), tags[1])
            continue
        name, attributes = element_of(value), lang_attribute(value.lang)
        if (
            context.orcid_attribute
            and name == "creator"
            and (orcid := identifiers.orcid(value.id("orcid") or ""))
        ):
            attributes += f' id="https://orcid.org/{orcid}"'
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
