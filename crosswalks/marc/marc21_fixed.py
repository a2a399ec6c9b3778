"""The leader and field 008 of a MARC 21 bibliographic record."""

from functools import lru_cache

from crosswalks.dates import iso_date
from crosswalks.languages import find_language
from crosswalks.marc.codes import Material
from crosswalks.model import Value
from crosswalks.terms import Term
from crosswalks.vocabularies import TYPES, Concept

Grouped = dict[Term, list[Value]]
# 008/00-05 allows no fill characters, and a clock would make equal records differ.
NO_DATE_ENTERED = "000101"
_NATURE_OF_CONTENTS = {"thesis": "m", "report": "t", "patent": "j", "review": "o", "bibliography": "b"}
_SERIAL_TYPES = {"newspaper": "n", "journal": "p", "magazine": "p", "website": "w"}
_FILE_TYPES = {"dataset": "a", "software": "b", "interactiveResource": "i"}


def leader(material: Material) -> str:
    """Encoding level 7 is minimal; descriptive form c is ISBD with the punctuation left out."""
    return f"00000n{material.marc21} a22000007c 4500"


def issue_date(grouped: Grouped) -> str:
    for value in grouped.get("issued", ()):
        if found := iso_date(value.text):
            return found
    return ""


def date_entered(grouped: Grouped, issued: str) -> str:
    """`YYYYMMDD` of the record's own deposit date, or else of its issue date. Empty if it has neither."""
    dates = (one for one in grouped.get("date", ()) if one.qualifier in (None, "accessioned", "available"))
    found = next(filter(None, (iso_date(value.text) for value in dates)), issued)
    return (found.replace("-", "") + "0101")[:8] if found else ""


@lru_cache(maxsize=1024)
def language_code(text: str) -> str:
    """The ISO 639-2/B code, or nothing."""
    found = find_language(text)
    return found.marc if found else ""


def main_language(grouped: Grouped) -> str:
    for value in grouped.get("language", ()):
        if code := language_code(value.text):
            return code
    return "und"


def field_008(grouped: Grouped, concept: Concept | None, material: Material) -> str:
    issued = issue_date(grouped)
    if material.marc21[1] in "si":
        dates = f"u{issued[:4] or 'uuuu'}uuuu"
    else:
        dates = f"s{issued[:4]}    " if issued else "nuuuuuuuu"
    online = not grouped.keys().isdisjoint(("file", "url", "doi", "handle"))
    entered = date_entered(grouped, issued)[2:] or NO_DATE_ENTERED
    return f"{entered}{dates}xx {_material_details(concept, material, online)}{main_language(grouped)} d"


@lru_cache(maxsize=512)
def _material_details(concept: Concept | None, material: Material, online: bool) -> str:
    """Positions 18 to 34, whose meaning depends on the leader. `|` is "not coded"."""
    terms = [one.term for one in TYPES.lineage(concept)] if concept else []

    def coded(table: dict[str, str], default: str) -> str:
        return next((table[term] for term in terms if term in table), default)

    form = "o" if online else "|"
    conference = "1" if "conferenceObject" in terms else "0" if terms else "|"
    kind, level = material.marc21[0], material.marc21[1]
    if kind == "a" and level in "si":
        return f"uu {coded(_SERIAL_TYPES, '|')}|{form}    |{conference}   ||"
    if kind in "at":
        return f"|||||{form}{coded(_NATURE_OF_CONTENTS, ' ')}   |{conference}|| ||"
    if kind == "m":
        return f"    |{form}  {coded(_FILE_TYPES, 'u')} |      "
    if kind in "cij":
        return f"|||||{form}|||||||| | "
    if kind == "e":
        return f"|||||| |  |{form} | ||"
    return f"{'|||' if kind == 'g' else 'nnn'} |     |{form}   ||"
