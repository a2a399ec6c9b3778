"""OpenAIRE Guidelines for Literature Repositories 3."""

import re

from crosswalks import dublin_core, identifiers
from crosswalks.fields import EMBARGO_END
from crosswalks.vocabularies import ACCESS_RIGHTS, EU_REPO, TYPES, VERSIONS, Vocabulary
from crosswalks.xml import text_of
from oaigateway.validate import datestamps
from oaigateway.validate.ledger import Evidence, listed, quoted
from oaigateway.validate.profiles.base import Profile
from oaigateway.validate.quality import ISO_DATE
from oaigateway.validate.report import Status
from oaigateway.validate.session import Seen, Session

SET = "openaire"
GRANT = "info:eu-repo/grantAgreement/"
_RELATIONS = {
    GRANT: re.compile(r"[^/]+/[^/]*/[^/]+(?:/[^/]*/[^/]*/[^/]*)?/?"),
    f"{EU_REPO}altIdentifier/": re.compile(r"(?:ark|arxiv|doi|hdl|isbn|pissn|eissn|pmid|purl|urn|wos)/.+"),
    f"{EU_REPO}reference/": re.compile(r"\w+/.+"),
    f"{EU_REPO}dataset/": re.compile(r"\w+/.+"),
}


def _terms(vocabulary: Vocabulary) -> set[str]:
    return {EU_REPO + concept.openaire3 for concept in vocabulary if concept.openaire3}


class OpenAire3(Profile):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._types, self._access, self._versions = map(_terms, (TYPES, ACCESS_RIGHTS, VERSIONS))
        self.ledger.otherwise_skip("No record is embargoed.", "openaire3.embargo")
        self.ledger.otherwise_skip("No record names a grant or a related identifier.", "openaire3.relations")

    def finish(self) -> None:
        sets, check = self.session.sets, "openaire3.set"
        if SET not in sets:
            if sets.complete or sets.broken:
                self.ledger.fail(
                    check, "There is no set openaire, so all records were judged.", sets.evidence
                )
            self.ledger.skip("The set openaire was not seen in ListSets.", check, "openaire3.set-content")
            self.harvest("oai_dc", None, self._judge)
            return
        name = self.session.set_names[SET]
        self.ledger.prefer(name == "OpenAIRE", check, f"The set is named {quoted(name)}.", sets.evidence)
        listing = self.harvest("oai_dc", SET, self._judge)
        self.ledger.expect(listing.live(), check, "The set openaire gives no records.", listing.evidence)

    def _judge(self, seen: Seen) -> None:
        ledger = self.ledger
        texts: dict[str, list[str]] = {name: [] for name in dublin_core.ELEMENTS}
        for name, found in texts.items():
            found += filter(None, map(text_of, seen.payload.iterchildren(f"{{{dublin_core.DC}}}{name}")))

        def at(name: str) -> Evidence:
            return seen.evidence.at(seen.payload.find(f"{{*}}{name}"))

        def lacks(name: str, wanted: str) -> str:
            return f"It has no {wanted}; dc:{name} is {listed(map(quoted, texts[name]), 3) or 'missing'}."

        for name in ("title", "creator", "identifier"):
            ledger.expect(texts[name], f"openaire3.{name}", f"It has no dc:{name}.", seen.evidence)
        if texts["identifier"] and not identifiers.is_url(texts["identifier"][0]):
            ledger.warn("openaire3.identifier", "The first dc:identifier is not a URL.", at("identifier"))
        dated = any(map(ISO_DATE.fullmatch, texts["date"]))
        ledger.expect(dated, "openaire3.date", lacks("date", "date in ISO form without a time"), at("date"))
        typed = self._types.intersection(texts["type"][:1])
        ledger.expect(typed, "openaire3.type", lacks("type", "OpenAIRE type in first place"), at("type"))

        access = self._access.intersection(texts["rights"])
        ledger.expect(access, "openaire3.access", lacks("rights", "OpenAIRE access level"), at("rights"))
        if len(access) > 1:
            ledger.warn("openaire3.access", "It has more than one access level.", at("rights"))
        if f"{EU_REPO}embargoedAccess" in access:
            ends = (one.removeprefix(EMBARGO_END) for one in texts["date"] if one.startswith(EMBARGO_END))
            valid = datestamps.DAYS in map(datestamps.granularity_of, ends)
            ledger.expect(valid, "openaire3.embargo", lacks("date", "end of its embargo"), at("date"))
        if access and SET in self.session.sets:
            belongs = access & {f"{EU_REPO}openAccess", f"{EU_REPO}embargoedAccess"} or any(
                one.startswith(GRANT) for one in texts["relation"]
            )
            ledger.prefer(belongs, "openaire3.set-content", "It is neither open nor funded.", at("rights"))

        for relation in texts["relation"]:
            for start, rest in _RELATIONS.items():
                if relation.startswith(start):
                    valid = rest.fullmatch(relation, len(start)) is not None
                    ledger.looked("openaire3.relations")
                    if not valid:
                        message = f"{quoted(relation)} is not in the prescribed form."
                        status: Status = "fail" if start == GRANT else "warn"
                        ledger.add(status, "openaire3.relations", message, seen.evidence.at(relation))
        present = {"version": self._versions.intersection(texts["type"]), "language": texts["language"]}
        missing = [name for name, found in present.items() if not found]
        ledger.prefer(not missing, "openaire3.recommended", f"It has no {listed(missing)}.", seen.evidence)
