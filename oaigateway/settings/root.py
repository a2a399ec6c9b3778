"""The whole settings file."""

import re
from pathlib import Path

from msgspec import field

from oaigateway.settings.base import Section
from oaigateway.settings.cluster import Cluster
from oaigateway.settings.endpoints import Endpoint
from oaigateway.settings.lending import Lending
from oaigateway.settings.proxies import Proxy
from oaigateway.settings.repository import Repository
from oaigateway.settings.research import Research
from oaigateway.settings.server import Server
from oaigateway.settings.sources import Source
from oaigateway.settings.union import Union
from oaigateway.settings.web import Web


class Settings(Section, frozen=True, kw_only=True):
    database: str = "oaigateway.db"
    repository: Repository = Repository()
    sources: dict[str, Source] = field(default_factory=dict)
    endpoints: dict[str, Endpoint] = field(default_factory=dict)
    proxies: dict[str, Proxy] = field(default_factory=dict)
    union: Union = Union()
    web: Web = Web()
    research: Research = Research()
    lending: Lending = Lending()
    server: Server = Server()
    cluster: Cluster = Cluster()
    # Where the settings came from; the file need not exist.
    file: str = field(default="oaigateway.toml", name="_file")

    def __post_init__(self) -> None:
        for table, names in (("endpoints", self.endpoints), ("proxies", self.proxies)):
            for name in names:
                if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]*", name):
                    raise ValueError(
                        f"[{table}.{name}] becomes part of an address: use letters, digits, - and _"
                    )
        if "union" in self.endpoints:
            raise ValueError("[endpoints.union] is taken by the union catalogue: choose another name")

    def path(self, name: str) -> Path:
        """A file that the settings name. A relative one lies beside the settings file."""
        return Path(self.file).parent / Path(name).expanduser()

    @property
    def database_location(self) -> str:
        location = self.database.removeprefix("sqlite:///")
        return location if "://" in location else str(self.path(location))
