"""Invented MARC records, written as lines: `245 10 $a Title $b subtitle`."""

import io
import re
import shutil
import subprocess

import pytest

from crosswalks.marc import marcxml, originals
from crosswalks.marc.fields import Field, MarcRecord
from crosswalks.model import Item, Original
from crosswalks.registry import Context, ReadOptions, get_format, read_original

FORMATS = ("marc21", "marcxchange", "iso2709", "unimarc", "pmb", "bisis")
BOOK = "00000nam a2200000 a 4500"
UNIMARC_BOOK = "00000nam  2200000   450 "


def field(line):
    if line.startswith("00"):
        return Field(line[:3], data=line[4:])
    subfields = [(part[0], part[2:]) for part in re.split(r" \$(?=\w(?: |$))", line[6:])[1:]]
    return Field(line[:3], line[4:6].replace("#", " "), subfields)


def iso2709(*lines, leader=BOOK, encoding="utf-8"):
    """Built here, not by the writer under test. `latin-1` passes bytes through as they are spelled."""
    directory, body = b"", b""
    for one in map(field, lines):
        text = one.indicators + "".join(f"\x1f{code}{text}" for code, text in one.subfields) + one.data
        data = text.encode(encoding) + b"\x1e"
        directory += b"%b%04d%05d" % (one.tag.encode(), len(data), len(body))
        body += data
    base = 25 + len(directory)
    head = f"{base + len(body) + 1:05}{leader[5:12]}{base:05}{leader[17:]}"
    return head.encode() + directory + b"\x1e" + body + b"\x1d"


def xml(*lines, leader=BOOK):
    return marcxml.to_marcxml(MarcRecord(leader, [field(line) for line in lines]))


def read(*lines, leader=BOOK):
    return read_original(Original("marc21", xml(*lines, leader=leader)))


def detect(data):
    return max(map(get_format, FORMATS), key=lambda found: found.sniff(data[:65536]))


def scan(data, name=None, encoding=None, warnings=None):
    options = ReadOptions(encoding, warn=([] if warnings is None else warnings).append)
    return list((get_format(name) if name else detect(data)).scan(io.BytesIO(data), options))


def afresh(original):
    """As the store reads it later, with nothing remembered from the scan."""
    return read_original(Original(original.format, original.data, original.encoding))


def records(data, **options):
    return [afresh(one.original) for one in scan(data, **options) if isinstance(one, Item)]


def written(record, name="marc21", context=None):
    """The fields of what a writer gives."""
    data = get_format(name).write(record, context or Context())
    return originals.parsed(Original(name, data, "utf-8"))


def lines(record, name="marc21", context=None):
    return [
        str(one).replace("    ", " ", not one.indicators) for one in written(record, name, context).fields
    ]


def texts(record, term):
    return [value.text for value in record.all(term)]


def yaz(*arguments):
    if not shutil.which("yaz-marcdump"):
        pytest.skip("needs yaz-marcdump, from the package yaz")
    return subprocess.run(
        ["yaz-marcdump", *map(str, arguments)], capture_output=True, check=True, timeout=60
    ).stdout
