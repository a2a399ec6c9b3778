"""Whatever is done to a file, reading it ends, and says what went wrong in our own words."""

import gzip
import io
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oaigateway.files.converting import convert
from oaigateway.files.inputs import Upload
from oaigateway.files.reading import Reading
from oaigateway.files.selection import from_files
from oaigateway.reports.description import isbd, reference
from tests.support.files import oai_record, response

TABLE = "id,title,authors,year,journal,pages,isbn,keywords,inventory number\n" + "".join(
    f'{n},"Сеобе, čaj & {{so}} {n}","Alfa, Ana; Beta, B.",2001,Salt,1-9,9780306406157,a;b,1{n}\n'
    for n in range(4)
)
FORMATS = [
    "csv",
    "xlsx",
    "ris",
    "bibtex",
    "jsonl",
    "oai_dc",
    "cerif",
    "marc21",
    "iso2709",
    "pmb",
    "oai",
    "gzip",
]
PIECES = [
    *(bytes([byte]) for byte in b"\0\n\r\"'\\{}[]<>&@#,;|$\x1d\xc3\xff"),
    b"<!--",
    b"ER  - ",
    b"\xff\xfe",
]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.sampled_from([0, 1, 3, 40, 10**6]),
        st.sampled_from([b"", *PIECES]),
        st.sampled_from([1, 1, 2, 3000]),
    ),
    min_size=1,
    max_size=4,
)


@cache
def sample(name):
    if name == "oai":
        return response(*(oai_record(n, f"Čaj {n}") for n in range(4))).encode()
    if name == "gzip":
        return gzip.compress(TABLE.encode(), mtime=0)
    written = io.BytesIO()
    convert(Reading(Upload("a.csv", io.BytesIO(TABLE.encode()))), name, written)
    return written.getvalue()


def read(data):
    reading = Reading(Upload("damaged", io.BytesIO(data)))
    return reading, [entry.record for entry in from_files(reading)]


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=40)
@given(edits=EDITS)
def test_damage_never_crashes_a_reader(name, edits):
    data = sample(name)
    for where, dropped, piece, times in edits:
        at = int(where * len(data))
        data = data[:at] + piece * times + data[at + dropped :]
    reading, records = read(data)
    assert len(records) + reading.rejected + reading.deleted == reading.count
    assert not [one.reason for one in reading.rejects if one.reason.startswith("It cannot be read: ")]
    for record in records:
        assert reference(record) and isbd(record).heading


@pytest.mark.parametrize("name", [name for name in FORMATS if name != "csv"])
@settings(max_examples=15)
@given(share=st.floats(0.05, 0.95))
def test_a_file_cut_inside_a_record_never_passes_for_whole(name, share):
    data = sample(name)[: int(share * len(sample(name)))]
    reading, _ = read(data)
    between_records = data.rstrip().endswith((b"ER  -", b"\n}", b"}}", b"\x1d"))
    assert reading.problems or reading.rejected or reading.warnings or between_records
