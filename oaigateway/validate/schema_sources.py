"""Where schema files come from: a folder with an XML catalog, or their publishers through a cache."""

from __future__ import annotations

import os
import sys
import tempfile
import threading
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Protocol
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname

from lxml import etree

from crosswalks.xml import local_name, parser
from oaigateway.client import http, urls
from oaigateway.client.errors import ClientError, StatusError
from oaigateway.errors import Error, UsageError

VARIABLE = "OAIGATEWAY_SCHEMAS"
XSD = "http://www.w3.org/2001/XMLSchema"
PUBLISHERS = ("openarchives.org", "dublincore.org", "w3.org", "loc.gov", "openaire.eu", "datacite.org")
FETCH_TIMEOUT = 5
MAX_SCHEMA_BYTES = 10 << 20


class SchemaUnavailableError(Error):
    """The checks that need this schema are skipped."""


class Source(Protocol):
    def read(self, url: str) -> tuple[bytes, str]:
        """The schema, and the address against which its relative references are resolved."""


def source_for(choice: str | Path | None) -> Source:
    """`off`, a folder or its catalog, the address of a mirror, or nothing for the official addresses."""
    text = str(choice or os.environ.get(VARIABLE, "")).strip()
    if text.lower() == "off":
        return NoSchemas()
    if not text or text.startswith(("http://", "https://")):
        return Fetched(cache_folder(), mirror=text)
    return Catalog(Path(text).expanduser())


def cache_folder() -> Path:
    chosen = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(chosen or os.path.expanduser("~/.cache")) / "oaigateway" / "schemas"  # noqa: PTH111 (never raises)


def is_schema(data: bytes) -> bool:
    try:
        return etree.fromstring(data, parser()).tag == f"{{{XSD}}}schema"
    except etree.XMLSyntaxError:
        return False


class NoSchemas:
    def read(self, url: str) -> tuple[bytes, str]:
        raise SchemaUnavailableError("Schemas are switched off; pass --schemas with a folder to check them.")


class Catalog:
    """The uri, system and rewrite entries of an OASIS XML catalog. It never uses the network."""

    def __init__(self, path: Path) -> None:
        self._file = file = (path / "catalog.xml" if path.is_dir() else path).absolute()
        try:
            root = etree.fromstring(file.read_bytes(), parser(), base_url=file.as_uri())
        except (OSError, etree.XMLSyntaxError) as error:
            reason = error.strerror if isinstance(error, OSError) else error.msg
            raise UsageError(
                f"The schema catalog {file} cannot be read: {reason}."
                " Name a folder with a catalog.xml, or 'off'."
            ) from None
        self._exact: dict[str, str] = {}
        self._prefixes: dict[str, str] = {}
        for entry in root.iter(etree.Element):
            target = urljoin(entry.base or "", entry.get("uri") or entry.get("rewritePrefix") or "")
            if local_name(entry) in ("uri", "system"):
                self._exact.setdefault(_plain(entry.get("name") or entry.get("systemId") or ""), target)
            elif start := entry.get("uriStartString") or entry.get("systemIdStartString"):
                self._prefixes[_plain(start)] = target
        if not self._exact and not self._prefixes:
            raise UsageError(f"{file} is not an XML catalog: it has no uri, system or rewrite entries.")

    def read(self, url: str) -> tuple[bytes, str]:
        key = _plain(url)
        start = max((one for one in self._prefixes if key.startswith(one)), key=len, default=None)
        location = self._exact.get(key) or (self._prefixes[start] + key[len(start) :] if start else url)
        if not location.startswith("file:"):
            raise SchemaUnavailableError(f"{url} is not in {self._file}.")
        file = Path(url2pathname(urlsplit(location).path))
        try:
            return file.read_bytes(), location
        except OSError as error:
            raise SchemaUnavailableError(f"{file} cannot be read: {error.strerror}.") from None


def _plain(url: str) -> str:
    return url.replace("https://", "http://", 1)


class Fetched:
    """Each file is fetched once. A mirror serves `http://host/path` as `MIRROR/host/path`."""

    def __init__(self, folder: Path, mirror: str = "") -> None:
        self._folder = folder
        self._mirror = mirror.rstrip("/")
        self._offline = ""

    def read(self, url: str) -> tuple[bytes, str]:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not f".{parts.hostname}".endswith(
            tuple(f".{domain}" for domain in PUBLISHERS)
        ):
            raise SchemaUnavailableError(f"{url} is not at the address of a schema's publisher.")
        address = f"{self._mirror}/{parts.hostname}{parts.path}" if self._mirror else url
        file = self._folder / f"{sha256(address.encode()).hexdigest()[:32]}.xsd"
        with suppress(OSError):
            if is_schema(data := file.read_bytes()):
                return data, url
        data = self._fetch(address)
        with suppress(OSError):  # with no room for a cache, it is fetched again next time
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as draft:
                draft.write(data)
            Path(draft.name).replace(file)
        return data, url

    def _fetch(self, address: str) -> bytes:
        outcome: list[http.Reply | ClientError] = []

        def get() -> None:
            try:
                with http.Client(http.Options(timeout=FETCH_TIMEOUT, max_bytes=MAX_SCHEMA_BYTES)) as client:
                    outcome.append(client.get(address))
            except ClientError as error:
                outcome.append(error)

        if not self._offline:
            # In a thread, because looking up a name while offline obeys no time-out.
            thread = threading.Thread(target=get, daemon=True)
            thread.start()
            thread.join(FETCH_TIMEOUT * 2)
            reply = outcome[0] if outcome else ClientError("Timed out.")
            if isinstance(reply, http.Reply) and reply.status == 200 and is_schema(reply.body):
                return reply.body
            if isinstance(reply, http.Reply | StatusError):
                raise SchemaUnavailableError(
                    f"{urls.public_url(address)} gave no schema (HTTP {reply.status})."
                )
            self._offline = f"Schemas could not be fetched. {reply} Pass --schemas with a folder."
        raise SchemaUnavailableError(self._offline)
