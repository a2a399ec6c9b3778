"""A record in words: as a reference, and as an ISBD description."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from crosswalks import identifiers
from crosswalks.citation import full_title, numbering, pages, places_and_publishers, with_numbered_series
from crosswalks.dates import year_of
from crosswalks.model import Record, Value
from crosswalks.names import direct, inverted, name_of
from crosswalks.terms import PARALLEL, Term
from crosswalks.vocabularies import is_type

UNTITLED = "[Untitled]"
HEADING_WORDS = 3


class Isbd(NamedTuple):
    heading: str
    paragraph: str
    notes: tuple[str, ...]
    numbers: tuple[str, ...]
    copies: tuple[str, ...]


class Reference(NamedTuple):
    """In three parts, because the middle one, the name of the book or the journal, is set in italics."""

    before: str
    italic: str
    after: str


def one_line(text: str) -> str:
    return " ".join(text.split())


def texts(record: Record, *terms: Term) -> list[str]:
    return list(dict.fromkeys(one_line(value.text) for value in record.all(*terms) if value.text))


def _marked(*parts: tuple[str, str]) -> str:
    """Each text after its mark; the first that there is has none."""
    present = [(mark, text) for mark, text in parts if text]
    return "".join(text if not at else mark + text for at, (mark, text) in enumerate(present))


def _stopped(text: str) -> str:
    return text if not text or text.endswith((".", "?", "!")) else f"{text}."


def names(values: Iterable[Value]) -> str:
    return "; ".join(one_line(inverted(name_of(value))) for value in values if value.text or value.name)


def year(record: Record) -> str:
    """A catalogue's own `[1993?]` or `1990-1995` stays as it is; a full date gives its year."""
    text = one_line(record.text("issued"))
    exact = re.search(r"\d\d?[-/. ]+\d{4}|\d{4}[-/.]\d\d?(?!\d)|^\d{8}$|[^\W\d]{3} \d", text)
    return str(year_of(text) or text) if exact and not re.search(r"\d{4} ?[-/] ?\d{4}|\[|cop", text) else text


def series(record: Record) -> list[str]:
    values = with_numbered_series(record.all("series", "series_number"))
    return list(dict.fromkeys(one_line(value.text) for value in values if value.text))


def physical(record: Record) -> str:
    return _marked(
        ("", ", ".join(texts(record, "extent"))),
        (" : ", ", ".join(texts(record, "illustrations"))),
        (" ; ", ", ".join(texts(record, "dimensions"))),
    )


def publishers(record: Record) -> list[str]:
    return texts(record, "publisher") or texts(record, "degree_grantor", "issuer")


def _imprint(record: Record) -> str:
    parts = [(" ; " if one.term == "place" else " : ", one.text) for one in places_and_publishers(record)]
    if not record.text("publisher"):
        parts += ((" : ", text) for text in publishers(record))
    return _marked(*parts, (", ", year(record)))


def reference_parts(record: Record) -> Reference:
    who = names(record.all("creator"))
    if not who and (editors := record.all("editor")):
        who = f"{names(editors)} ({'eds.' if len(editors) > 1 else 'ed.'})"
    title, host = one_line(full_title(record)) or UNTITLED, one_line(record.text("host_title"))
    place = _marked(("", "; ".join(texts(record, "place"))), (": ", "; ".join(publishers(record))))
    doi = identifiers.doi(record.text("doi"))
    if host:
        volume = record.first("volume", "issue")
        where = numbering(record)
        dated = volume and year_of(record.text("issued"))
        rest = [] if dated else [_marked(("", "" if volume else place), (", ", year(record)))]
        before, italic = f"{_stopped(who)} {_stopped(title)} ", host
        after = f", {where}." if where else "" if host.endswith(".") else "."
    else:
        rest = [
            record.text("edition"),
            _marked(("", place), (", ", year(record))),
            ", ".join(texts(record, "extent")),
        ]
        rest.insert(0, next((text for text in texts(record, "source") if " " in text), ""))
        before, italic, after = f"{_stopped(who)} ", title, _stopped(title)[len(title) :]
    after += "".join(f" {_stopped(one_line(text))}" for text in rest if text)
    return Reference(before.lstrip(), italic, after + (f" {identifiers.doi_url(doi)}" if doi else ""))


def reference(record: Record) -> str:
    return "".join(reference_parts(record))


def _heading(record: Record) -> str:
    creators = [name_of(value) for value in record.all("creator") if value.text or value.name]
    if person := next((name for name in creators if not name.corporate), None):
        return ", ".join(filter(None, (person.family.upper(), person.given, person.suffix)))
    bodies = creators or [
        value.name for value in record.all("contributor") if value.name and value.name.corporate
    ]
    if bodies:
        return bodies[0].family.upper()
    if record.text("event") and is_type(record, "conferenceProceedings"):
        return record.text("event").upper()
    title = (record.text("title", "name") or UNTITLED).split()
    return " ".join(title[:HEADING_WORDS]).upper().rstrip(",:;.") + ("..." if title[HEADING_WORDS:] else "")


def _title_area(record: Record) -> str:
    title = record.first("title", "name")
    parts = [("", title.text if title else UNTITLED)]
    for value in record.values:
        if value.term == "subtitle":
            parts.append((" : ", value.text))
        elif value.term in ("part_number", "part_title"):
            numbered = value.term == "part_title" and record.first("part_number")
            parts.append((", " if numbered else " " if parts[-1][1].endswith(".") else ". ", value.text))
        elif value.term == "alternative_title" and value.qualifier == PARALLEL:
            parts.append((" = ", value.text))
    stated = texts(record, "responsibility")
    if not stated:
        groups = (record.all(term) for term in ("creator", "editor", "translator"))
        listed = (", ".join(direct(name_of(value)) for value in group if value.text) for group in groups)
        stated = [
            f"{label}{text}" for label, text in zip(("", "[ed.] ", "[trans.] "), listed, strict=True) if text
        ]
    return _marked(*dict.fromkeys(parts), (" / ", " ; ".join(stated)))


def _areas(*areas: str) -> str:
    present = [one_line(area) for area in areas if area]
    return "".join(f"{area.removesuffix('.')}. - " for area in present[:-1]) + "".join(present[-1:])


def isbd(record: Record) -> Isbd:
    in_series = " ".join(f"({one})" for one in series(record))
    host = record.text("host_title")
    paragraph = _areas(
        _title_area(record), record.text("edition"), _imprint(record), physical(record), in_series
    )
    notes = texts(record, "note", "contents")
    if host:
        notes.insert(0, f"In: {_stopped(_areas(host, numbering(record)))}")
    elif pages(record) or record.first("volume"):
        notes.insert(0, _stopped(numbering(record)))
    numbers = [
        f"{term.upper()} {re.sub(r'(?i)^(?:urn:)?is[bs]n[: ]*', '', text)}"
        for term in ("isbn", "issn")
        for text in texts(record, term)
    ]
    numbers += [f"DOI {identifiers.doi(text) or text}" for text in texts(record, "doi")]
    copies = [copy for copy in record.copies if copy.inventory_number or copy.shelf_mark]
    return Isbd(
        one_line(_heading(record)),
        paragraph if in_series else _stopped(paragraph),
        tuple(notes),
        tuple(dict.fromkeys(numbers)),
        tuple(one_line(_marked(("", copy.inventory_number), ("=", copy.shelf_mark))) for copy in copies),
    )
