"""One value as one CERIF element with no entity in it. A value that the schema would refuse gives ""."""

import calendar
import re
from collections.abc import Callable
from functools import lru_cache

from crosswalks import identifiers
from crosswalks.cerif.profile import MEDIUM, UNSPECIFIED, VOCABULARIES, Slot
from crosswalks.dates import iso_date
from crosswalks.languages import find_language, lang_attribute, language_tag
from crosswalks.model import Name, Value
from crosswalks.names import name_of
from crosswalks.text import match_key
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES
from crosswalks.xml import attribute, escape

FUNDING_TYPES = (
    "FundingProgramme", "Call", "Tender", "Gift", "InternalFunding", "Contract", "Award", "Grant"
)  # fmt: skip
_FUNDING_TYPES = {name.lower(): name for name in FUNDING_TYPES}
_MEDIA = {"print": f' medium="{MEDIUM}Print"', "electronic": f' medium="{MEDIUM}Online"'}
_TRANSLATIONS = {"h": ' trans="h"', "m": ' trans="m"'}
_GENDERS = {"m": "m", "male": "m", "muski": "m", "f": "f", "female": "f", "z": "f", "zenski": "f"}
_WORDS = re.compile(r"\w[\w .()-]*")
_AMOUNT = re.compile(r"-?\d{1,30}(?:\.\d{1,30})?(?:[eE]\d)?", re.ASCII)
_ORCID_BLOCKS = re.compile(r"0000-000(?:1-[5-9]|2-\d|3-[0-4])|0009-000")


def uri(text: str) -> str:
    """Text as `xs:anyURI`, escaped for an element or an attribute. Plain words need no encoding."""
    return text if _WORDS.fullmatch(text) else attribute(identifiers.any_uri(text))


def period(start: str | None, end: str | None) -> str:
    """The `startDate` and `endDate` attributes. An end before the start is left out."""
    if not start and not end:
        return ""
    start, end = iso_date(start or ""), iso_date(end or "")
    if start and end and start[: len(end)] > end:
        end = None
    return (f' startDate="{start}"' if start else "") + (f' endDate="{end}"' if end else "")


def _element(slot: Slot, text: str | None, attributes: str = "") -> str:
    return f"<{slot.element}{attributes}>{text}</{slot.element}>" if text else ""


def _multilingual(slot: Slot, value: Value) -> str:
    element, text = slot.element, escape(value.text)
    if value.lang or value.translation:
        return _element(
            slot, text, lang_attribute(value.lang) + _TRANSLATIONS.get(value.translation or "", "")
        )
    return text and f"<{element}>{text}</{element}>"


def _prose(slot: Slot, value: Value) -> str:
    """Some platforms put the address of a thumbnail among the descriptions."""
    return (
        "" if value.term == "description" and identifiers.is_url(value.text) else _multilingual(slot, value)
    )


def _with_language(slot: Slot, value: Value) -> str:
    attributes = (lang_attribute(value.lang) or ' xml:lang="und"') + _TRANSLATIONS.get(
        value.translation or "", ""
    )
    return _element(slot, escape(value.text), attributes)


@lru_cache(maxsize=1024)
def _language_code(text: str) -> str | None:
    """BCP 47, with the region or script that the source gave."""
    found, tag = find_language(text), language_tag(text)
    if found is None:
        return None
    return tag if tag and tag.partition("-")[0] == found.tag else found.tag


def _day(slot: Slot, value: Value) -> str:
    """The schema wants a whole date here: a year or a month gives its first day, or its last for an end."""
    date = iso_date(value.text)
    if date and len(date) < 10:
        last = value.term == "end_date"
        year, month = int(date[:4]), int(date[5:] or (12 if last else 1))
        date = f"{year:04}-{month:02}-{calendar.monthrange(year, month)[1] if last else 1:02}"
    return _element(slot, date)


def _period(slot: Slot, value: Value) -> str:
    attributes = period(value.text, value.end)
    return f"<{slot.element}{attributes}/>" if attributes else ""


def _matching(pattern: str, spelling: str = "{}") -> Callable[[str], str | None]:
    compiled = re.compile(pattern, re.ASCII)

    def code(text: str) -> str | None:
        match = compiled.fullmatch(text.strip())
        return spelling.format(*match.groups()) if match else None

    return code


def _orcid(text: str) -> str | None:
    found = identifiers.orcid(text)
    return f"https://orcid.org/{found}" if found and _ORCID_BLOCKS.match(found) else None


def _ror(text: str) -> str | None:
    found = identifiers.ror(text)
    return f"https://ror.org/{found}" if found else None


def _isbn(text: str) -> str | None:
    found = identifiers.isbn(text)
    # 979-0 is the ISMN's range.
    if not found or found.startswith("9790"):
        return None
    return (
        text
        if text.count("-") == (4 if len(found) == 13 else 3) and text.replace("-", "") == found
        else found
    )


_CODES: dict[str, Callable[[str], str | None]] = {
    "doi": identifiers.doi,
    "handle": identifiers.handle,
    "issn": identifiers.issn,
    "isbn": _isbn,
    "orcid": _orcid,
    "ror": _ror,
    "zdb": _matching(r"(\d{1,7}-[Xx\d])"),
    "researcherid": _matching(r"([A-Z]{1,3}-\d{4}-(?:19|20)\d\d)"),
    "scopus": _matching(r"(\d{10,11})"),
    "dai": _matching(r"(?:info:eu-repo/dai/nl/)?(\d{8}[\dxX])", "info:eu-repo/dai/nl/{}"),
    "grid": _matching(r"(grid\.\d{4,}\.[0-9a-f]{1,2})"),
    "isni": _matching(r"(?:https?://\S*isni\S*/)?(\d{4}) ?(\d{4}) ?(\d{4}) ?(\d{3}[\dX])", "{} {} {} {}"),
    "fundref": _matching(
        r"(?:https?://(?:dx\.)?doi\.org/)?(?:10\.13039/)?(\d+)", "https://doi.org/10.13039/{}"
    ),
}


def _code(slot: Slot, value: Value) -> str:
    found = _CODES[slot.qualifier or value.term](value.text)
    medium = _MEDIA.get(value.qualifier or "", "") if value.term in ("issn", "isbn") else ""
    return _element(slot, found and escape(found), medium)


def _identifier(slot: Slot, value: Value) -> str:
    scheme = (value.qualifier or UNSPECIFIED) if value.term == "identifier" else value.term
    return _element(slot, escape(value.text), f' type="{uri(scheme)}"')


def _classified(slot: Slot, value: Value, text: str) -> str:
    scheme = uri(value.qualifier or _scheme_of(text))
    return _element(slot, uri(text), f' scheme="{scheme}"{period(value.start, value.end)}')


def _scheme_of(text: str) -> str:
    if not identifiers.is_url(text):
        return UNSPECIFIED
    if "#" in text:
        return text.partition("#")[0]
    return "/".join(text.split("/")[: 4 if "/licenses/" in text else 3])


def _address_of_class(slot: Slot, value: Value) -> str:
    """A licence or a subject, if it has a URI."""
    address = value.text if identifiers.is_url(value.text) else value.id("uri")
    return _classified(slot, value, address) if address else ""


def _address(slot: Slot, value: Value) -> str:
    text = value.text
    return _element(slot, uri(f"mailto:{text}" if "@" in text and ":" not in text else text))


def _coar_type(slot: Slot, value: Value) -> str:
    """The writer has chosen the type: the text is its term, the qualifier the entity's element."""
    return f'<Type xmlns="{VOCABULARIES}COAR_{value.qualifier}_Types">{TYPES[value.text].uri}</Type>'


def _funding_type(slot: Slot, value: Value) -> str:
    name = _FUNDING_TYPES.get(match_key(value.text.rpartition("#")[2]))
    vocabulary = f"{VOCABULARIES}OpenAIRE_Funding_Types"
    return f'<Type xmlns="{vocabulary}">{vocabulary}#{name}</Type>' if name else ""


def _access(slot: Slot, value: Value) -> str:
    found = ACCESS_RIGHTS.find(value.text)
    if found is None:
        return ""
    end = period(None, value.end) if found.term == "embargoedAccess" else ""
    if found.term == "embargoedAccess" and not end:
        # The profile knows no embargo without an end.
        found = ACCESS_RIGHTS["restrictedAccess"]
    return f'<Access xmlns="http://purl.org/coar/access_right"{end}>{found.uri}</Access>'


def person_name(name: Name) -> str:
    parts = f"<FamilyNames>{escape(name.family)}</FamilyNames>" if name.family else ""
    if name.given:
        parts += f"<FirstNames>{escape(name.given)}</FirstNames>"
    if name.suffix:
        parts += f"<OtherNames>{escape(name.suffix)}</OtherNames>"
    return f"<PersonName>{parts}</PersonName>" if parts else ""


def _amount(slot: Slot, value: Value) -> str:
    text = value.text.replace(" ", "")
    return (
        _element(slot, text, f' currency="{attribute(value.qualifier or "")}"')
        if _AMOUNT.fullmatch(text)
        else ""
    )


def _mandate(slot: Slot, value: Value) -> str:
    """The text is the policy's address, or else says whether there is a mandate."""
    if identifiers.is_url(value.text):
        attributes = f'mandated="true" uri="{uri(value.text)}"'
    else:
        attributes = (
            f'mandated="{"false" if match_key(value.text) in ("false", "no", "ne", "0") else "true"}"'
        )
    return f"<OAMandate {attributes}{period(value.start, value.end)}/>"


def _size(slot: Slot, value: Value) -> str:
    match = re.fullmatch(r"(\d{1,18})(?: bytes)?", value.text, re.ASCII)
    return _element(slot, match[1]) if match else ""


SHAPES: dict[str, Callable[[Slot, Value], str]] = {
    "text": lambda slot, value: _element(slot, escape(value.text)),
    "multilingual": _multilingual,
    "prose": _prose,
    "with_language": _with_language,
    "language": lambda slot, value: _element(slot, _language_code(value.text)),
    "date": lambda slot, value: _element(slot, iso_date(value.text)),
    "day": _day,
    "period": _period,
    "duration": _period,
    "code": _code,
    "identifier": _identifier,
    "class": lambda slot, value: _classified(slot, value, value.text),
    "uri": _address_of_class,
    "address": _address,
    "coar_type": _coar_type,
    "funding_type": _funding_type,
    "access": _access,
    "person_name": lambda slot, value: person_name(name_of(value)),
    "gender": lambda slot, value: _element(slot, _GENDERS.get(match_key(value.text))),
    "amount": _amount,
    "mandate": _mandate,
    "size": _size,
}
