"""The plain protocol, which the other profiles extend."""

from oaigateway.validate import records
from oaigateway.validate.session import Listing, Seen, Session
from oaigateway.validate.walking import OnRecord, walk


class Profile:
    """Made once the formats and sets are known."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.ledger = session.ledger

    def prefixes(self) -> list[str]:
        """The formats that the aggregator would harvest, the preferred one first."""
        return ["oai_dc"]

    def take(self, seen: Seen) -> None:
        """Sees every live record of the main list."""

    def finish(self) -> None:
        """Makes any requests of its own."""

    def harvest(self, prefix: str, spec: str | None, on_record: OnRecord) -> Listing:
        """Harvests as the aggregator would. Records that the main list did not have get the usual checks."""
        session = self.session

        def take(seen: Seen) -> None:
            if prefix != session.prefix or seen.header.identifier not in session.main:
                records.check(session, seen, prefix)
            on_record(seen)

        arguments = {"metadataPrefix": prefix} | ({"set": spec} if spec else {})
        return walk(session, Listing("ListRecords", arguments), session.harvest_limit, take)
