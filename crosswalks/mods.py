"""MODS 3, for reading."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import cast

from lxml.etree import _Element
from msgspec import structs

from crosswalks.citation import page_values
from crosswalks.data_files import rows
from crosswalks.errors import RecordError
from crosswalks.fields import authority_ids, read_field, record_of, refined
from crosswalks.model import Identifier, Name, Record, Value
from crosswalks.names import inverted, parse_name
from crosswalks.registry import Format
from crosswalks.terms import Term
from crosswalks.text import match_key
from crosswalks.xml import XML_LANG, child_texts, local_name, text_of

_HREF = "{http://www.w3.org/1999/xlink}href"
_NO_ROLE = "?"
# MODS is often stored indented, with lines broken inside the text. An empty line is a paragraph's end.
_LINE_BREAK = re.compile(r"(?<!\s)[ \t]*\n[ \t]*(?!\s)")
_PLAIN: dict[str, Term] = {
    "abstract": "abstract",
    "tableOfContents": "contents",
    "targetAudience": "audience",
    "typeOfResource": "type",
    "genre": "type",
    "publisher": "publisher",
    "edition": "edition",
    "extent": "extent",
    "internetMediaType": "format",
    "form": "format",
}
_DATES = {
    "dateCreated": "created",
    "dateCaptured": "captured",
    "dateValid": "valid",
    "dateModified": "updated",
    "copyrightDate": "copyrighted",
    "dateOther": "other",
}
_TITLE_TYPES: dict[str | None, Term] = {None: "title", "translated": "title", "abbreviated": "short_title"}
_TITLE_PARTS: dict[str, Term] = {
    "subTitle": "subtitle",
    "partNumber": "part_number",
    "partName": "part_title",
}
_NOTES: dict[str | None, Term] = {"statement of responsibility": "responsibility", "thesis": "degree"}
_DETAILS: dict[str | None, Term] = {"volume": "volume", "issue": "issue", "number": "issue"}
_RELATIONS = {
    "constituent": "hasPart",
    "otherVersion": "hasVersion",
    "otherFormat": "hasFormat",
    "original": "isFormatOf",
    "preceding": "continues",
    "succeeding": "isContinuedBy",
    "isReferencedBy": "isReferencedBy",
    "reviewOf": "reviews",
}


def read(root: _Element) -> Record:
    found = list(root.iter("{*}mods"))
    if len(found) != 1 and local_name(root) != "mods":
        raise RecordError(f"<{local_name(root)}> holds {len(found)} MODS records, where one was expected.")
    values = [_unwrapped(value) for value in _values(found[0]) if value.text]
    # Converted from MARC, only the main entry has a role; the names without one are then added entries.
    unsaid: Term = "creator" if found[0].find("{*}name/{*}role/{*}roleTerm") is None else "contributor"
    values = [
        structs.replace(one, term=unsaid, qualifier=None) if one.qualifier == _NO_ROLE else one
        for one in values
    ]
    if not any(value.term == "issued" for value in values):
        # A photograph or a manuscript has no date but that of its making.
        dated = (one for one in values if one.term == "date" and one.qualifier in ("copyrighted", "created"))
        if date := next(dated, None):
            values[values.index(date)] = Value("issued", date.text)
    return record_of(values)


def _unwrapped(value: Value) -> Value:
    return structs.replace(value, text=_LINE_BREAK.sub(" ", value.text)) if "\n" in value.text else value


def _values(parent: _Element) -> Iterator[Value]:
    for element in parent:
        name = local_name(element)
        if name in ("originInfo", "physicalDescription", "location"):
            yield from _values(element)
        elif name in _PLAIN:
            yield refined(_PLAIN[name], text_of(element), _lang(element))
        elif name in _DATES and element.get("point") != "end":
            yield Value("date", text_of(element), qualifier=_DATES[name])
        elif name in _READERS:
            yield from _READERS[name](element)


def _lang(element: _Element) -> str | None:
    return element.get(XML_LANG) or element.get("lang") or None


def _title_text(element: _Element) -> str:
    parts = child_texts(element)
    article = parts.get("nonSort", "")
    return (
        article + ("" if not article or article.endswith(("'", "’", "-")) else " ") + parts.get("title", "")
    )


def _title(element: _Element) -> Iterator[Value]:
    kind = element.get("type") or None
    lang = _lang(element) or next(filter(None, map(_lang, element.iterchildren("{*}title"))), None)
    term, text = _TITLE_TYPES.get(kind, "alternative_title"), _title_text(element)
    parts = [
        (_TITLE_PARTS[name], text_of(one)) for one in element if (name := local_name(one)) in _TITLE_PARTS
    ]
    if term == "title":
        yield Value(term, text, lang, translation="h" if kind else None)
        yield from (Value(part, said, lang) for part, said in parts)
    else:
        yield Value(term, ": ".join(filter(None, (text, *(said for _, said in parts)))), lang)


@cache
def _roles() -> dict[str, tuple[Term, str | None]]:
    return {
        match_key(name): (cast(Term, row["term"]), row["relator"] if row["term"] == "contributor" else None)
        for row in rows("role_names.csv")
        for name in (row["relator"], *row["names"].split("|"))
    }


def _role(element: _Element) -> tuple[Term, str | None]:
    said = [text for one in element.iterfind("{*}role/{*}roleTerm") if (text := text_of(one))]
    keys = [match_key(text.rpartition("/")[2]) for text in said]
    if known := [_roles()[key] for key in keys if key in _roles()]:
        return next((role for role in known if role[0] == "creator"), known[0])
    if said:
        return "contributor", next((key for key in keys if len(key) == 3 and key != "ctb"), None)
    return "creator", None if element.get("usage") == "primary" else _NO_ROLE


def _name_of(element: _Element) -> tuple[str, Name | None]:
    parts: dict[str | None, list[str]] = {}
    for part in element.iterchildren("{*}namePart"):
        if text := text_of(part):
            parts.setdefault(part.get("type") or None, []).append(text)
    whole, family, given, dates = (" ".join(parts.get(key, ())) for key in (None, "family", "given", "date"))
    if element.get("type") in ("corporate", "conference"):
        whole = ". ".join(text.rstrip(".") for text in parts[None]) if len(parts.get(None, ())) > 1 else whole
        whole = " ".join((whole or family or child_texts(element).get("displayForm", "")).split())
        return whole, Name(whole, corporate=True)
    if family:
        name = Name(family, given, dates=dates)
        return inverted(name), name
    whole = (whole or given or child_texts(element).get("displayForm", "")).rstrip(", ")
    return whole, structs.replace(parse_name(whole), dates=dates) if dates and whole else None


def _name(element: _Element) -> Iterator[Value]:
    text, name = _name_of(element)
    if element.get("type") == "conference":
        yield Value("event", text)
        return
    term, relator = _role(element)
    keys = [element.get("valueURI", ""), element.get(_HREF, "")]
    keys += (
        text_of(one)
        for one in element.iterchildren("{*}nameIdentifier")
        if one.get("type", "").lower() != "isni"
    )
    ids: list[Identifier] = [found for key in keys for found in authority_ids(term, key)]
    affiliations = (
        Value("affiliation", said) for one in element.iterchildren("{*}affiliation") if (said := text_of(one))
    )
    yield Value(term, text, None, relator, name, tuple(dict.fromkeys(ids)), details=tuple(affiliations))


def _issued(element: _Element) -> Iterator[Value]:
    if element.get("point") != "end":
        yield Value("issued", text_of(element))


def _place(element: _Element) -> Iterator[Value]:
    for term in element.iterchildren("{*}placeTerm"):
        if term.get("type") != "code":
            yield Value("place", text_of(term))


def _language(element: _Element) -> Iterator[Value]:
    terms = sorted(element.iterchildren("{*}languageTerm"), key=lambda term: term.get("type") != "code")
    yield Value("language", text_of(terms[0] if terms else element))


def _note(element: _Element) -> Iterator[Value]:
    yield Value(_NOTES.get(element.get("type"), "note"), text_of(element), _lang(element))


def _subject(element: _Element) -> Iterator[Value]:
    """One heading with its subdivisions. Without an authority, several topics are several keywords."""
    parts = []
    for child in element.iterchildren("{*}*"):
        name = local_name(child)
        if name == "name":
            parts.append((name, _name_of(child)[0]))
        elif name == "titleInfo":
            parts.append((name, _title_text(child)))
        elif name == "hierarchicalGeographic":
            parts += (("geographic", text_of(one)) for one in child.iterchildren("{*}*"))
        elif name not in ("cartographics", "geographicCode"):
            parts.append((name, text_of(child)))
    names, texts = {name for name, text in parts if text}, [text for _, text in parts if text]
    scheme, lang = element.get("authority") or None, _lang(element)
    if names in ({"geographic"}, {"temporal"}):
        yield Value("coverage", " -- ".join(texts), lang, "temporal" if "temporal" in names else "spatial")
    elif names == {"topic"} and not scheme:
        yield from (Value("subject", text, lang) for text in texts)
    else:
        yield Value(
            "subject",
            " -- ".join(texts),
            lang,
            scheme,
            ids=authority_ids("subject", element.get("valueURI", "")),
        )


def _classification(element: _Element) -> Iterator[Value]:
    yield Value("classification", text_of(element), qualifier=element.get("authority") or None)


def _identifier(element: _Element) -> Iterator[Value]:
    if element.get("invalid") != "yes":
        scheme = match_key(element.get("type", ""))
        yield from read_field(f"dc.identifier.{scheme}" if scheme else "dc.identifier", text_of(element))


def _url(element: _Element) -> Iterator[Value]:
    access = element.get("access")
    if access != "preview":
        yield (
            Value("file", text_of(element))
            if access == "raw object"
            else refined("identifier", text_of(element))
        )


def _access(element: _Element) -> Iterator[Value]:
    for text in dict.fromkeys((element.get(_HREF, "").strip(), text_of(element))):
        yield refined("rights", text, _lang(element))


def _part(element: _Element) -> Iterator[Value]:
    for detail in element.iterchildren("{*}detail"):
        number = child_texts(detail).get("number", "")
        if detail.get("type") in ("page", "pages"):
            yield from page_values(number)
        elif term := _DETAILS.get(detail.get("type")):
            yield Value(term, number)
    for extent in map(child_texts, element.iterchildren("{*}extent")):
        yield Value("start_page", extent.get("start", ""))
        yield Value("end_page", extent.get("end", ""))
        yield from page_values(extent.get("list", ""))
    yield Value("date", child_texts(element).get("date", ""))


def _related(element: _Element) -> Iterator[Value]:
    kind = element.get("type", "")
    own = [value for value in _values(element) if value.text]
    title = next((value.text for value in own if value.term in ("title", "alternative_title")), "")
    address = element.get(_HREF) or next(
        (one.text for one in own if one.term in ("doi", "handle", "url")), ""
    )
    cited = [one for one in own if one.term in ("volume", "issue", "start_page", "end_page", "issn")]
    details = tuple(one for one in own if one.term in ("isbn", "doi", "editor", "publisher", "subtitle"))
    if kind == "host" and (cited or details or any(one.term == "type" for one in own)):
        yield Value("host_title", title, details=details)
        yield from cited
        yield from (Value("date", one.text) for one in own if one.term in ("issued", "date"))
    elif kind == "host":
        # Digital libraries name the collection here.
        yield Value("part_of", title or address)
    elif kind == "series":
        yield Value("series", title)
        yield from (Value("series_number", one.text) for one in own if one.term in ("part_number", "volume"))
    elif kind == "references":
        yield Value("references", title or address)
    else:
        yield Value("relation", title or address, qualifier=_RELATIONS.get(kind))


_READERS: dict[str, Callable[[_Element], Iterator[Value]]] = {
    "titleInfo": _title,
    "name": _name,
    "dateIssued": _issued,
    "place": _place,
    "language": _language,
    "note": _note,
    "subject": _subject,
    "classification": _classification,
    "identifier": _identifier,
    "url": _url,
    "accessCondition": _access,
    "part": _part,
    "relatedItem": _related,
}

MODS = Format(name="mods", title="MODS", read_element=read)
