"""The OpenAIRE Guidelines for Literature Repositories, version 4."""

from collections.abc import Iterable, Iterator
from functools import cache

from crosswalks import identifiers
from crosswalks.data_files import rows
from crosswalks.datacite import PLAIN, contributor_types, read
from crosswalks.dates import iso_date
from crosswalks.fields import GRANT
from crosswalks.languages import find_language, lang_attribute
from crosswalks.links import completed
from crosswalks.model import Record, Value
from crosswalks.names import inverted, name_of
from crosswalks.registry import Context, Format
from crosswalks.terms import Term
from crosswalks.vocabularies import ACCESS_RIGHTS, TYPES, VERSIONS, access_of, type_of
from crosswalks.xml import DECLARATION, XSI, attribute, tagged

NAMESPACE = "http://namespace.openaire.eu/schema/oaire/"
SCHEMA = "https://www.openaire.eu/schema/repo-lit/4.0/openaire.xsd"
_OPEN = (
    f'<oaire:resource xmlns:oaire="{NAMESPACE}" xmlns:datacite="http://datacite.org/schema/kernel-4"'
    ' xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/"'
    f' xmlns:xsi="{XSI}" xsi:schemaLocation="{NAMESPACE} {SCHEMA}">'
)
_TITLE_TYPES: dict[Term, str] = {
    "title": "",
    "subtitle": "Subtitle",
    "part_number": "Subtitle",
    "part_title": "Subtitle",
    "alternative_title": "AlternativeTitle",
    "short_title": "AlternativeTitle",
}
_DUBLIN_CORE: dict[Term, str] = {
    "publisher": "dc:publisher",
    "degree_grantor": "dc:publisher",
    "abstract": "dc:description",
    "description": "dc:description",
    "format": "dc:format",
    "source": "dc:source",
    "coverage": "dc:coverage",
    "audience": "dcterms:audience",
}
_DATE_TYPES = (
    "accepted",
    "available",
    "collected",
    "copyrighted",
    "created",
    "submitted",
    "updated",
    "valid",
)
_RELATION_TYPES = {name.lower(): name for row in rows("relation_types.csv") for name in row.values() if name}
_IDENTIFIER_TYPES: dict[Term, str] = {"handle": "Handle", "url": "URL", "doi": "DOI", "urn": "URN"}
_ISSN_TYPES: dict[str | None, str] = {"print": "PISSN", "electronic": "EISSN"}
_FUNDER_ID_TYPES = {"ror": "ROR", "fundref": "Crossref Funder ID", "isni": "ISNI", "grid": "GRID"}
_SCHEME_SPELLINGS = {"arxiv": "arXiv", "pmid": "PMID", "wos": "WOS", "ark": "ARK"}


def write(record: Record, context: Context) -> bytes:
    record = completed(record, context)
    main, alternates = _identifiers(record)
    contributors = record.all("editor", "advisor", "translator", "contributor")
    parts = [
        _OPEN,
        _group("datacite:titles", _titles(record)),
        _group("datacite:creators", (_agent("creator", value) for value in record.all("creator"))),
        _group("datacite:contributors", (_agent("contributor", value) for value in contributors)),
        _group("oaire:fundingReferences", map(_funding, record.all("funding", "project", "funder"))),
        _group("datacite:alternateIdentifiers", alternates),
        _group("datacite:relatedIdentifiers", _related(record)),
        _group("datacite:dates", _dates(record)),
        *_dublin_core(record),
        _resource_type(record),
        main,
        *_rights(record),
        _group("datacite:subjects", map(_subject, record.all("subject", "keyword", "classification"))),
        _group("datacite:sizes", (tagged("datacite:size", value.text) for value in record.all("extent"))),
        *map(_file, record.all("file")),
        *(tagged(f"oaire:{name}", record.text(term)) for name, term in PLAIN.items()),
        *_conference(record),
        "</oaire:resource>",
    ]
    return "".join(parts).encode()


def _group(name: str, children: Iterable[str]) -> str:
    inner = "".join(children)
    return inner and f"<{name}>{inner}</{name}>"


def _given(name: str, text: str | None) -> str:
    return f' {name}="{attribute(text)}"' if text else ""


def _detail(value: Value, *terms: Term) -> Value | None:
    return next((one for one in value.details if one.term in terms and one.text), None)


def _detail_text(value: Value, *terms: Term) -> str:
    return found.text if (found := _detail(value, *terms)) else ""


def _titles(record: Record) -> Iterator[str]:
    for value in sorted(record.all(*_TITLE_TYPES), key=lambda value: value.term != "title"):
        kind = _TITLE_TYPES[value.term] or ("TranslatedTitle" if value.translation else "")
        yield tagged("datacite:title", value.text, lang_attribute(value.lang) + _given("titleType", kind))


@cache
def _contributor_types() -> dict[tuple[Term, str | None], str]:
    # Version 4 has no translators.
    return {role: name for name, role in contributor_types().items() if name != "Translator"}


def _agent(role: str, value: Value) -> str:
    name = name_of(value)
    text = inverted(name) if value.name and name.family else value.text
    if not text:
        return ""
    kind = "Organizational" if name.corporate else "Personal" if name.given else ""
    parts = [tagged(f"datacite:{role}Name", text, _given("nameType", kind))]
    if value.name and name.given:
        parts += (tagged("datacite:givenName", name.given), tagged("datacite:familyName", name.family))
    for one in value.ids:
        if one.scheme == "orcid" and (orcid := identifiers.orcid(one.value)):
            scheme = ' nameIdentifierScheme="ORCID" schemeURI="https://orcid.org"'
            parts.append(tagged("datacite:nameIdentifier", f"https://orcid.org/{orcid}", scheme))
        elif one.scheme in ("isni", "ror", "viaf", "gnd"):
            parts.append(
                tagged("datacite:nameIdentifier", one.value, f' nameIdentifierScheme="{one.scheme.upper()}"')
            )
    parts += (tagged("datacite:affiliation", one.text) for one in value.details if one.term == "affiliation")
    role_type = _contributor_types().get((value.term, value.qualifier), "Other") if role != "creator" else ""
    return f"<datacite:{role}{_given('contributorType', role_type)}>{''.join(parts)}</datacite:{role}>"


def _funding(value: Value) -> str:
    """A funding reference needs a funder's name. A project may have it by way of its funding."""
    grant = (_detail(value, "funding") if value.term == "project" else None) or value
    funder = value if value.term == "funder" else _detail(value, "funder") or _detail(grant, "funder")
    if funder is None or not funder.text:
        return ""
    parts = [tagged("oaire:funderName", funder.text)]
    if found := next((one for one in funder.ids if one.scheme in _FUNDER_ID_TYPES), None):
        text = f"https://ror.org/{found.value}" if found.scheme == "ror" else found.value
        kind = _given("funderIdentifierType", _FUNDER_ID_TYPES[found.scheme])
        parts.append(tagged("oaire:funderIdentifier", text, kind))
    if value is not funder:
        number, stream = _detail_text(value, "identifier"), _detail_text(grant, "part_of")
        address = _given("awardURI", identifiers.any_uri(_detail_text(value, "url")))
        title = _detail_text(value, "name", "title") if value.text.startswith(GRANT) else value.text
        parts += (
            tagged("oaire:fundingStream", stream),
            tagged("oaire:awardNumber", number, address),
            tagged("oaire:awardTitle", "" if title in (number, stream) else title),
        )
    return _group("oaire:fundingReference", parts)


def _in_host(record: Record) -> bool:
    found = type_of(record)
    return bool(record.first("host_title")) or bool(found and found.openaire3 in ("article", "bookPart"))


def _identifiers(record: Record) -> tuple[str, list[str]]:
    """The main identifier, which should lead to the repository's own page, and the others."""
    found: dict[tuple[str, str], None] = {}
    for term, kind in _IDENTIFIER_TYPES.items():
        for value in sorted(record.all(term), key=lambda value: identifiers.is_file_url(value.text)):
            text = identifiers.doi(value.text) if term == "doi" else identifiers.address_of(term, value.text)
            found[kind if text else "local", text or value.text] = None
    for value in record.all("identifier", "patent_number"):
        scheme = value.qualifier or ("local" if value.term == "identifier" else "patent")
        found[_SCHEME_SPELLINGS.get(scheme, scheme), value.text] = None
    if not _in_host(record):
        found |= dict.fromkeys(("ISBN", text) for text in _numbers(record, "isbn"))
    main = next((one for one in found if one[0] in (*_IDENTIFIER_TYPES.values(), "ARK")), None)
    alternates = [
        tagged("datacite:alternateIdentifier", text, _given("alternateIdentifierType", kind))
        for kind, text in found
        if (kind, text) != main
    ]
    if main is None:
        return "", alternates
    return tagged("datacite:identifier", main[1], _given("identifierType", main[0].upper())), alternates


def _numbers(record: Record, term: Term) -> dict[str, Value]:
    normal = identifiers.isbn if term == "isbn" else identifiers.issn
    return {number: value for value in record.all(term) if (number := normal(value.text))}


def _related(record: Record) -> Iterator[str]:
    found = [
        (_ISSN_TYPES.get(one.qualifier, "ISSN"), "IsPartOf", text)
        for text, one in _numbers(record, "issn").items()
    ]
    if _in_host(record):
        found += (("ISBN", "IsPartOf", text) for text in _numbers(record, "isbn"))
    for value in record.all("part_of", "references", "relation"):
        said = {"part_of": "ispartof", "references": "references"}.get(value.term, value.qualifier or "")
        term = identifiers.recognise(value.text)
        if (relation := _RELATION_TYPES.get(said.lower())) and term in _IDENTIFIER_TYPES:
            found.append((_IDENTIFIER_TYPES[term], relation, identifiers.doi(value.text) or value.text))
    for kind, relation, text in found:
        yield tagged(
            "datacite:relatedIdentifier", text, f' relatedIdentifierType="{kind}" relationType="{relation}"'
        )


def _dates(record: Record) -> Iterator[str]:
    dates = {"Issued": iso_date(record.text("issued"))}
    access = access_of(record)
    embargoed = access is not None and access.term == "embargoedAccess"
    for value in record.all("date"):
        # Under an embargo "Available" means its end, which the day of deposit is not.
        if value.qualifier in _DATE_TYPES and not (embargoed and value.qualifier == "available"):
            period = filter(None, (iso_date(value.text), iso_date(value.end or "")))
            dates.setdefault(value.qualifier.capitalize(), "/".join(period))
    if end := iso_date(record.text("embargo_end")):
        dates["Available"] = end
        dates.setdefault("Accepted", dates["Issued"])
    return (tagged("datacite:date", date, f' dateType="{kind}"') for kind, date in dates.items())


def _dublin_core(record: Record) -> Iterator[str]:
    found = (find_language(value.text) for value in record.all("language"))
    yield from (tagged("dc:language", code) for code in dict.fromkeys(one.code for one in found if one))
    for value in sorted(record.all(*_DUBLIN_CORE), key=lambda value: (_DUBLIN_CORE[value.term], value.term)):
        if value.term != "description" or not identifiers.is_url(value.text):
            yield tagged(_DUBLIN_CORE[value.term], value.text, lang_attribute(value.lang))


def _resource_type(record: Record) -> str:
    lineage = TYPES.lineage(type_of(record) or TYPES["patent" if record.kind == "patent" else "other"])
    concept = next((one for one in lineage if one.in_openaire4), TYPES["other"])
    general = "other research product" if record.kind == "product" else "literature"
    if lineage[-1].term in ("dataset", "software"):
        general = lineage[-1].term
    return tagged(
        "oaire:resourceType", concept.label, f' resourceTypeGeneral="{general}" uri="{concept.uri}"'
    )


def _rights(record: Record) -> Iterator[str]:
    if access := access_of(record):
        yield tagged("datacite:rights", access.label, _given("rightsURI", access.uri))
    licences = record.all("license")
    if licence := next((one for one in licences if identifiers.is_url(one.text)), next(iter(licences), None)):
        address = _given("uri", licence.text if identifiers.is_url(licence.text) else licence.id("uri"))
        start = _given("startDate", iso_date(licence.start or ""))
        yield tagged(
            "oaire:licenseCondition", _detail_text(licence, "title") or licence.text, address + start
        )
    if text := record.text("version"):
        version = VERSIONS.find(text)
        yield tagged(
            "oaire:version", version.label if version else text, _given("uri", version and version.uri)
        )


def _subject(value: Value) -> str:
    address = _given("valueURI", identifiers.any_uri(value.id("uri") or ""))
    scheme = _given("subjectScheme", value.qualifier)
    return tagged("datacite:subject", value.text, lang_attribute(value.lang) + scheme + address)


def _file(value: Value) -> str:
    access = ACCESS_RIGHTS.find(_detail_text(value, "access"))
    attributes = _given("accessRightsURI", access and access.uri) + _given(
        "mimeType", _detail_text(value, "format")
    )
    return tagged("oaire:file", value.text, attributes)


def _conference(record: Record) -> Iterator[str]:
    if event := record.first("event"):
        dates = filter(None, (_detail_text(event, "start_date"), _detail_text(event, "end_date")))
        yield tagged("oaire:citationConferencePlace", _detail_text(event, "place"))
        yield tagged("oaire:citationConferenceDate", " - ".join(dates))


OAI_OPENAIRE = Format(
    name="oai_openaire",
    title="OpenAIRE Literature 4",
    read_element=read,
    write=write,
    header=DECLARATION + b"<records>\n",
    footer=b"</records>\n",
    namespace=NAMESPACE,
    schema=SCHEMA,
)
