"""eNauka, from indirect evidence: RCUB's deposit rules, TeslaRIS, and the Belgrade Omeka S adapter."""

from crosswalks import identifiers
from crosswalks.model import Record
from crosswalks.terms import WORKS, Term
from crosswalks.vocabularies import EU_REPO, TYPES
from oaigateway.validate import quality
from oaigateway.validate.catalogue import DATA
from oaigateway.validate.ledger import listed, quoted
from oaigateway.validate.profiles.base import Profile
from oaigateway.validate.records import DC_CREATOR
from oaigateway.validate.session import Seen, Session

_REQUIRED: dict[str, tuple[Term, ...]] = {"title": ("title",), "date": ("issued", "date"), "type": ("type",)}
# RCUB requires these too, but TeslaRIS, which feeds eNauka, does not always send them.
_EXPECTED: tuple[Term, ...] = ("language", "version")


class ENauka(Profile):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._words = set((DATA / "enauka_types.txt").read_text("utf-8").splitlines())
        for concept in TYPES:
            self._words |= {concept.term, concept.uri, concept.openaire3, EU_REPO + concept.openaire3}
        self._works = self._with_orcid = 0
        self.ledger.skip(
            "No eNauka specification was found: the profile follows indirect evidence and certifies nothing.",
            "enauka.specification",
        )

    def prefixes(self) -> list[str]:
        return ["oai_dc", "dim"]

    def take(self, seen: Seen) -> None:
        record, ledger = quality.read(seen.payload), self.ledger
        if record is None or record.kind not in WORKS:
            return
        self._works += 1
        missing = [name for name, terms in _REQUIRED.items() if not record.first(*terms)]
        ledger.expect(not missing, "enauka.fields", f"It has no {listed(missing)}.", seen.evidence)
        absent = [term for term in _EXPECTED if not record.first(term)]
        ledger.prefer(not absent, "enauka.fields", f"It has no {listed(absent)}.", seen.evidence)

        if types := [value.text for value in record.all("type")]:
            message = f"{quoted(types[0])} is not a word that eNauka is known to read."
            ledger.prefer(
                self._words.intersection(types), "enauka.types", message, quality.element_with(seen, types[0])
            )
        self._address(seen, record)
        self._authors(seen, record)
        self._orcids(seen)

    def _address(self, seen: Seen, record: Record) -> None:
        addresses = [value.text for value in record.all("url", "doi", "handle")]
        self.ledger.prefer(addresses, "enauka.address", "It has no address, handle or DOI.", seen.evidence)
        for address in filter(quality.API_ADDRESS.fullmatch, addresses):
            message = f"{quoted(address)} is an API address."
            self.ledger.fail("enauka.address", message, quality.element_with(seen, address))

    def _authors(self, seen: Seen, record: Record) -> None:
        self.ledger.looked("enauka.authors")
        for value in quality.name_lists(record):
            message = f"{quoted(value.text)} holds several names."
            self.ledger.fail("enauka.authors", message, quality.element_with(seen, value.text))
        for element in quality.linked_names(seen.payload):
            self.ledger.fail(
                "enauka.authors", "An author is an address, not a name.", seen.evidence.at(element)
            )

    def _orcids(self, seen: Seen) -> None:
        carriers = [(one, one.get("id", "")) for one in seen.payload.findall(f"{DC_CREATOR}[@id]")]
        for name in ("{*}field", "{*}contributor"):
            authorities = ((one, one.get("authority", "")) for one in seen.payload.iterchildren(name))
            carriers += [(one, text) for one, text in authorities if "orcid" in text.lower()]
        self._with_orcid += bool(carriers)
        for element, text in carriers:
            message = f"{quoted(text)} is not a valid ORCID iD."
            self.ledger.expect(identifiers.orcid(text), "enauka.orcid", message, seen.evidence.at(element))

    def finish(self) -> None:
        session = self.session
        if session.prefix != "dim" and "dim" in session.formats:
            self.harvest("dim", None, self._orcids)
        if self._works and not self._with_orcid:
            self.ledger.warn("enauka.orcid", "No author has an ORCID iD.", session.main.evidence)
