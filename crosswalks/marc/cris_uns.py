"""The MARC 21 of CRIS UNS, the research information system of the University of Novi Sad.

It puts translations in 880 behind a prefix, pages in 300, and the whole imprint in 260 $b.
"""

import re
from collections.abc import Callable

from msgspec import structs

from crosswalks.citation import page_values
from crosswalks.languages import language_tag
from crosswalks.marc import isbd
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.marc.statements import read_numbering
from crosswalks.model import Value
from crosswalks.terms import Term

_TRANSLATION = re.compile(r"([ohm])-([a-z]{2,3}):(.*)", re.DOTALL)
_PAGES = re.compile(r"(\d+) ?p\. ?\((.+)\)|(?:p\. ?)?([\w.]+ ?[-–] ?[\w.]+)")
_IMPRINT: tuple[Term, ...] = ("publisher", "place", "country")


def is_dialect(marc: MarcRecord) -> bool:
    return (
        marc.control("003").strip() == "BISIS"
        or (marc.leader[6] == "z" and marc.leader[10:12] == "21")
        or any(field.tag == "880" and _translation_mark(field) for field in marc.fields)
    )


def _translation_mark(field: Field) -> re.Match[str] | None:
    return next(filter(None, (_TRANSLATION.fullmatch(text) for _, text in field.subfields)), None)


def read_translation(field: Field, read: Callable[[Field], list[Value]]) -> list[Value] | None:
    """The values of an 880 such as `$6 245-01 $a h-eng:Soil chemistry`, or None if it is not one."""
    mark = _translation_mark(field)
    tag = field.get("6")[:3]
    if mark is None or tag == "880":
        return None
    subfields = [
        (code, match[3] if (match := _TRANSLATION.fullmatch(text)) else text)
        for code, text in field.subfields
    ]
    lang, translation = language_tag(mark[2]), None if mark[1] == "o" else mark[1]
    values = read(Field(tag, field.indicators, subfields))
    return [structs.replace(value, lang=lang, translation=translation) for value in values]


def read_field(field: Field, marc: MarcRecord, read: Callable[[Field], list[Value]]) -> list[Value] | None:
    """The values of a field that the dialect uses in its own way, or None for one that it does not."""
    if field.tag == "880":
        return read_translation(field, read)
    if field.tag == "260" and not field.get("a"):
        issued = [Value("issued", text) for raw in field.all("c") if (text := isbd.bare(raw))]
        text = isbd.bare(field.get("b"))
        if re.fullmatch(r"[\d/-]+", text):
            return [Value("issue", text), *issued]
        parts = [part.strip() for part in text.rsplit(",", 2)]
        return [*(Value(term, part) for term, part in zip(_IMPRINT, parts, strict=False) if part), *issued]
    if field.tag == "300" and (match := _PAGES.fullmatch(field.get("a").strip())):
        extent = [Value("extent", f"{match[1]} p.")] if match[1] else []
        return extent + page_values(match[2] or match[3])
    if field.tag == "490" and field.get("v").startswith(("vol.", "no.")):
        series = [Value("series", text)] if (text := isbd.bare(field.get("a"))) else []
        return series + read_numbering(field.get("v"))
    if field.tag == "084" and not field.get("2") and marc.leader[6] in "mrz":
        return [Value("identifier", text.strip(), qualifier="internal") for text in field.all("a")]
    return None


def type_of(marc: MarcRecord) -> str | None:
    """Its bibliographic records may carry an authority leader; the fields then tell the type."""
    if marc.leader[6] != "z":
        return None
    tags = {field.tag for field in marc.fields}
    host, body = marc.first("773"), marc.first("300")
    if "013" in tags:
        return "patent"
    if "084" in tags:
        return "software"
    if host and host.get("g"):
        return "journalArticle"
    if body and (match := _PAGES.fullmatch(body.get("a").strip())):
        return "conferencePaper" if match[1] else "bookPart"
    if "022" in tags or "245" not in tags:
        return "journal"
    if "020" in tags:
        return "conferenceProceedings" if "210" in tags else "book"
    return "text"
