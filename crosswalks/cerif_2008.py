"""CERIF 2008 XML, which has one document for each table: here cfResPubl and cfResPublTitle."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from hashlib import blake2b

from crosswalks import identifiers
from crosswalks.dates import iso_date
from crosswalks.errors import RecordError
from crosswalks.languages import language_tag
from crosswalks.model import Record
from crosswalks.registry import Context, Format
from crosswalks.xml import attribute, escape, tagged

SCHEMAS = "http://www.eurocris.org/fileadmin/cerif-2008/XML-SCHEMAS/"
MAX_STRING, MAX_URI = 32, 128

_PAGES = re.compile(r"(\d+)(?: ?(?:p|pp|pages|str|стр)\b|$)")


def _id(record: Record, context: Context) -> str:
    """The same in both documents, which are joined by it."""
    own = context.id or (record.aliases[0] if record.aliases else repr(record.values))
    short = own.removeprefix("Publications/")
    return (
        short
        if len(short) <= MAX_STRING
        else blake2b(own.encode(errors="replace"), digest_size=16).hexdigest()
    )


def _columns(record: Record) -> Iterator[tuple[str, str]]:
    issued = iso_date(record.text("issued"))
    pages = _PAGES.search(record.text("extent"))
    yield "cfResPublDate", f"{issued}-01-01"[:10] if issued else ""  # xs:date has no bare year
    yield "cfNum", record.text("issue", "series_number")
    yield "cfVol", record.text("volume")
    yield "cfEdition", record.text("edition")
    yield "cfSeries", record.text("series")
    yield "cfStartPage", record.text("start_page")
    yield "cfEndPage", record.text("end_page")
    yield "cfTotalPages", pages[1] if pages else ""
    yield "cfISBN", identifiers.isbn(record.text("isbn")) or ""
    yield "cfISSN", identifiers.issn(record.text("issn")) or ""


def write_publication(record: Record, context: Context) -> bytes:
    """What is too long for its column is left out: cut short, it would be wrong."""
    columns = "".join(tagged(name, text) for name, text in _columns(record) if len(text) <= MAX_STRING)
    addresses = (identifiers.address_of(one.term, one.text) for one in record.all("url", "doi", "handle"))
    uri = next((one for one in addresses if one and len(one) <= MAX_URI), None)
    own_id = tagged("cfResPublId", _id(record, context))
    return f"<cfResPubl>{own_id}{columns}{tagged('cfURI', uri)}</cfResPubl>".encode()


def write_titles(record: Record, context: Context) -> bytes:
    titles: dict[tuple[str, str], str] = {}
    for value in record.all("title"):
        tag = language_tag(value.lang) or (
            None if value.translation else language_tag(record.text("language"))
        )
        if value.text:
            titles.setdefault(((tag or "und").partition("-")[0], value.translation or "o"), value.text)
    if not titles:
        raise RecordError("It has no title, which cfResPublTitle needs.")
    children = "".join(
        f'<cfTitle cfLangCode="{attribute(code)}" cfTrans="{attribute(mark)}">{escape(text)}</cfTitle>'
        for (code, mark), text in titles.items()
    )
    own_id = tagged("cfResPublId", _id(record, context))
    return f"<cfResPublTitle>{own_id}{children}</cfResPublTitle>".encode()


def _header(table: str) -> bytes:
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<CERIF xmlns="{SCHEMAS}{table}"'
        f' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="{SCHEMAS}{table}'
        f' {SCHEMAS}{table}.xsd" release="2008-1.0" date="{datetime.now(UTC):%Y-%m-%d}"'
        ' sourceDatabase="oaigateway">\n'
    ).encode()


PUBLICATIONS = Format(
    name="cerif2008",
    title="CERIF 2008 (cfResPubl)",
    kinds=frozenset({"publication"}),
    write=write_publication,
    header=_header("cfResPubl-RES"),
    footer=b"</CERIF>\n",
)
TITLES = Format(
    name="cerif2008_titles",
    title="CERIF 2008 (cfResPublTitle)",
    kinds=frozenset({"publication"}),
    write=write_titles,
    header=_header("cfResPublTitle-LANG"),
    footer=b"</CERIF>\n",
)
