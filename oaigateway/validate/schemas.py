"""Validation against the official schemas, chosen by namespace and never by what the endpoint names."""

import csv
import re
import tempfile
from functools import cache
from pathlib import Path
from urllib.parse import urljoin

from lxml import etree
from lxml.etree import _Element

from crosswalks.xml import local_name, namespace_of, parser
from oaigateway.client.payloads import OAI
from oaigateway.client.response import Response
from oaigateway.validate.catalogue import DATA
from oaigateway.validate.ledger import Evidence, Ledger, shortened
from oaigateway.validate.schema_sources import XSD, SchemaUnavailableError, Source

MAX_FILES = 100
_REFERENCES = tuple(f"{{{XSD}}}{name}" for name in ("import", "include", "redefine"))
_CONTAINED = etree.XPath(
    "*/o:description/* | */o:set/o:setDescription/* | */o:record/o:about/*", namespaces={"o": OAI}
)


@cache
def official_schemas() -> dict[str, str]:
    with (DATA / "schemas.csv").open(encoding="utf-8", newline="") as file:
        return {row["namespace"]: row["schema"] for row in csv.DictReader(file)}


class Schemas:
    """Each namespace is compiled apart, since formats define shared namespaces differently."""

    def __init__(self, source: Source, ledger: Ledger) -> None:
        self._source = source
        self._ledger = ledger
        self._compiled: dict[str, etree.XMLSchema | str] = {}

    def check_response(self, response: Response, evidence: Evidence) -> None:
        self._validate("schema.envelope", OAI, response.root, evidence)
        for element in _CONTAINED(response.root):
            self.check("schema.containers", element, evidence)

    def check(self, check: str, element: _Element, evidence: Evidence) -> None:
        namespace = namespace_of(element)
        if namespace in official_schemas() and namespace != OAI:
            self._validate(check, namespace, element, evidence)
        else:
            name = shortened(namespace, 100) or "an element with no namespace"
            self._ledger.skip(f"No official schema is known for {name}.", check)

    def _validate(self, check: str, namespace: str, element: _Element, evidence: Evidence) -> None:
        if namespace not in self._compiled:
            try:
                self._compiled[namespace] = compile_schema(self._source, official_schemas()[namespace])
            except SchemaUnavailableError as error:
                self._compiled[namespace] = str(error)
        schema = self._compiled[namespace]
        if isinstance(schema, str):
            self._ledger.skip(schema, check)
            return
        self._ledger.looked(check)
        try:
            if schema.validate(element):
                return
        except etree.XMLSchemaValidateError:
            self._ledger.fail(check, "It holds an entity reference, which cannot be validated.", evidence)
            return
        for entry in list(schema.error_log)[:3]:
            message = _without_namespaces(entry.message)
            self._ledger.fail(check, message, evidence.at(_culprit(element, entry.path)))


def _without_namespaces(message: str) -> str:
    return re.sub(r"\{(?:https?|info):[^{}\s]*\}", "", message)


def _culprit(root: _Element, path: str | None) -> _Element:
    """The element that libxml2's path leads to, with `root` as the document's root."""
    element = root
    for step in (path or "").split("/")[2:]:
        name, _, position = step.rstrip("]").partition("[")
        same = [
            child
            for child in element.iterchildren(etree.Element)
            if name in ("*", f"{child.prefix}:{local_name(child)}", child.tag)
        ]
        if len(same) < int(position or 1):
            break
        element = same[int(position or 1) - 1]
    return element


def compile_schema(source: Source, url: str) -> etree.XMLSchema:
    """Copies the schema and all that it refers to into one folder, so that libxml2 fetches nothing itself."""
    names: dict[bytes, str] = {}

    def stage(address: str, folder: Path) -> str:
        data, base = source.read(address)
        if data not in names:
            if len(names) == MAX_FILES:
                raise SchemaUnavailableError(f"{url} refers to more than {MAX_FILES} files.")
            names[data] = f"{len(names)}.xsd"
            root = etree.fromstring(data, parser())
            for reference in root.iterchildren(*_REFERENCES):
                if location := reference.get("schemaLocation"):
                    reference.set("schemaLocation", stage(urljoin(base, location.strip()), folder))
            if root.get("targetNamespace", "").startswith(OAI):
                # What lies in an open container is validated apart, by its own schema.
                for wildcard in root.iter(f"{{{XSD}}}any"):
                    wildcard.set("processContents", "skip")
            (folder / names[data]).write_bytes(etree.tostring(root))
        return names[data]

    try:
        with tempfile.TemporaryDirectory() as folder:
            return etree.XMLSchema(etree.parse(Path(folder, stage(url, Path(folder))), parser()))
    except (etree.LxmlError, OSError) as error:
        raise SchemaUnavailableError(f"The copy of {url} is not a usable schema: {error}.") from None
