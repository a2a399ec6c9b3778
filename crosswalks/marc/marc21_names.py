"""Name headings of MARC 21: X00 for persons, X10 for bodies, X11 for meetings."""

from collections.abc import Callable

from crosswalks.marc import isbd, links
from crosswalks.marc.codes import find_relator, relator_for
from crosswalks.marc.fields import Field, Subfields
from crosswalks.model import Name, Value
from crosswalks.names import SUFFIX, inverted, name_of
from crosswalks.registry import Context, Linked
from crosswalks.terms import Term

Trim = Callable[[str], str]
_ALWAYS_BODIES = frozenset({"publisher", "degree_grantor", "funder", "issuer"})


def name_for(value: Value, target: Linked | None) -> Name:
    """The name as on the work, or else the linked record's."""
    if not value.text and not value.name and target and (own := target.record.first("name", "title")):
        value = Value(value.term, own.text, name=own.name)
    if target:
        is_body = target.record.kind != "person"
    else:
        is_body = value.link.kind != "person" if value.link else value.term in _ALWAYS_BODIES
    if is_body and value.text:
        return Name(value.text, corporate=True)
    name = name_of(value)
    if name.corporate and (target or value.id("orcid")) and not is_body:
        family, _, given = value.text.partition(",")
        return Name(family.strip() or name.family, given.strip())
    return name


def heading(name: Name, block: str) -> Field:
    """`block` is the tag's first digit: 1 for the main entry, 4 for a variant, 7 for an added entry."""
    if name.corporate:
        return Field(block + "10", "2 ", [("a", name.family)])
    text = f"{name.family}, {name.given}" if name.family and name.given else name.family or name.given
    subfields = [("a", text)]
    if name.suffix:
        subfields.append(("c", name.suffix))
    if name.dates:
        subfields.append(("d", name.dates))
    return Field(block + "00", "1 " if name.family else "0 ", subfields)


def agent_field(value: Value, context: Context, block: str) -> Field | None:
    target = links.target_of(value, context)
    name = name_for(value, target)
    ids = links.id_subfields(value, target, context) if value.link or value.ids else []
    if not (name.family or name.given or ids):
        return None
    field = heading(name, block)
    subfields = field.subfields
    relator = relator_for(value.term, value.qualifier)
    if relator.label:
        subfields.append(("e", relator.label))
    if value.details:
        units = (one for one in value.details if one.term == "affiliation")
        labels = (links.label_of(one, links.target_of(one, context)) for one in units)
        # $u is not repeatable.
        if joined := " ; ".join(filter(None, labels)):
            subfields.append(("u", joined))
    subfields.append(("4", relator.code))
    subfields += ids + links.period_subfields(value)
    return field


def meeting_subfields(name: str, details: list[Value] | tuple[Value, ...]) -> Subfields:
    def texts(*terms: Term) -> list[str]:
        return [one.text for term in terms for one in details if one.term == term and one.text]

    dates = list(dict.fromkeys(texts("start_date", "end_date")))
    parts = (
        ("a", name),
        ("n", ", ".join(texts("part_number"))),
        ("d", "/".join(dates[:2])),
        ("c", ", ".join(texts("place", "country"))),
    )
    return [(code, text) for code, text in parts if text]


def read_name(field: Field, trim: Trim) -> Name:
    if field.tag[1:] != "00" and field.tag != "720":
        parts = [text for part in field.all("ab") if (text := trim(part))]
        units = [part.removesuffix(".") for part in parts[:-1]] + parts[-1:]
        return Name(". ".join(units), corporate=True)
    text = " ".join(filter(None, (trim(part).rstrip(",") for part in field.all("ab"))))
    suffix = next((one for part in field.all("c") if SUFFIX.fullmatch(one := isbd.bare(part))), "")
    dates = isbd.bare(field.get("d")).strip("()")
    family, comma, given = text.partition(",")
    if not comma and field.tag == "720":
        return name_of(Value("creator", text))
    return Name(family.strip(), given.strip(), suffix, dates)


def read_agent(field: Field, trim: Trim) -> list[Value]:
    """One value for each role. A person with no role is an author; a body in 710 a contributor."""
    name = read_name(field, trim)
    ids, link = links.read_ids(field, "org_unit" if name.corporate else "person")
    if not (name.family or name.given or link or ids):
        return []
    worded = [isbd.bare(word) for text in field.all("e") for word in text.split(",") if word.strip()]
    relators = [found for text in field.all("4") if (found := find_relator(text))] or [
        found for text in worded if (found := find_relator(text)) and found.label
    ]
    roles: dict[Term, str | None] = {}
    for relator in relators:
        plain = relator.code == relator_for(relator.term, None).code
        roles.setdefault(relator.term, None if plain else relator.code)
    if not roles:
        author = field.tag[0] == "1" or not (name.corporate or worded or field.get("4"))
        roles["creator" if author else "contributor"] = None
    units = [unit for text in field.all("u") for unit in trim(text).split(" ; ") if unit]
    details = tuple(Value("affiliation", unit) for unit in units)
    text = inverted(name)
    return [Value(term, text, None, role, name, ids, link, details) for term, role in roles.items()]


def meeting_details(field: Field) -> list[Value]:
    def part(code: str) -> str:
        return isbd.bare(field.get(code)).strip("() :;")

    start, end = links.read_period(part("d"))
    place, _, country = part("c").rpartition(", ") if ", " in part("c") else (part("c"), "", "")
    found: tuple[tuple[Term, str | None], ...] = (
        ("part_number", part("n")),
        ("start_date", start or part("d")),
        ("end_date", end),
        ("place", place),
        ("country", country),
    )
    return [Value(term, text) for term, text in found if text]
