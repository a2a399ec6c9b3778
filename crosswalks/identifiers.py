"""Recognising and normalising identifiers. Each function gives the plain form, or None if it is not one."""

import re
from functools import lru_cache
from urllib.parse import quote, unquote

from stdnum import isbn as stdnum_isbn
from stdnum import issn as stdnum_issn
from stdnum.iso7064 import mod_11_2

from crosswalks.terms import Term

_FLAGS = re.IGNORECASE | re.ASCII
_DOI = re.compile(
    r"(?:doi[:\s]\s*|info:doi/|urn:doi:|info:eu-repo/semantics/altIdentifier/doi/)?"
    r"((?:https?:/{0,2})?(?:dx\.|www\.)?doi\.org/(?:doi:)?)?(10\.\d{4,}(?:\.\d+)*/\S+)",
    _FLAGS,
)
_HANDLE = re.compile(r"(?:https?://hdl\.handle\.net/|hdl:\s*|info:hdl/|handle:\s*)(\d[\w.]*/\S+)", _FLAGS)
_BARE_HANDLE = re.compile(r"\d[\d.]*/\S+", _FLAGS)
_ISBN = re.compile(
    r"(urn:isbn:|info:eu-repo/semantics/altIdentifier/isbn/|[ep]?-?isbn(?:-?1[03](?!\d))?[:\s]*)?"
    r"(97[89](?:[- ]?\d){10}|\d(?:[- ]?\d){8}[- ]?[\dX])(?![\dX-])(.*)",
    _FLAGS | re.DOTALL,
)
_ISSN = re.compile(
    r"(urn:issn:|info:eu-repo/semantics/altIdentifier/[ep]?issn/|[ep]?-?issn[:\s]*)?"
    r"(\d{4})([- ]?)(\d{3}[\dX])(?:\s*\(.*\))?[\s.;]*",
    _FLAGS,
)
_ORCID = re.compile(
    r"(?:\(orcid\)|orcid:{0,2})?\s*(?:(?:https?://)?(?:www\.)?orcid\.org/)?((?:\d{4}[- ]?){3}\d{3}[\dX])/?",
    _FLAGS,
)
_ROR = re.compile(r"(?:(?:https?://)?ror\.org/)?(0[\da-hj-km-np-tv-z]{6}\d\d)/?", _FLAGS)
_URL = re.compile(r"(?:https?|ftp)://[^\s<>]+", re.IGNORECASE)
_FILE = re.compile(r"\.(?:pdf|docx?|epub|djvu)(?:\?|$)|/viewcontent\.cgi\?|/bitstreams?/", _FLAGS)
_CITED_DOI = re.compile(r"(?:\bdoi:?\s{0,3}|doi\.org/)(10\.\d{4,}/\S+)", _FLAGS)
_DASHES = str.maketrans("‐‑‒–—−", "------")
_PLAIN_URI = re.compile(
    r"(?:https?://[\w.-]+(?::\d{1,5})?(?=/|$)|(?:oai|urn|info):(?!/))[\w.~:/?=&+,;@()-]*", re.ASCII
)


def doi(text: str) -> str | None:
    match = _DOI.fullmatch(text.strip())
    if not match:
        return None
    found = (unquote(match[2]) if match[1] else match[2]).rstrip(".,;")
    return found if found.isprintable() and " " not in found and not found.endswith("/") else None


def doi_url(bare: str) -> str:
    return "https://doi.org/" + quote(bare, safe="/:;()@,+=$!*'&")


def handle(text: str) -> str | None:
    text = text.strip()
    match = _HANDLE.fullmatch(text)
    return match[1] if match else text if _BARE_HANDLE.fullmatch(text) else None


def handle_url(bare: str) -> str:
    return f"https://hdl.handle.net/{bare}"


def address_of(term: Term, text: str) -> str | None:
    """A DOI, a handle, a URL or a URN in the form that stands on its own."""
    if term == "doi":
        return doi_url(found) if (found := doi(text)) else None
    if term == "handle" and not is_url(text):
        return handle_url(found) if (found := handle(text)) else None
    return text if term in ("handle", "url", "urn") else None


def isbn(text: str) -> str | None:
    """Digits only, in the length it was given. A remark after it, such as `(pbk.)`, is ignored."""
    match = _ISBN.fullmatch(text.strip().translate(_DASHES).replace(" - ", "-"))
    return str(stdnum_isbn.compact(match[2])) if match and stdnum_isbn.is_valid(match[2]) else None


def isbn13(text: str) -> str | None:
    found = isbn(text)
    return str(stdnum_isbn.to_isbn13(found)) if found else None


@lru_cache(maxsize=4096)
def issn(text: str) -> str | None:
    match = _ISSN.fullmatch(text.strip().translate(_DASHES))
    return f"{match[2]}-{match[4].upper()}" if match and stdnum_issn.is_valid(match[2] + match[4]) else None


def orcid(text: str) -> str | None:
    """`0000-0002-1825-0097`, if the check digit is right."""
    match = _ORCID.fullmatch(text.strip().translate(_DASHES))
    digits = re.sub("[- ]", "", match[1]).upper() if match else ""
    if not digits or not mod_11_2.is_valid(digits):
        return None
    return "-".join(digits[at : at + 4] for at in range(0, 16, 4))


def ror(text: str) -> str | None:
    match = _ROR.fullmatch(text.strip())
    return match[1].lower() if match else None


def is_url(text: str) -> bool:
    """Whether it is a web or FTP address, and so safe to make a link of."""
    return _URL.fullmatch(text) is not None


def is_file_url(text: str) -> bool:
    """Whether the address leads to a document itself, rather than to a page about it."""
    return _FILE.search(text) is not None


def doi_cited(text: str) -> str | None:
    """The DOI in a line such as `Geology 2015, 43. doi: 10.1130/x`, if there is exactly one."""
    found = {doi(one.rstrip(")]>") if "(" not in one else one) for one in _CITED_DOI.findall(text)}
    return found.pop() if len(found) == 1 else None


def recognise(text: str) -> Term:
    """The term for an identifier that comes with no label of its own, as in `dc:identifier`."""
    if "10." in text and doi(text):
        return "doi"
    if _HANDLE.fullmatch(text):
        return "handle"
    if _URL.fullmatch(text):
        return "url"
    # Bare digits pass a check by chance one time in eleven, so they need a label or the usual shape.
    if (match := _ISSN.fullmatch(text)) and (
        match[1] or (match[3] == "-" and issn(text) and not _years(match))
    ):
        return "issn"
    if (match := _ISBN.fullmatch(text.replace(" - ", "-"))) and (
        match[1] or (_stands_alone(match) and isbn(text))
    ):
        return "isbn"
    return "urn" if text[:4].lower() == "urn:" else "identifier"


def _years(match: re.Match[str]) -> bool:
    return "1800" <= match[2] < "2100" and match[4].isdigit() and 0 < int(match[4]) - int(match[2]) <= 10


def _stands_alone(match: re.Match[str]) -> bool:
    return not match[3] or match[3].lstrip().startswith("(")


def any_uri(text: str) -> str:
    """Any text as a value that `xs:anyURI` allows. A URI that is in order stays as it is."""
    text = text.strip()
    if _PLAIN_URI.fullmatch(text):
        return text
    text = re.sub(r"%(?![0-9A-Fa-f]{2})", "%25", text)
    start = re.match(
        r"[A-Za-z][A-Za-z0-9+.-]*:(?://(?:[\w.-]+|\[[\da-fA-F:]+\])(?::\d{1,5})?(?=[/?#]|$)|(?!//))",
        text,
        re.ASCII,
    )
    if start is None:
        return quote(text, safe="%/?=&" if not text.startswith("//") else "%", errors="replace")
    address, mark, fragment = text[start.end() :].partition("#")
    safe = "%/?:@!$&'()*+,;="
    return start[0] + quote(address, safe, errors="replace") + mark + quote(fragment, safe, errors="replace")
