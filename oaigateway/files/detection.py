"""Which format a file is in."""

import logging
import re
from functools import cache
from pathlib import PurePath

from crosswalks.registry import Format, format_names, get_format
from crosswalks.text_stream import head_text
from oaigateway.errors import FileError, UsageError
from oaigateway.files.xml_records import is_xml

log = logging.getLogger(__name__)

# Two containers that are no formats of their own.
OAI_PMH, XML = "oai-pmh", "xml"

_OTHER_FILES = (
    (b"%PDF", "It is a PDF document, which holds no records."),
    (
        b"\xd0\xcf\x11\xe0",
        "It is an old Excel or Word file, or has a password. Save the table as xlsx or CSV.",
    ),
    (
        b"PK\x03\x04",
        "It is a zip archive or an office document. Unpack it, or save the table as xlsx or CSV.",
    ),
    (b"BZh", "It is packed with bzip2. Unpack it first."),
    (b"\xfd7zXZ", "It is packed with xz. Unpack it first."),
    (b"SQLite format 3", "It is a database. Export its records first."),
)
_EXTENSIONS = {".csv": "csv", ".tsv": "csv", ".tab": "csv", ".xlsx": "xlsx", ".xlsm": "xlsx"}
_RECORD_FILES = re.compile(
    r"(?i)(?:\.(?:xml|mrc|marc|iso|uni|dat|csv|tsv|xlsx?|ods|ris|bib|jsonl?|txt|gz|zip))?"
)


class UnknownFormatError(FileError):
    """The file is in no format that can be read."""


@cache
def _sniffers() -> list[Format]:
    formats = []
    for name in format_names():
        try:
            formats.append(get_format(name))
        except (ImportError, AttributeError) as error:  # a broken plug-in must not stop every import
            log.warning("The format '%s' cannot be loaded: %s", name, error)
    return [found for found in formats if found.sniff and found.scan]


def check_readable(name: str) -> str:
    """The proper name of a format that the user asked for."""
    if name.lower() in (OAI_PMH, "oai"):
        return OAI_PMH
    found = get_format(name)
    if not (found.scan or found.read_element):
        raise UsageError(f"The format '{found.name}' can be written but not read.")
    return found.name


def detect(head: bytes, file_name: str, *, asked: str | None = None, has_columns: bool = False) -> str:
    """The name of the format that scans the file, or of one of the two containers."""
    start = head_text(head[:8192])
    if asked == OAI_PMH or (
        re.search(r"(?:^|>)\s*<(?:[\w.-]+:)?OAI-PMH[\s>]|OAI-PMH\s+xmlns", start)
        and not start.lstrip().startswith(("{", "[", "@"))
    ):
        return OAI_PMH
    if asked:
        return asked if _scans_itself(get_format(asked)) else XML
    if not start.strip() and len(head) < 8192:
        raise UnknownFormatError("The file is empty.")
    xml = is_xml(head)
    scores = [
        (found.sniff(head), found.name) for found in _sniffers() if found.sniff and _scans_itself(found)
    ]
    score, name = max(scores, key=lambda pair: pair[0], default=(0, ""))
    if score > (40 if xml else 0):
        return name
    if xml:
        return XML
    by_name = _EXTENSIONS.get(_extension(file_name))
    for mark, what in _OTHER_FILES:
        if head.startswith(mark) and (by_name != "xlsx" or not mark.startswith(b"PK")):
            raise UnknownFormatError(f"Its format is not known. {what}")
    if by_name == "xlsx" and head.startswith(b"PK"):
        return by_name
    if (by_name == "csv" or has_columns) and "\0" not in start:
        return "jsonl" if start.lstrip().startswith(("{", "[")) else "csv"
    raise UnknownFormatError(
        "Its format is not known. Known are saved OAI-PMH responses, MARC 21, UNIMARC, XML formats, tables"
        " with a header, RIS, BibTeX and JSON. If it is one of these, name it with --format."
    )


def _scans_itself(found: Format) -> bool:
    """XML that is only ever one element is left to `xml_records`, which can repair it."""
    return found.scan is not None and (found.read is not None or found.read_element is None)


def _extension(file_name: str) -> str:
    return PurePath(file_name.lower().removesuffix(".gz")).suffix


def should_hold_records(file_name: str) -> bool:
    """Whether it is a failure, and not mere clutter, that a file in a folder has no known format."""
    path = PurePath(file_name)
    notes = re.match(r"(?i)read_?me|licen[cs]e|notes|manifest|\w+sums", path.name)
    return not notes and _RECORD_FILES.fullmatch(path.suffix) is not None
