"""A record as a row that reads back as the same values."""

from collections.abc import Iterable

from msgspec import structs

from crosswalks.citation import pages
from crosswalks.model import Record, Value
from crosswalks.tables.columns import TABLE
from crosswalks.tables.rows import COPY_COLUMNS, SEPARATOR, plain_values
from crosswalks.terms import AGENTS
from crosswalks.vocabularies import TYPES

COLUMNS = [row["column"] for row in TABLE if row["column"]]
_MEANINGS = [row["meaning"] for row in TABLE if row["column"]]
_SPLIT = AGENTS | {"keyword", "subject", "language"}


def _text(value: Value) -> str:
    if value.term in AGENTS and (orcid := value.id("orcid")):
        return f"{value.text} (https://orcid.org/{orcid})"
    if value.term == "type" and value.text.startswith("http://purl.org/coar/"):
        concept = TYPES.find(value.text)
        return concept.label if concept else value.text
    return value.text.replace(SEPARATOR, "‖")


def cells_of(record: Record, own_id: str, sets: Iterable[str] = ()) -> list[str]:
    cells = {"id": own_id, "pages": pages(record), "set": SEPARATOR.join(sets)}
    for term, values in record.by_term().items():
        texts = [_text(value) for value in values if value.text]
        # A closing separator says that this is one value, however much it looks like a list.
        if len(texts) == 1 and term in _SPLIT and len(plain_values(term, texts[0])) > 1:
            texts.append("")
        cells[term] = SEPARATOR.join(texts)
    for name, texts_of_copies in zip(
        COPY_COLUMNS, zip(*map(structs.astuple, record.copies), strict=True), strict=False
    ):
        if any(texts_of_copies):
            cells[name] = SEPARATOR.join(texts_of_copies)
    if len(record.copies) == 1 and any(mark in record.copies[0].inventory_number for mark in ";,"):
        cells |= {name: cells[name] + SEPARATOR for name in COPY_COLUMNS if name in cells}
    return [cells.get(meaning, "") for meaning in _MEANINGS]
