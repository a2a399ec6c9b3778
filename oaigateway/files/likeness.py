"""What a record says of which work it describes."""

from hashlib import blake2b

from msgspec import msgpack
from rapidfuzz import fuzz

from crosswalks.citation import full_title
from crosswalks.dates import year_of
from crosswalks.model import Item, Record
from crosswalks.registry import read_original
from crosswalks.terms import Term
from crosswalks.text import match_key, words
from oaigateway.errors import RecordError

MADE = "auto-"
_NUMBERS: tuple[Term, ...] = ("volume", "issue", "start_page", "edition", "doi", "isbn")


def record_of(item: Item) -> Record:
    """The item's record, read now if need be. Raises RecordError."""
    if item.record is None:
        if item.original is None:
            raise RecordError("It has no metadata.")
        if item.original.foreign:
            raise RecordError(f"Its format ({item.original.foreign.namespace}) is not one that can be read.")
        try:
            item.record = read_original(item.original)
        except RecordError:
            raise
        except Exception as error:  # a fault in a reader costs this record alone
            raise RecordError(f"It cannot be read: {error!r}") from error
    elif item.record.original is None:
        item.record.original = item.original
    return item.record


def give_id(item: Item) -> None:
    """To an item whose envelope gave it none. Raises RecordError."""
    record = record_of(item)
    item.id = record.aliases[0] if record.aliases else made_id(record)


def facts(record: Record) -> tuple[str, ...]:
    """What tells one work from another: the title, the authors, the year, and then its numbers."""
    creators = " ".join(sorted(word for value in record.all("creator") for word in words(value.text)))
    year = str(year_of(record.text("issued")) or "")
    return (match_key(full_title(record)), creators, year, *(match_key(record.text(one)) for one in _NUMBERS))


def made_id(record: Record) -> str:
    """An id that outlasts a change to anything but the `facts`.

    Public identifiers derive from it: it can never change.
    """
    known = list(facts(record))
    if not known[0]:
        known = sorted(f"{value.term} {value.text}" for value in record.values)
        known += [copy.inventory_number for copy in record.copies]
    return MADE + blake2b("\n".join(known).encode(errors="replace"), digest_size=8).hexdigest()


def content_digest(item: Item) -> bytes:
    data = item.original.data if item.original else msgpack.encode(item.record)
    return blake2b(data, digest_size=8).hexdigest().encode()


def likeness(one: Record, other: Record) -> int:
    """Of two records with one id: from 1, versions of each other, down to -2, plainly two works."""
    if one.kind != other.kind and match_key(full_title(one)) != match_key(full_title(other)):
        return -2
    titles = [" ".join(words(full_title(record)))[:300] for record in (one, other)]
    creators = [{word for v in record.all("creator") for word in words(v.text)} for record in (one, other)]
    strong = [{(v.term, v.text) for v in record.all("doi", "handle", "isbn")} for record in (one, other)]
    years = [year_of(record.text("issued")) for record in (one, other)]
    if strong[0] & strong[1] or (titles[0] == titles[1] and (titles[0] or creators[0] == creators[1])):
        return 1
    if creators[0] and creators[1] and not any(len(word) > 1 for word in creators[0] & creators[1]):
        return -2
    shorter, longer = sorted(titles, key=len)
    if shorter and (f" {shorter} " in f" {longer} " or fuzz.ratio(shorter, longer) >= 88):
        # "Annual report 2019" and "Annual report 2020" are two works.
        numbers = [{word for word in title.split() if word.isdigit()} for title in (shorter, longer)]
        return 1 if numbers[0] <= numbers[1] else -1
    if creators[0] and creators[0] == creators[1] and years[0] and years[0] == years[1]:
        return 0
    return -2 if all(years) and years[0] != years[1] else -1
