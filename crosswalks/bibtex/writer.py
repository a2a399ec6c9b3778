"""From records to BibTeX entries, in UTF-8."""

import re

from crosswalks import identifiers
from crosswalks.bibtex.latex import to_latex
from crosswalks.bibtex.reader import FIELDS_OF
from crosswalks.citation import full_title
from crosswalks.dates import iso_date, year_of
from crosswalks.loose_values import type_code, type_values
from crosswalks.model import Record, Value
from crosswalks.names import name_of
from crosswalks.registry import Context
from crosswalks.terms import AGENTS, Term
from crosswalks.text import clean, words
from crosswalks.vocabularies import type_of

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WRITTEN: dict[Term, str] = {
    term: fields[0]
    for term, fields in FIELDS_OF.items()
    if term not in ("title", "subtitle", "start_page", "host_title", "url", "doi", "extent")
}
_WRITTEN |= {
    "subject": "keywords",
    "description": "abstract",
    "series_number": "number",
    "patent_number": "number",
}


def _name(value: Value) -> str:
    name = name_of(value)
    if name.corporate or (not name.given and " " in name.family):
        return f"{{{to_latex(name.family)}}}"
    parts = [to_latex(part) for part in (name.family, name.suffix, name.given) if part]
    return ", ".join(f"{{{part}}}" if re.search(r"(?i),|\band\b", part) else part for part in parts)


def _key(record: Record, context: Context) -> str:
    if context.id:
        return re.sub(r"[\s,{}()%#\\\"'=~^$&]", lambda found: f"-{ord(found[0]):x}", clean(context.id))
    creator = record.first("creator", "editor")
    family = "".join(words(name_of(creator).family)[:2]) if creator else ""
    word = next((word for word in words(full_title(record)) if len(word) > 3), "")
    return f"{family}{year_of(record.text('issued')) or ''}{word}" or "record"


def _address(text: str) -> str:
    return re.sub(
        r"[{}\\\s]", lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode()), clean(text)
    )


def write(record: Record, context: Context) -> bytes:
    entry_type = type_code("bibtex", record) or "misc"
    grouped: dict[str, list[Value]] = {}
    for value in record.values:
        if value.text and value.term in _WRITTEN:
            grouped.setdefault(_WRITTEN[value.term], []).append(value)
    fields = {"title": to_latex(full_title(record))}
    for field, values in grouped.items():
        if values[0].term in AGENTS or field == "holder":
            fields[field] = " and ".join(filter(None, map(_name, values)))
        else:
            texts = dict.fromkeys(to_latex(value.text) for value in values)
            commas = field == "keywords" and not any("," in text for text in texts)
            fields[field] = (", " if commas else " " if field == "abstract" else "; ").join(texts)
    if entry_type == "techreport" and "publisher" in fields:
        fields["institution"] = fields.pop("publisher")
    if "thesis" in entry_type and "school" not in fields:
        fields["school"] = fields.pop("publisher", "")
    in_book = entry_type in ("inproceedings", "incollection")
    host = record.text("host_title") or (record.text("source") if in_book or entry_type == "article" else "")
    fields["booktitle" if in_book else "journal"] = to_latex(host)
    fields["pages"] = "--".join(
        to_latex(text) for term in ("start_page", "end_page") if (text := record.text(term))
    )
    fields["pagetotal"] = to_latex(record.text("extent").removesuffix(" p."))
    date = iso_date(record.text("issued")) or ""
    fields["year"] = date[:4] or to_latex(record.text("issued"))
    fields["date"] = date if len(date) == 10 else ""
    fields["doi"] = _address(identifiers.doi(record.text("doi")) or "")
    handle = identifiers.handle(record.text("handle"))
    fields["url"] = _address(
        record.text("url", "file") or (f"https://hdl.handle.net/{handle}" if handle else "")
    )
    concept = type_of(record)
    if concept and [concept.uri] != [one.text for one in type_values("bibtex", entry_type)]:
        fields["type"] = concept.label
    lines = [f"  {field} = {{{text}}},\n" for field, text in fields.items() if text]
    if len(date) > 4:
        lines.append(f"  month = {_MONTHS[int(date[5:7]) - 1]},\n")
    return f"@{entry_type}{{{_key(record, context)},\n{''.join(lines)}}}\n".encode()
