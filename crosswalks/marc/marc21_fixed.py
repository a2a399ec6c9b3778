"""The leader and field 008 of a MARC 21 bibliographic record."""

from functools import lru_cache

from crosswalks.dates import iso_date
from crosswalks.languages import find_language
from crosswalks.marc.codes import Material, leader_type, thesis_type
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.marc.statements import read_numbering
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
    for value in grouped.get("date", ()):
        if value.qualifier in (None, "accessioned", "available") and (found := iso_date(value.text[:10])):
            issued = found
            break
    return (issued.replace("-", "") + "0101")[:8] if issued else ""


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


def field_008(grouped: Grouped, concept: Concept | None, material: Material, language: str) -> str:
    issued = issue_date(grouped)
    if material.marc21[1] in "si":
        dates = f"u{issued[:4] or 'uuuu'}uuuu"
    else:
        dates = f"s{issued[:4]}    " if issued else "nuuuuuuuu"
    online = "url" in grouped or "handle" in grouped or "doi" in grouped or "file" in grouped
    entered = date_entered(grouped, issued)[2:] or NO_DATE_ENTERED
    return f"{entered}{dates}xx {_material_details(concept, material, online)}{language} d"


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


def _has_issue(host: Field) -> bool:
    return not host.get("z") and any(one.term == "issue" for one in read_numbering(", ".join(host.all("g"))))


def coded_type(marc: MarcRecord) -> str:
    """Our name for the type that the leader and 008 give."""
    fixed, tags = marc.control("008"), {field.tag for field in marc.fields}
    found = leader_type(marc.leader)
    if found == "book":
        if "502" in tags or "m" in fixed[24:28]:
            return thesis_type(marc.first("502"))
        if "013" in tags or "j" in fixed[24:28]:
            return "patent"
        return "conferenceProceedings" if fixed[29:30] == "1" else found
    if found == "bookPart":
        host = marc.first("773")
        if host and (host.get("x") or host.get("7")[3:4] == "s" or _has_issue(host)):
            return "journalArticle"
        return "conferencePaper" if fixed[29:30] == "1" else found
    if found == "periodical":
        return {"p": "journal", "n": "newspaper"}.get(fixed[21:22], found)
    if found == "interactiveResource":
        return {"a": "dataset", "b": "software", "d": "text"}.get(fixed[26:27], found)
    return found
