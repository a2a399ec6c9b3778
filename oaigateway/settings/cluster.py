"""The `[cluster]` table."""

from oaigateway.settings.base import Section


class Cluster(Section, frozen=True, kw_only=True):
    broker: str | None = None
    # Installations that share a broker need a queue each.
    queue: str = "oaigateway"

    def __post_init__(self) -> None:
        if self.broker and not self.broker.startswith(("redis://", "rediss://", "amqp://", "amqps://")):
            raise ValueError("broker must be an address that begins with redis:// or amqp://")
