"""Invented works for the union catalogue, and what it has made of them."""

from lxml import etree

from oaigateway.provider.core import Provider
from oaigateway.store import records
from oaigateway.store.stored import UNION, record_key
from oaigateway.union import catalogue
from oaigateway.union.decisions import label
from tests.support.records import item, put

OAI = "{http://www.openarchives.org/OAI/2.0/}"
BOOK = {"title": "Seobe", "creator": "Crnjanski, Miloš", "issued": "1990", "publisher": "Nolit"}
OTHER_BOOK = {"title": "Prokleta avlija", "creator": "Andrić, Ivo", "issued": "1954", "publisher": "Matica"}


def add(gateway, name, base=BOOK, **terms):
    """`add(gateway, "source:id", title=...)`."""
    source, local_id = name.split(":")
    put(gateway, item(local_id, **(base | terms)), source=source)


def key(name):
    return record_key(*name.split(":"))


def clusters(gateway):
    return sorted([":".join(name) for name in names] for names in catalogue.member_names(gateway))


def doubts(gateway):
    return sorted(sorted(map(label, pair[:2])) for pair in catalogue.doubtful(gateway, limit=10_000))


def union_of(gateway, name):
    return catalogue.cluster_of(gateway, key(name)).union


def union_records(gateway):
    return [one for page in records.walk(gateway.store, source=UNION) for one in page]


def pages(gateway, prefix="oai_dc", **arguments):
    provider = Provider(gateway, gateway.views["union"])
    asked = {"metadataPrefix": prefix, **arguments}
    for _ in range(100):
        page = provider.respond([("verb", "ListRecords"), *asked.items()], "http://localhost/oai/union")
        yield page
        asked = {"resumptionToken": etree.fromstring(page).findtext(f".//{OAI}resumptionToken")}
        if not asked["resumptionToken"]:
            return
    raise AssertionError("The list does not end.")


def served(gateway, prefix="oai_dc", **arguments):
    """Each public id at /oai/union with its metadata, or None for a tombstone."""
    found = {}
    for page in pages(gateway, prefix, **arguments):
        for record in etree.fromstring(page).iter(f"{OAI}record"):
            metadata = record.find(f"{OAI}metadata")
            public_id = record.findtext(f"{OAI}header/{OAI}identifier").rpartition(":")[2]
            found[public_id] = None if metadata is None else etree.tostring(metadata[0], encoding="unicode")
    return found
