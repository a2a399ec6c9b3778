"""OpenAIRE Guidelines for Literature Repositories 4: what its schema does not enforce."""

from lxml.etree import _Element

from crosswalks.vocabularies import ACCESS_RIGHTS
from crosswalks.xml import text_of
from oaigateway.validate.ledger import Evidence, listed, quoted
from oaigateway.validate.profiles.base import Profile
from oaigateway.validate.quality import ISO_DATE
from oaigateway.validate.session import Seen

PREFIX = "oai_openaire"
OAIRE = "http://namespace.openaire.eu/schema/oaire/"
_NAMESPACES = {"oaire": OAIRE, "datacite": "http://datacite.org/schema/kernel-4"}
_GENERAL_TYPES = ("literature", "dataset", "software", "other research product")
_IDENTIFIER_TYPES = ("ARK", "DOI", "HANDLE", "PURL", "URL", "URN")
_COAR_TYPE = "http://purl.org/coar/resource_type/"


class OpenAire4(Profile):
    def prefixes(self) -> list[str]:
        return [PREFIX, "oai_dc"]

    def take(self, seen: Seen) -> None:
        if self.session.prefix != PREFIX:
            return
        ledger, root = self.ledger, seen.payload
        message = f"The root is {root.tag!s}, not oaire:resource."
        if not ledger.expect(root.tag == f"{{{OAIRE}}}resource", "openaire4.format", message, seen.evidence):
            return

        def filled(path: str) -> list[_Element]:
            return [one for one in root.findall(path, _NAMESPACES) if text_of(one)]

        def first(path: str, check: str) -> tuple[_Element, Evidence] | None:
            found = filled(path)
            ledger.expect(found, check, f"It has no {path.rpartition('/')[2]}.", seen.evidence)
            return (found[0], seen.evidence.at(found[0])) if found else None

        first("datacite:titles/datacite:title", "openaire4.title")
        creators = filled("datacite:creators/datacite:creator/datacite:creatorName")
        ledger.prefer(creators, "openaire4.creator", "It has no datacite:creator.", seen.evidence)
        dates = "datacite:dates/datacite:date[@dateType='{}']"
        if found := first(dates.format("Issued"), "openaire4.date"):
            text = text_of(found[0])
            ledger.expect(
                ISO_DATE.fullmatch(text), "openaire4.date", f"The date is {quoted(text)}.", found[1]
            )
        if found := first("oaire:resourceType", "openaire4.type"):
            uri, general = found[0].get("uri", ""), found[0].get("resourceTypeGeneral")
            ledger.expect(uri.startswith(_COAR_TYPE), "openaire4.type", f"uri is {quoted(uri)}.", found[1])
            message = f"resourceTypeGeneral is {quoted(general)}."
            ledger.expect(general in _GENERAL_TYPES, "openaire4.type", message, found[1])
        if found := first("datacite:identifier", "openaire4.identifier"):
            kind = found[0].get("identifierType")
            ledger.expect(
                kind in _IDENTIFIER_TYPES,
                "openaire4.identifier",
                f"identifierType is {quoted(kind)}.",
                found[1],
            )
        if found := first("datacite:rights", "openaire4.access"):
            uri = found[0].get("rightsURI", "")
            known = any(uri == concept.uri for concept in ACCESS_RIGHTS)
            ledger.expect(known, "openaire4.access", f"rightsURI is {quoted(uri)}.", found[1])
            if uri == ACCESS_RIGHTS["embargoedAccess"].uri:
                missing = [kind for kind in ("Accepted", "Available") if not filled(dates.format(kind))]
                ledger.expect(
                    not missing, "openaire4.embargo", f"It has no date {listed(missing)}.", found[1]
                )

    def finish(self) -> None:
        session, ledger, check = self.session, self.ledger, "openaire4.format"
        offered, evidence = session.formats.get(PREFIX), session.formats_evidence
        if offered is None:
            ledger.fail(check, f"{PREFIX} is not among {listed(session.formats) or 'the formats'}.", evidence)
            return
        ledger.expect(
            offered.namespace == OAIRE, check, f"Its namespace is {quoted(offered.namespace)}.", evidence
        )
        ledger.otherwise_skip("No record is embargoed.", "openaire4.embargo")
        ledger.otherwise_skip("The list is not split into pages.", "openaire4.page-size")
        if session.prefix == PREFIX and session.main.first_token:
            size = len(session.main.first_page)
            message = f"The first page has {size:,} records."
            ledger.prefer(100 <= size <= 500, "openaire4.page-size", message, session.main.evidence)
