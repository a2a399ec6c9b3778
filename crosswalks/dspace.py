"""DSpace's own formats: dim, a flat list of fields, and xoai, the same fields as a tree with the files."""

import re
from collections.abc import Iterator

from lxml.etree import _Element

from crosswalks import identifiers
from crosswalks.citation import with_whole_titles
from crosswalks.dates import tidy_date
from crosswalks.fields import field_name, is_unknown_field, read_field, record_of
from crosswalks.links import completed
from crosswalks.model import Record, Value
from crosswalks.names import inverted
from crosswalks.registry import Context, Format
from crosswalks.terms import AGENTS, Term
from crosswalks.vocabularies import ACCESS_RIGHTS, EU_REPO, TYPES, VERSIONS
from crosswalks.xml import DECLARATION, XSI, Child, attribute, escape, legal, local_name, text_of

NAMESPACE = "http://www.dspace.org/xmlns/dspace/dim"
SCHEMA = "http://www.dspace.org/schema/dim.xsd"
_FIELD = f"{{{NAMESPACE}}}field"
_OWN_NAME = re.compile(r"[A-Za-z]\w*\.[A-Za-z][\w-]*(?:\.[\w.-]+)?", re.ASCII)
# Where the repositories that Serbia's eNauka harvests have these, rather than the names that say most.
_USUAL_NAMES: dict[Term, str] = {
    "host_title": "dc.source",
    "keyword": "dc.subject",
    "url": "dc.identifier.uri",
    "handle": "dc.identifier.uri",
}
_NOT_METADATA = ("bundles", "others", "repository", "license")


def read_child(element: _Element) -> list[Value]:
    if local_name(element) != "field":
        return []
    name = ".".join(filter(None, map(element.get, ("mdschema", "element", "qualifier"))))
    return read_field(name, text_of(element), element.get("lang"), element.get("authority"))


def read_dim(root: _Element) -> Record:
    return record_of([value for field in root.iter("{*}field") for value in read_child(field)])


def _text(value: Value) -> str:
    term, text = value.term, value.text
    if term in AGENTS:
        return inverted(value.name) if value.name and value.name.family else text
    if term == "doi":
        return identifiers.doi(text) or text
    if term == "issn":
        return identifiers.issn(text) or text
    if term == "isbn":
        return text if text[:1].isdigit() else identifiers.isbn(text) or text
    if term == "handle":
        return identifiers.handle_url(found) if (found := identifiers.handle(text)) else text
    if term in ("issued", "embargo_end"):
        return tidy_date(text)
    if text.startswith("http://purl.org/coar/"):
        if term == "type" and (concept := TYPES.find(text)):
            return concept.label
        concept = ACCESS_RIGHTS.find(text) or VERSIONS.find(text)
        return EU_REPO + concept.openaire3 if concept and concept.openaire3 else text
    return text


def child_of(value: Value, context: Context) -> Child | None:
    name = _USUAL_NAMES.get(value.term) or field_name(value)
    if is_unknown_field(value):
        name = value.qualifier if _OWN_NAME.fullmatch(value.qualifier or "") else None
    if not name or not (text := _text(value)):
        return None
    attributes = dict(zip(("mdschema", "element", "qualifier"), name.split(".", 2), strict=False))
    if value.lang:
        attributes["lang"] = legal(value.lang)
    if value.ids and (orcid := identifiers.orcid(value.id("orcid") or "")):
        attributes |= {"authority": f"orcid::{orcid}", "confidence": "-1"}
    return Child(_FIELD, attributes, legal(text))


_OPEN = f'<dim:dim xmlns:dim="{NAMESPACE}" xmlns:xsi="{XSI}" xsi:schemaLocation="{NAMESPACE} {SCHEMA}">'


def write_dim(record: Record, context: Context) -> bytes:
    parts = [_OPEN]
    for value in with_whole_titles(completed(record, context).values):
        if child := child_of(value, context):
            attributes = "".join([f' {name}="{attribute(text)}"' for name, text in child.attributes.items()])
            parts.append(f"<dim:field{attributes}>{escape(child.text)}</dim:field>")
    parts.append("</dim:dim>")
    return "".join(parts).encode()


def read_xoai(root: _Element) -> Record:
    values: list[Value] = []
    extra: list[Value] = []
    for section in root.iterchildren("{*}element"):
        name = section.get("name", "")
        if name == "bundles":
            extra += _files(section)
        elif name == "others":
            extra += _others(section)
        elif name not in _NOT_METADATA:
            values += _xoai_fields(section, [])
    terms = {value.term for value in values}
    return record_of(values + [value for value in extra if value.term == "file" or value.term not in terms])


def _xoai_fields(element: _Element, path: list[str]) -> Iterator[Value]:
    """The innermost element is named for the language. An authority follows the value that it is for."""
    name = element.get("name", "")
    entries: list[list[str]] = []
    for field in element.iterchildren("{*}field"):
        if field.get("name") == "value":
            entries.append([text_of(field), ""])
        elif field.get("name") == "authority" and entries:
            entries[-1][1] = text_of(field)
    field_path, lang = (path, name) if len(path) > 1 else ([*path, name], None)
    for text, authority in entries:
        yield from read_field(".".join(field_path), text, lang, authority)
    if len(path) < 4:
        for child in element.iterchildren("{*}element"):
            yield from _xoai_fields(child, [*path, name])


def _named_fields(element: _Element) -> dict[str | None, str]:
    return {field.get("name"): text_of(field) for field in element.iterchildren("{*}field")}


_FILE_DETAILS: dict[str, Term] = {"name": "title", "format": "format", "size": "extent"}


def _files(bundles: _Element) -> Iterator[Value]:
    """The deposited files. Other bundles hold thumbnails, extracted text and the deposit licence."""
    for bundle in bundles.iterchildren("{*}element"):
        if _named_fields(bundle).get("name") == "ORIGINAL":
            for file in map(_named_fields, bundle.iterfind("{*}element/{*}element")):
                if address := file.get("url"):
                    details = (Value(term, file[key]) for key, term in _FILE_DETAILS.items() if file.get(key))
                    yield Value("file", address, details=tuple(details))


def _others(section: _Element) -> Iterator[Value]:
    # 123456789 is the prefix of a DSpace that has registered none, so such a handle leads nowhere.
    if (handle := _named_fields(section).get("handle")) and not handle.startswith("123456789/"):
        yield Value("handle", handle)
    for status in section.iterfind("{*}element[@name='access-status']/{*}field[@name='value']"):
        if concept := ACCESS_RIGHTS.find(text_of(status)):
            yield Value("access", concept.uri)


DIM = Format(
    name="dim",
    title="DSpace Intermediate Metadata",
    read_element=read_dim,
    write=write_dim,
    header=DECLARATION + b"<records>\n",
    footer=b"</records>\n",
    namespace=NAMESPACE,
    schema=SCHEMA,
)
XOAI = Format(name="xoai", title="DSpace XOAI", read_element=read_xoai)
