"""Invented files, and what the commands make of them."""

import io
import json
from pathlib import Path

from crosswalks.model import Item
from crosswalks.registry import ReadOptions, get_format, read_original
from oaigateway.gateway import Gateway
from oaigateway.settings import load_settings
from oaigateway.store import records

DC = (
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"'
    ' xmlns:dc="http://purl.org/dc/elements/1.1/">{}</oai_dc:dc>'
)


def dc(title):
    return DC.format(f"<dc:title>{title}</dc:title>")


def oai_record(number, title=None, datestamp="2024-01-01", sets=()):
    """With no title it is a deletion."""
    specs = "".join(f"<setSpec>{spec}</setSpec>" for spec in sets)
    header = f"<identifier>oai:x:{number}</identifier><datestamp>{datestamp}</datestamp>{specs}</header>"
    if title is None:
        return f'<record><header status="deleted">{header}</record>'
    return f"<record><header>{header}<metadata>{dc(title)}</metadata></record>"


def response(*parts, verb="ListRecords", host="one.example.org"):
    return (
        '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><responseDate>2024-06-01T00:00:00Z</responseDate>'
        f'<request verb="{verb}">https://{host}/oai</request><{verb}>{"".join(parts)}</{verb}></OAI-PMH>'
    )


def save(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def imported(cli, *arguments, status=0, **options):
    result = cli("import", *arguments, "--json", **options)
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


def counts(result):
    names = ("added", "updated", "unchanged", "deleted", "rejected")
    return {name: result[name] for name in names if result[name]}


def stored():
    """The live records of the store in the current folder, by their source's own id."""
    with Gateway(load_settings(None)) as gateway:
        return {one.local_id: one for batch in records.walk(gateway.store) for one in batch}


def titles():
    return sorted(one.record.text("title") for one in stored().values())


def scanned(name, content, **options):
    """The items and rejects of a file, each item with its record."""
    data = content if isinstance(content, bytes) else content.encode()
    found = list(get_format(name).scan(io.BytesIO(data), ReadOptions(**options)))
    for item in found:
        if isinstance(item, Item) and item.record is None:
            item.record = read_original(item.original)
    return found


def said(record):
    """The texts of a record by term; a lone one is not in a list."""
    texts = {term: [value.text for value in values] for term, values in record.by_term().items()}
    return {term: found if len(found) > 1 else found[0] for term, found in texts.items()}
