"""OpenAIRE Guidelines for CRIS Managers, as euroCRIS's validator applies them."""

import re
from collections import Counter
from functools import partial

from lxml import etree
from lxml.etree import _Element

from crosswalks.vocabularies import ACCESS_RIGHTS
from crosswalks.xml import local_name, namespace_of, text_of
from oaigateway.validate.envelope import SCHEMA_LOCATION
from oaigateway.validate.identify import field
from oaigateway.validate.ledger import Evidence, listed, quoted
from oaigateway.validate.profiles.base import Profile
from oaigateway.validate.profiles.cris_links import Links
from oaigateway.validate.quality import ISO_DATE
from oaigateway.validate.records import CERIF
from oaigateway.validate.session import Seen, Session

PREFIX = "oai_cerif_openaire"
VERSIONS = ("1.2", "1.1")
SETS = {
    "openaire_cris_publications": "Publication",
    "openaire_cris_products": "Product",
    "openaire_cris_patents": "Patent",
    "openaire_cris_persons": "Person",
    "openaire_cris_orgunits": "OrgUnit",
    "openaire_cris_projects": "Project",
    "openaire_cris_funding": "Funding",
    "openaire_cris_events": "Event",
    "openaire_cris_equipments": "Equipment",
}
_COMPATIBILITY = f"{CERIF}vocab/OpenAIRE_Service_Compatibility"
_SCHEMA = re.compile(r"https://www\.openaire\.eu/schema/cris/(.+)/openaire-cerif-profile\.xsd")
_SERVICE_CHILDREN = (
    "Compatibility",
    "Acronym",
    "Name",
    "Identifier",
    "Description",
    "WebsiteURL",
    "OAIPMHBaseURL",
    "SubjectHeadingsURL",
    "Owner",
)
MAX_PREFIXES = 4
MAX_LOOK_UPS = 25


class Cris(Profile):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._links = Links(self.ledger, SETS.values())
        self._offered = [prefix for prefix in session.formats if prefix.startswith(PREFIX)]
        self._kinds: dict[str, str] = {}

    def prefixes(self) -> list[str]:
        return [*self._offered, "oai_dc"]

    def finish(self) -> None:
        self._formats(self._identify())
        self._sets()
        listings = [
            self.harvest(prefix, spec, partial(self._entity, kind))
            for prefix in self._offered[:MAX_PREFIXES]
            for spec, kind in SETS.items()
            if not self.session.has_no_sets
        ]
        if not listings:
            return
        if all(listing.complete for listing in listings):
            self._links.judge()
        else:
            self._links.judge(absent=self._look_up())
            self.ledger.skip("Not every set was harvested to its end.", "cris.references", "cris.embedded")

    def _identify(self) -> list[str]:
        """The versions with which the service says it is compatible."""
        ledger, answer, check = self.ledger, self.session.identify, "cris.identify"
        response = answer and answer.gives("Identify")
        if not answer or not response:
            ledger.skip("Identify does not work.", check)
            return []
        evidence = answer.evidence
        count = len(response.root.findall("*/{*}description/{*}oai-identifier"))
        ledger.expect(count == 1, check, f"There are {count} oai-identifier descriptions.", evidence)
        services = [
            one
            for one in response.root.findall("*/{*}description/{*}Service")
            if namespace_of(one).startswith(CERIF)
        ]
        if not ledger.expect(
            len(services) == 1, check, f"There are {len(services)} Service descriptions.", evidence
        ):
            return []
        service, evidence = services[0], evidence.at(services[0])
        acronym, domain = field(service, "Acronym"), self.session.repository_identifier
        message = f"The Acronym is {quoted(acronym)}, but repositoryIdentifier is {quoted(domain)}."
        ledger.expect(acronym in ("", domain), check, message, evidence)
        names = [local_name(child) for child in service if local_name(child) in _SERVICE_CHILDREN]
        ordered = names == sorted(names, key=_SERVICE_CHILDREN.index)
        ledger.expect(ordered, check, "The children of Service are out of order.", evidence)

        versions = []
        for element in service.iterchildren("{*}Compatibility"):
            base, _, version = text_of(element).partition("#")
            known = base == namespace_of(element) == _COMPATIBILITY and version in (*VERSIONS, "1.0")
            if ledger.expect(
                known, check, "Compatibility has a wrong value or namespace.", evidence.at(element)
            ):
                versions.append(version)
        return versions

    def _formats(self, compatible: list[str]) -> None:
        ledger, formats, check = self.ledger, self.session.formats, "cris.formats"
        evidence = self.session.formats_evidence
        ledger.expect(self._offered, check, f"No prefix begins with {PREFIX}.", evidence)
        for one in formats.values():
            where = evidence.at(f"{one.prefix} {one.namespace} {one.schema}")
            if one.prefix not in self._offered:
                message = f"{one.prefix} has a CERIF namespace, but does not begin with {PREFIX}."
                ledger.expect(not one.namespace.startswith(CERIF), check, message, where)
            elif one.namespace not in [f"{CERIF}{version}/" for version in VERSIONS]:
                ledger.fail(check, f"{one.prefix} has the namespace {quoted(one.namespace)}.", where)
            else:
                match = _SCHEMA.fullmatch(one.schema)
                version = match and (VERSIONS[0] if match[1] == "current" else match[1][:3])
                message = f"{quoted(one.schema)} is not the schema of {one.namespace}."
                ledger.expect(one.namespace == f"{CERIF}{version}/", check, message, where)
        for version in compatible:
            served = any(one.namespace == f"{CERIF}{version}/" for one in formats.values())
            ledger.expect(
                served, check, f"Compatibility with {version} is declared, but no format has it.", evidence
            )
        for part in ("namespace", "schema"):
            for value, count in Counter(getattr(one, part) for one in formats.values()).items():
                sharing = listed(one.prefix for one in formats.values() if getattr(one, part) == value)
                ledger.expect(
                    count == 1, "cris.distinct-formats", f"{sharing} share the {part} {value}.", evidence
                )

    def _sets(self) -> None:
        sets, names = self.session.sets, self.session.set_names
        for spec in SETS:
            wanted = spec.replace("openaire_cris", "OpenAIRE_CRIS")
            if spec in names:
                message = f"{spec} is named {quoted(names[spec])}, not {wanted}."
                self.ledger.expect(
                    names[spec] == wanted, "cris.sets", message, sets.evidence.at(f"{spec} {names[spec]}")
                )
            elif sets.complete or sets.broken:
                self.ledger.fail("cris.sets", f"The set {spec} is not listed.", sets.evidence)
            else:
                self.ledger.skip("ListSets was not followed to its end.", "cris.sets")

    def _entity(self, kind: str, seen: Seen) -> None:
        ledger, root, evidence = self.ledger, seen.payload, seen.evidence
        name, own = local_name(root), root.get("id", "")
        ledger.expect(name == kind, "cris.entities", f"A {name} is in the set of {kind} records.", evidence)
        if ledger.expect(own, "cris.entities", f"The {name} has no id.", evidence):
            other = self._kinds.setdefault(own, name)
            ledger.prefer(
                other == name, "cris.entities", f"A {other} has the id {quoted(own)} too.", evidence
            )
            if self.session.repository_identifier:
                message = f"The identifier does not match the id {quoted(own)}."
                ledger.expect(
                    seen.header.identifier in self._identifiers(name, own),
                    "cris.identifiers",
                    message,
                    evidence,
                )
        message = f"The {name} has xsi:schemaLocation."
        ledger.expect(root.get(SCHEMA_LOCATION) is None, "cris.schema-location", message, evidence)
        ledger.looked("cris.rules")
        for element in root.iter(etree.Element):
            self._rules(element, evidence.at(element))
        self._links.add(seen)

    def _identifiers(self, kind: str, own: str) -> list[str]:
        start = f"oai:{self.session.repository_identifier}:"
        return [start + own, f"{start}{kind}s/{own}"]

    def _rules(self, element: _Element, evidence: Evidence) -> None:
        name, start, end = local_name(element), element.get("startDate", ""), element.get("endDate", "")
        expect = partial(self.ledger.expect, check="cris.rules", evidence=evidence)
        if name == "Access":
            embargoed = text_of(element) == ACCESS_RIGHTS["embargoedAccess"].uri
            expect(not start, message="Access has a startDate.")
            expect(embargoed == bool(end), message="Access needs an endDate exactly when it is embargoed.")
        if name == "OAMandate" and element.get("uri"):
            expect(element.get("mandated") == "true", message='A mandate with a uri needs mandated="true".')
        if start and ISO_DATE.fullmatch(start) and ISO_DATE.fullmatch(end):
            expect(start[: len(end)] <= end, message=f"startDate {start} is after endDate {end}.")

    def _look_up(self) -> set[tuple[str, str]]:
        """Asks for some embedded entities that the sample did not have. Returns those that do not exist."""
        absent = set()
        for kind, own in (
            self._links.unresolved()[:MAX_LOOK_UPS] if self.session.repository_identifier else ()
        ):
            for identifier in self._identifiers(kind, own):
                answer = self.session.get_record(identifier, self._offered[0])
                response = answer.gives("GetRecord")
                payload = response.root.find("*/{*}record/{*}metadata/*") if response else None
                if response and response.headers() and payload is not None:
                    self._links.add(Seen(response.headers()[0], payload, answer.evidence))
                if payload is not None or not (response or "idDoesNotExist" in answer.codes):
                    break
            else:
                absent.add((kind, own))
        return absent
