import contextlib
import json
import random
from html import escape

import pytest

from crosswalks.errors import FileError, RecordError
from crosswalks.marc import originals
from crosswalks.model import Copy, Item, Rejected
from crosswalks.registry import Context, get_format
from tests.support import marc
from tests.support.records import record

TITLES = ["One", "Café", "Three"]
BINARY = [
    marc.iso2709(f"001 {at}", f"245 00 $a {title}", "500 ## $a Note") for at, title in enumerate(TITLES)
]
XML = [marc.xml(f"001 {at}", f"245 00 $a {title}") for at, title in enumerate(TITLES)]
NOTICES = [
    f"<notice><rs>n</rs><f c='001'>{at}</f>"
    f"<f c='200' ind='1 '><s c='a'>{title}</s><s c='e'></s></f></notice>\r\n"
    for at, title in enumerate(TITLES)
]
BISIS = [
    {
        "recordID": at,
        "fields": [{"name": "200", "ind1": "1", "ind2": " ", "subfields": [{"name": "a", "content": title}]}],
    }
    for at, title in enumerate(TITLES)
]


def collection(*records):
    return b'<?xml version="1.0"?>\n<collection>' + b"\n".join(records) + b"</collection>"


def titles(data, **options):
    return [
        marc.afresh(one.original).text("title") if isinstance(one, Item) else None
        for one in marc.scan(data, **options)
    ]


def with_second(damaged):
    return BINARY[0] + damaged + BINARY[2]


SECOND = BINARY[1]


@pytest.mark.parametrize(
    "damaged",
    [
        b"%05d" % (len(SECOND) - 1) + SECOND[5:],
        b"99999" + SECOND[5:],
        b"     " + SECOND[5:],
        SECOND[:12] + b"00001" + SECOND[17:],
        SECOND[:39] + b"0009" + SECOND[43:],
        SECOND[:43] + b"xxxxx" + SECOND[48:],
        SECOND[:-1],
        SECOND[:-2] + b"\x1d",
        SECOND[:23] + SECOND[24:],
    ],
    ids=[
        "short",
        "long",
        "blank",
        "base",
        "field length",
        "field start",
        "no terminator",
        "no field end",
        "short leader",
    ],
)
def test_wrong_numbers_are_repaired_and_counted(damaged):
    assert titles(with_second(damaged)) == TITLES
    assert [bool(item.repairs) for item in marc.scan(with_second(damaged))] == [False, True, False]


@pytest.mark.parametrize("damaged", [SECOND[:-9], SECOND[:30] + SECOND[37:], SECOND[:40] + b"\x1d"])
def test_a_broken_record_costs_itself_alone(damaged):
    assert titles(with_second(damaged)) == ["One", None, "Three"]
    rejected = marc.scan(with_second(damaged))[1]
    assert (rejected.place, rejected.data) == ("record 2", damaged)


WHOLE = b"".join(BINARY)


@pytest.mark.parametrize(
    "data",
    [
        b"\r\n".join(BINARY) + b"\r\n\x1a",
        b"\xef\xbb\xbf" + WHOLE,
        WHOLE.decode().encode("utf-16"),
        b"\r\n".join(WHOLE[at : at + 40] for at in range(0, len(WHOLE), 40)),
        collection(*XML),
        b"".join(XML),
        collection(*XML).decode().encode("utf-16"),
        collection(*XML).decode().replace('"1.0"', '"1.0" encoding="ISO-8859-1"').encode("latin-1"),
        collection(*XML).replace(b'"1.0"', b'"1.0" encoding="ISO-8859-1"'),
        collection(*XML).replace(b"\xc3\xa9", b"e\xcc\x81"),
        collection(*XML).replace(b"\xc3\xa9", b"&eacute;"),
        collection(b"<!-- " + XML[0] + b" -->", *XML),
        b"<searchRetrieveResponse>%b</searchRetrieveResponse>"
        % b"".join(
            b"<record><recordData>%b</recordData></record>" % escape(one.decode()).encode() for one in XML
        ),
        "".join(NOTICES).encode("cp852"),
        f"<unimarc>{''.join(NOTICES)}</unimarc>".encode(),
        json.dumps(BISIS).encode(),
        json.dumps(BISIS, indent=0).encode("utf-16"),
        json.dumps({"records": BISIS}, indent=2).encode(),
        "\n".join(map(json.dumps, BISIS)).encode(),
    ],
    ids=range(19),
)
def test_every_way_of_saving_gives_the_same_records(data):
    assert titles(data) == TITLES
    assert [item.id for item in marc.scan(data)] == ["0", "1", "2"]


def test_prefixes_declared_above_the_record():
    inner = (
        b'<m:record xsi:schemaLocation="a b"><m:datafield tag="245">'
        b'<m:subfield code="a">A: b</m:subfield></m:datafield></m:record>'
    )
    assert titles(
        b'<m:collection xmlns:m="http://www.loc.gov/MARC21/slim" xmlns:xsi="x">%b</m:collection>' % inner
    ) == ["A: b"]


def test_records_that_straddle_the_pieces_of_a_large_file():
    many = 4000
    for data in (WHOLE * many, collection(*XML * (many // 4)), json.dumps(BISIS * many).encode()):
        found = marc.scan(data)
        assert len(data) > 600_000
        assert [item.id for item in found] == ["0", "1", "2"] * (len(found) // 3)
        assert len(found) in (3 * many, 3 * many // 4)


def test_a_short_leader_is_padded_and_the_file_read_on(assert_valid):
    data = collection(XML[0], XML[1].replace(b"4500<", b"450<"), XML[2])
    assert titles(data) == TITLES
    second = marc.scan(data)[1]
    assert second.repairs == ("The leader had 23 characters instead of 24.",)
    assert_valid(get_format("marc21").write(marc.afresh(second.original), Context()))


def test_a_leader_that_lost_its_blanks_keeps_its_codes():
    (found,) = marc.records(marc.xml("245 00 $a A", leader="nas a22      a 4500"))
    assert found.text("type") == "periodical"


def test_bare_marks_in_xml_lose_no_text():
    data = collection(XML[0], XML[1].replace(b"Caf", b"R&D <1> &amp; Caf\x0b"), XML[2])
    assert titles(data) == ["One", "R&D <1> & Caf é", "Three"]
    assert marc.scan(data)[1].repairs


@pytest.mark.parametrize(
    "broken", [XML[1].replace(b"</datafield>", b""), XML[1][:-9], XML[1].replace(b"<record ", b"record ")]
)
def test_a_broken_xml_record_costs_itself_alone(broken):
    assert titles(collection(XML[0], broken, XML[2])) == ["One", None, "Three"]


def test_a_broken_json_line_costs_itself_alone():
    lines = [json.dumps(one) for one in BISIS]
    assert titles("\n".join([lines[0], lines[1][:-9], lines[2]]).encode()) == ["One", None, "Three"]


@pytest.mark.parametrize(
    "data",
    [
        WHOLE[:-20],
        collection(*XML)[:-40],
        collection(*XML)[:-13],
        json.dumps(BISIS).encode()[:-20],
        "".join(NOTICES).encode()[:-20],
    ],
    ids=range(5),
)
def test_a_file_that_is_cut_off_never_looks_complete(data):
    with pytest.raises(FileError, match=r"cut off|in the middle"):
        marc.scan(data)


def test_a_record_marked_deleted_is_a_deletion():
    (item,) = marc.scan(marc.iso2709("001 9", "245 00 $a A", leader="00000dam a2200000 a 4500"))
    assert (item.id, item.deleted) == ("9", True)


def test_unimarc_is_told_by_its_fields_in_any_container():
    lines = (
        "001 1",
        "100 ## $a 20200101d2019    u  u0srpy50      ba",
        "200 1# $a Seobe",
        "700 #1 $a Jović $b Ana",
    )
    for data in (marc.xml(*lines), marc.iso2709(*lines)):
        (found,) = marc.records(data)
        assert [found.text(term) for term in ("title", "creator", "issued")] == [
            "Seobe",
            "Jović, Ana",
            "2019",
        ]


def test_bisis_copies():
    source = {
        **BISIS[0],
        "primerci": [
            {"invBroj": "01", "sigUDK": "159.9", "odeljenje": "21", "cena": 5, "inventator": "clerk"}
        ],
    }
    (found,) = marc.records(json.dumps(source).encode())
    assert found.copies == (Copy("01", "159.9", "21"),)
    assert marc.lines(found, "pmb")[-1] == "996 ## $f 01 $k 159.9 $v 21 $9 cena:5"


@pytest.mark.parametrize(("name", "tag"), [("iso2709", "500"), ("unimarc", "300")])
def test_what_is_too_long_for_iso_2709_is_refused_by_name(name, tag):
    write = get_format(name).write
    with pytest.raises(RecordError, match=f"Field {tag} of record n1 has 10,005 bytes"):
        write(record(title="A", note="č" * 5000), Context("n1"))
    with pytest.raises(RecordError, match=f"Record n1 has 10.,... bytes, most of them in field {tag}"):
        write(record(title="A", note=[f"{at}" + "x" * 9000 for at in range(12)]), Context("n1"))
    assert marc.texts(marc.records(write(record(title="A", note="x" * 9994), Context()))[0], "note") == [
        "x" * 9994
    ]
    assert "č" * 5000 in get_format("marc21").write(record(title="A", note="č" * 5000), Context()).decode()


def test_separators_in_text_cannot_corrupt_iso_2709():
    data = get_format("iso2709").write(record(title="A\x1db\x1ec\x1fd"), Context())
    assert titles(data) == ["A b c d"]
    assert int(data[:5]) == len(data)


def damage(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        some = bytes(
            chance.choice(b'\x1d\x1e\x1f\x1b$(<>&"{}[]:/09 \x00\xe2\xff' + bytes([chance.randrange(256)]))
            for _ in range(chance.randint(0, 3))
        )
        data[at : at + chance.choice([0, 1, 1, 3, 20])] = some
    return bytes(data)


RICH = (
    "001 5",
    "008 850101s1984    yu            000 1 srp  ",
    "024 7# $a 10.5555/1 $2 doi",
    "041 ## $a srpeng",
    "100 1# $a Jović, Ana, $0 (x)1",
    "245 10 $a Seobe : $b roman",
    "264 #1 $c 1984",
    "650 #0 $a Serbs",
    "773 0# $t J $g vol. 1 $q 1:2<3",
    "856 40 $u http://example.org",
    "880 00 $6 245-01 $a h-eng:A",
    "952 ## $p 1",
)
RICH_UNIMARC = (
    "001 5",
    "100 ## $a 20200101d2019    u  u0srpy0103    ba",
    "200 1# $a Čačak",
    "461 #1 $1 2001  $a J",
    "710 12 $a M",
    "990 ## $a A",
    "991 ## $b 1",
)
SAMPLES = {
    "iso2709": marc.iso2709(*RICH) * 2,
    "unimarc": marc.iso2709(*RICH_UNIMARC, leader=marc.UNIMARC_BOOK, encoding="cp852") * 2,
    "marc21": collection(
        marc.xml(*RICH), marc.xml("100 1# $a A, B", "510 2# $a C $0 1", leader="00000nz  a2200000n  4500")
    ),
    "pmb": "".join(NOTICES).encode("cp852"),
    "bisis": json.dumps(BISIS).encode(),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_input_is_read_or_refused_and_what_is_read_is_served_valid(assert_valid, name):
    chance = random.Random(name)
    read = 0
    for _ in range(120):
        data = damage(SAMPLES[name], chance)
        marc.detect(data)
        found = []
        with contextlib.suppress(FileError):
            found = marc.scan(data, name)
        for item in found:
            if isinstance(item, Rejected):
                assert item.reason and item.data
                continue
            again = marc.afresh(item.original)
            assert originals.marc_of(again).fields == originals.parsed(item.original).fields
            assert_valid(get_format("marc21").write(again, Context("Publications/1")))
            assert_valid(get_format("marcxchange").write(again, Context("Publications/1")))
            read += 1
    assert read > 80


def test_damage_to_one_record_spares_its_neighbours():
    chance = random.Random(7)
    for _ in range(400):
        found = titles(with_second(damage(SECOND, chance)), name="iso2709")
        assert (found[0], found[-1]) == ("One", "Three")
