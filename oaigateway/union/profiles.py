"""A profile is all that matching knows of a record. Its keys find the profiles worth comparing it with."""

import re
from functools import lru_cache
from zlib import crc32

from msgspec import Struct, msgpack, structs

from crosswalks import identifiers
from crosswalks.citation import full_title
from crosswalks.dates import iso_date
from crosswalks.model import Record, Value
from crosswalks.names import parse_name
from crosswalks.terms import Term
from crosswalks.vocabularies import TYPES, best_type
from oaigateway.union.wording import (
    SMALL,
    WORDS,
    cited_title,
    comparable,
    number,
    read_title,
    spelling,
    tokens,
)

MAX_AUTHORS = 30
MAX_TITLES = 4
MAX_IDENTIFIERS = 12

# The narrowest of these that a record's type falls under is its genre.
_GENRES = {
    "journalArticle": "article",
    "contributionToPeriodical": "article",
    "review": "article",
    "conferenceProceedings": "book",
    "conferenceObject": "conference paper",
    "bookPart": "chapter",
    "book": "book",
    "thesis": "thesis",
    "report": "report",
    "workingPaper": "preprint",
    "preprint": "preprint",
    "periodical": "periodical",
    "musicalNotation": "score",
    "dataset": "data",
    "software": "software",
    "sound": "sound",
    "image": "image",
    "cartographicMaterial": "map",
    "patent": "patent",
}
_GLOBAL_SCHEMES = frozenset({"pmid", "pmcid", "arxiv", "wos", "isi", "scopus", "oclc", "lccn"})
_PAGE = re.compile(r"(?<![a-z\d])[a-z]{0,4}0*(\d{1,9})", re.ASCII)
# What a spreadsheet makes of the pages 1-6.
_DATE_FOR_PAGES = re.compile(r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_CUT_OFF = re.compile(r"(?:…|\.\.\.|hellip)\W*$")
_EXTENT = re.compile(r"(\d{1,5})\]? ?(?:p|s|l|f|с|л)", re.IGNORECASE)
_CITATION = re.compile(
    r"(?P<host>[^;]{3,200}?)[;,.] *(?:vol|volume|god|bd|t|год|том)\b\.? *(?P<volume>\d+)"
    r"(?:[,; ]*(?:no|nr|br|issue|бр|№)\b\.? *(?P<issue>\d+))?"
    r"(?:.{0,200}?[;,.:] *(?P<pages>\d{1,5} ?[-–] ?\d{1,5})\.?$)?",
    re.IGNORECASE,
)

# Family name and given names, as words.
Author = tuple[str, str]


class Profile(Struct, frozen=True, array_like=True, gc=False):
    """Stored by position. After any change to what it holds, raise `merging.MATCHER_VERSION`."""

    titles: tuple[str, ...]  # the title, then its translations and variants
    main_title: str
    written_title: str
    column: bool
    notice: str
    part: str
    edition: str
    genre: str
    authors: tuple[Author, ...]
    year: int
    day: str  # the month and the day, as far as they are known
    host: str
    publishers: tuple[str, ...]
    volume: str
    issue: str
    first_page: int
    last_page: int
    extent: int
    dois: tuple[str, ...]
    isbns: tuple[str, ...]
    issns: tuple[str, ...]
    others: tuple[str, ...]
    # It tells no more than a reference list would at the least: no identifier, numbering or publisher.
    bare: bool = False
    cited_title: str = ""  # as written, without the bits of a reference around it
    cut_meeting: bool = False  # the host's name is cut off, but is that of a meeting

    @property
    def loose(self) -> bool:
        """Whoever left out even the year has taken no care over the rest."""
        return self.bare and not self.year


encode = msgpack.Encoder().encode
decode = msgpack.Decoder(Profile).decode


def profile_of(record: Record) -> Profile:
    by_term = record.by_term()

    def first(term: Term) -> str:
        return by_term[term][0].text if term in by_term else ""

    def texts(term: Term) -> list[str]:
        return [value.text for value in by_term[term][:MAX_IDENTIFIERS]] if term in by_term else []

    composed = "subtitle" in by_term or "part_number" in by_term or "part_title" in by_term
    title = read_title(full_title(record) if composed else first("title"))
    variants = [read_title(text).whole for text in texts("title")[1:] + texts("alternative_title")]
    genre, notice = _genre(tuple(texts("type")))
    host, volume, issue = first("host_title"), first("volume"), first("issue")
    pages = (
        f"{first('start_page')}-{first('end_page')}" if "start_page" in by_term else first("article_number")
    )
    if not (host or volume) and (cited := next(filter(None, map(_CITATION.match, texts("source"))), None)):
        host, volume, issue, pages = (
            cited["host"],
            cited["volume"],
            cited["issue"] or "",
            cited["pages"] or pages,
        )
    issued = iso_date(first("issued")[:100]) or ""
    people = by_term.get("creator") or by_term.get("editor") or ()
    extent = _EXTENT.findall(first("extent")[:100])
    profile = Profile(
        tuple(dict.fromkeys(filter(None, (title.whole, *variants))))[:MAX_TITLES],
        title.main,
        title.written,
        title.column,
        title.notice or notice,
        _part(first("part_number"), title.part, first("part_title")),
        _edition(first("edition")) if "edition" in by_term else title.edition,
        genre or ("" if record.kind == "publication" else record.kind),
        tuple(filter(None, map(author_of, people[:MAX_AUTHORS]))),
        int(issued[:4] or 0),
        "" if issued[5:] == "01-01" else issued[5:],  # what programs put for a bare year
        _host(host),
        tuple(filter(None, map(_publisher, texts("publisher")))),
        volume and number(volume),
        issue and number(issue),
        *_pages(pages),
        max(map(int, extent), default=0),
        tuple(sorted({found.lower() for found in map(identifiers.doi, texts("doi")) if found})),
        tuple(sorted(set(filter(None, map(isbn13, texts("isbn")))))),
        tuple(sorted(set(filter(None, map(identifiers.issn, texts("issn")))))),
        _other_identifiers(by_term),
    )
    if _is_bare(profile):
        cut_meeting = not profile.host and not WORDS["meeting"].isdisjoint(tokens(host))
        core = cited_title(first("title"))
        return structs.replace(profile, bare=True, cited_title=core, cut_meeting=cut_meeting)
    return profile


def _is_bare(one: Profile) -> bool:
    identified = one.dois or one.isbns or one.others
    described = one.publishers or one.extent or one.volume or one.first_page
    return not identified and not described and one.genre in ("", "article", "conference paper", "chapter")


def isbn13(text: str) -> str | None:
    """As `identifiers.isbn13`, but quick for the usual forms: a merge reads millions."""
    digits = text.replace("-", "")
    if len(digits) == 13 and digits.isascii() and digits.isdigit() and digits.startswith(("978", "979")):
        return digits if _check_digit(digits) == digits[12] else None
    if len(digits) == 10 and digits.isascii() and digits.isdigit():
        valid = sum(weight * int(digit) for weight, digit in enumerate(digits, 1)) % 11 == 0
        return f"978{digits[:9]}{_check_digit('978' + digits)}" if valid else None
    return identifiers.isbn13(text)


def _check_digit(digits: str) -> str:
    codes = digits.encode()
    return str(-(sum(codes[0:12:2]) + 3 * sum(codes[1:12:2]) - 24 * ord("0")) % 10)


@lru_cache(maxsize=1024)
def _genre(types: tuple[str, ...]) -> tuple[str, str]:
    concept = best_type(types)
    if concept is None:
        return "", ""
    genre = next((_GENRES[one.term] for one in TYPES.lineage(concept) if one.term in _GENRES), "")
    return genre, "erratum" if concept.term == "corrigendum" else ""


def author_of(value: Value) -> Author | None:
    return _named(value.name.family, value.name.given) if value.name else _parsed(value.text)


@lru_cache(maxsize=65536)
def _parsed(text: str) -> Author | None:
    name = parse_name(text[:200])
    return _named(name.family, name.given)


@lru_cache(maxsize=65536)
def _named(family: str, given: str) -> Author | None:
    words, given_words = tokens(family), tokens(given)
    if not words or "".join(given_words + words) in WORDS["nobody"]:
        return None
    return spelling(" ".join(words)), spelling(" ".join(given_words))


def _part(stated: str, in_title: str, name: str) -> str:
    return (stated and number(stated)) or in_title or (name and read_title(name).whole)


@lru_cache(maxsize=1024)
def _edition(text: str) -> str:
    return number(text) or " ".join(word[:3] for word in tokens(text) if word not in WORDS["edition"])


@lru_cache(maxsize=16384)
def _host(text: str) -> str:
    if _CUT_OFF.search(text[-20:]):
        return ""  # what is left of it may fit any name or none
    return " ".join(word for word in tokens(text)[:40] if word not in SMALL)


@lru_cache(maxsize=16384)
def _publisher(text: str) -> str:
    words = tokens(text)[:20]
    if "".join(words) in WORDS["nobody"]:
        return ""
    return spelling(" ".join([word for word in words if word not in SMALL and word not in WORDS["firm"]]))


def _pages(text: str) -> tuple[int, int]:
    text = text[:60].lower()
    found = _PAGE.findall(text) if text and not _DATE_FOR_PAGES.search(text) else []
    if len(found) < 2:
        return int(found[0]) if found else 0, 0
    first, last = found[:2]
    last = first[: max(0, len(first) - len(last))] + last  # 742-8 is 742-748
    return int(first), int(last)


def _other_identifiers(by_term: dict[Term, list[Value]]) -> tuple[str, ...]:
    found = set()
    for term in ("handle", "urn", "url", "patent_number", "identifier"):
        for value in by_term.get(term, ()):
            text = value.text[:300].lower()
            if term == "identifier":
                if (scheme := (value.qualifier or "").lower()) in _GLOBAL_SCHEMES:
                    found.add(f"{scheme} {text}")
            elif term == "url":
                found.add(f"address {text.partition('://')[2].rstrip('/') or text}")
            elif term == "patent_number":
                found.add(f"patent {''.join(tokens(text))}")
            else:
                found.add(f"{term} {identifiers.handle(text) or text}")
    return tuple(sorted(found)[:MAX_IDENTIFIERS])


def title_key(profile: Profile) -> int:
    return crc32(f"title {profile.titles[0].replace(' ', '') if profile.titles else ''}".encode())


def keys_of(profile: Profile) -> set[int]:
    """Wide keys for the usual case, and narrow ones that still work where thousands share a wide one.

    A typing error spoils one end of a title or a name, so some keys hold only one end.
    Two texts that happen to have one checksum cost a needless comparison and nothing else.
    """
    keys = [*profile.dois, *profile.isbns, *profile.others]
    year, page = profile.year, profile.first_page
    author = profile.authors[0][0].replace(" ", "") if profile.authors else ""
    if not (profile.host or page or profile.volume):
        keys += profile.issns
    if page:
        keys += (f"place {year} {profile.volume} {page} {author[:1]}", f"page {author} {page}")
    if profile.titles:
        title, *variants = (one.replace(" ", "") for one in profile.titles)
        keys += (f"title {one}" for one in (title, profile.main_title.replace(" ", ""), *variants))
        where = (profile.host or "".join(profile.publishers[:1]))[:12]
        initial = profile.authors[0][1][:1] if author else ""
        numbering = f"{profile.volume} {profile.issue} {page} {profile.part}"
        keys.append(f"where {title} {year} {where} {numbering} {author[:2]} {initial}")
        if author:
            person = f"{author} {initial} {year}"
            keys += (f"head {person} {title[:2]}", f"tail {person} {title[-2:]}", f"work {person} {title}")
            keys += (f"head {author} {title[:8]}", f"tail {author} {title[-8:]}")
        if len(title) > 24 or not author:
            end = 16 if len(title) > 24 else 4
            beside = year if len(title) > 24 else f"{year} {where}"
            keys += (f"start {beside} {title[:end]}", f"end {beside} {title[-end:]}")
        if profile.bare or profile.host:
            # A citation may have neither the year nor the first author right.
            cited = comparable(profile.cited_title.split()).replace(" ", "")
            for one in filter(None, (title, cited)):
                keys += (f"title {one}", f"opening {one[:16]}", f"closing {one[-20:]}")
    return {crc32(key.encode()) for key in keys}
