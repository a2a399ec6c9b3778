import io
import re
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from crosswalks.model import Item, Rejected
from crosswalks.registry import read_original
from oaigateway.client import saved
from oaigateway.client.errors import ClientError, CutOffError, LimitError, NotOaiError
from oaigateway.client.hasty import HastyResponse, parse_hastily
from oaigateway.client.response import parse_response
from oaigateway.client.saved import read_saved
from tests.support.partner import DC, Work, dublin_core, envelope, list_records
from tests.support.shared import manifest


def page(title, token="next"):
    return list_records(Work("a", dublin_core("A &amp; B")), Work("b", dublin_core(title)), "c", token=token)


def titles(response):
    return [
        read_original(one.original).text("title") if isinstance(one, Item) else None
        for one in response.items()
    ]


def test_every_response_of_the_corpus_has_the_counts_of_the_manifest(corpus):
    rows = [row for row in manifest("oai/") if row["format"].startswith("oai-pmh")]
    assert len(rows) > 200
    hasty = 0
    for row in rows:
        data = (corpus / row["file"]).read_bytes()
        response = parse_response(data)
        verb, *rest = row["format"].split()[1:]
        assert response.verb == verb or rest[0] in response.codes, row["file"]
        assert bool(response.token) == ("token" in row["notes"].split("; ")), row["file"]
        assert bool(response.repairs) == (row["well_formed"] == "no"), row["file"]
        headers = response.headers()
        counts = (len(headers), sum(header.deleted for header in headers))
        assert counts == (int(row["records"] or 0), int(row["deleted"] or 0)), row["file"]
        if verb not in ("ListRecords", "GetRecord"):
            continue
        items = response.items()
        assert [(one.id, one.deleted) for one in items] == [(one.identifier, one.deleted) for one in headers]
        assert [one for piece in read_saved(io.BytesIO(data)) for one in piece.items()] == items
        for one in items:
            if one.original:
                from_bytes = etree.fromstring(one.original.data)
                in_tree = one.original.cache.get("element", from_bytes)
                assert [(e.tag, e.text, e.items()) for e in from_bytes.iter("*")] == [
                    (e.tag, e.text, e.items()) for e in in_tree.iter("*")
                ], row["file"]
        quick = parse_hastily(data)
        if not response.repairs:
            assert (quick.items(), quick.token) == (items, response.token), row["file"]
        hasty += isinstance(quick, HastyResponse)
    assert hasty > 90


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("Salt & Sand", "Salt & Sand"),
        ("R&D; Q&A &amp; more", "R&D; Q&A & more"),
        ("http://x.example/?a=1&copy=2&b", "http://x.example/?a=1&copy=2&b"),
        ("caf&eacute;&nbsp;&mdash; &nosuch;", "café\xa0— &nosuch;"),
        ("a\x0bb\x00c\x1ad\ufffee", "a b c d e"),
        ("a&#11;b&#xFFFF;c&#99999999;d", "a b c d"),
        ("tab\tstays & 😀", "tab\tstays & 😀"),
        ("&#55357;&#56832; &#xD83D;&#xDE00;", "😀 😀"),
        ("\udced\udca0\udcbd\udced\udcb8\udc80", "😀"),
        ("p<0.05 and x <y, 2>1", "p<0.05 and x <y, 2>1"),
        ("one<br>two<br>three", "one<br>two<br>three"),
        ("x" + "<br>" * 600, "x" + "<br>" * 600),
        ("<i>never closed", "<i>never closed"),
        ("never opened</p>", "never opened</p>"),
        ("<Untitled>", "<Untitled>"),
        ("Write to <ana@example.org>", "Write to <ana@example.org>"),
        ("<a href=x.html>link</a>", "<a href=x.html>link</a>"),
        ("<b>bold <i>both</b></i>", "bold <i>both</i>"),
        ("a]]>b", "a]]>b"),
        ("<![CDATA[R&D <x>]]> & co", "R&D <x> & co"),
        ("<![CDATA[open", "<![CDATA[open"),
        ("a <!-- open", "a <!-- open"),
        ("a<!-- x -- y -->b", "ab"),
        ('<?xml version="1.0"?>text', "text"),
        ("<mml:mi>x</mml:mi>", "x"),
        ('<i a="1" a="1" b="x&y<z">t</i>', "t"),
        ("\udc93Caf\udce9\udc94 Čačak", "“Café” Čačak"),
    ],
)
def test_a_repair_keeps_every_word(written, read):
    response = parse_response(page(written))
    assert titles(response) == ["A & B", read, "c"]
    assert {repair.identifier for repair in response.repairs} == {"b"}
    assert [bool(one.repairs) for one in response.items()] == [False, True, False]
    assert response.token == "next"


@given(
    st.lists(st.sampled_from([*"<>&;/\"'= !?-[]#", "<b>", "</b>", "<br>", "&#", "\x01", "x", "]]>", "<!--"]))
)
def test_whatever_one_record_holds_the_others_and_the_token_survive(parts):
    response = parse_response(page(f"start {''.join(parts)} end"))
    first, middle, last = titles(response)
    assert (first, last, response.token) == ("A & B", "c", "next")
    assert middle is None or re.fullmatch("start.*end", middle)


@pytest.mark.parametrize(
    "broken",
    [
        "<metadata>" + DC.format("<dc:title>One<dc:creator>Two</dc:creator>") + "</metadata></record>",
        "<metadata>" + DC.format("<dc:title>One</dc:creator>") + "</metadata></record>",
        "<metadata>" + DC.format("<dc:title>One")[:-12],
        "<metadata>" + dublin_core("One") + "</metadata>",
        "<metadata>" + dublin_core('<i a="1" a="2"/>') + "</metadata></record>",
    ],
)
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_record_beyond_repair_is_rejected_alone_with_its_bytes(broken, place):
    records = [Work("a").record(), Work("c").record()]
    records.insert(place, bad := f"<record>{Work('x&y').header()}{broken}")
    data = envelope(f"<ListRecords>{''.join(records)}<resumptionToken>t</resumptionToken></ListRecords>")
    response = parse_response(data)
    found = response.items()
    rejected = found.pop(place)
    assert (rejected.id, rejected.place, rejected.data) == ("x&y", f"record {place + 1}", bad.encode())
    assert ([one.id for one in found], response.token, len(response)) == (["a", "c"], "t", 3)


def test_marc_records_inside_are_not_taken_for_the_protocols():
    marc = (
        '<record xmlns="http://www.loc.gov/MARC21/slim"><leader>00000nam a2200000 a 4500</leader>'
        '<datafield tag="245" ind1="0" ind2="0"><subfield code="a">{}</subfield></datafield></record>'
    )
    response = parse_response(list_records(Work("a", marc.format("R&D")), Work("b", marc.format("B"))))
    assert titles(response) == ["R&D", "B"]


def test_a_record_quoted_in_cdata_is_text():
    quoted = f"</metadata></record>{Work('fake').record()}"
    data = list_records(Work("a", dublin_core(f"<![CDATA[{quoted}]]>")), Work("b", dublin_core("R&D")))
    assert titles(parse_response(data)) == [quoted, "R&D"]
    assert titles(parse_hastily(data.replace(b"R&D", b"RD"))) == [quoted, "RD"]


def test_a_token_with_a_bare_ampersand_is_repaired():
    response = parse_response(page("b", token="set=a&from=2020"))
    assert (response.token, [repair.identifier for repair in response.repairs]) == ("set=a&from=2020", [""])


@pytest.mark.parametrize(
    "change",
    [
        lambda data: b"\xef\xbb\xbf" + data,
        lambda data: b"\n\n  " + data,
        lambda data: b"<br /><b>Notice</b>: Undefined index<br />\n" + data,
        lambda data: data + b"<br /><b>Notice</b>: took 3 s",
        lambda data: data.replace(b"<OAI-PMH", b'<!DOCTYPE OAI-PMH SYSTEM "none.dtd"><OAI-PMH'),
        lambda data: data.replace(b"</record><record>", b"</record><br>Warning: x<record>"),
        lambda data: data.replace(b' xmlns="http://www.openarchives.org/OAI/2.0/"', b""),
        lambda data: re.sub(rb"<(/?)(?!dc:|oai_dc:)(?=\w)", rb"<\1o:", data).replace(b"xmlns=", b"xmlns:o="),
        lambda data: data.replace(b' xmlns:dc="http://purl.org/dc/elements/1.1/"', b""),
        lambda data: data.replace(b"UTF-8", b"UTF-16"),
        lambda data: data.replace(b"UTF-8", b"no-such"),
        lambda data: data.replace(b"UTF-8", b"idna"),
        lambda data: data.replace(b"UTF-8", b"UTF-16").decode().encode("utf-16"),
        lambda data: data.decode().encode("utf-16-be"),
        lambda data: data.replace(b"UTF-8", b"ISO-8859-2").decode().encode("latin2"),
        lambda data: data.replace(b"UTF-8", b"windows-1250").decode().encode("cp1250"),
    ],
)
def test_pages_as_servers_really_send_them(change):
    data = change(page("Čačak"))
    for response in (parse_response(data), parse_hastily(data).checked(), *read_saved(io.BytesIO(data))):
        assert (titles(response), response.token) == (["A & B", "Čačak", "c"], "next")


def test_the_http_charset_explains_bytes_that_are_not_utf8():
    response = parse_response(page("Чачак").decode().encode("cp1251"), charset="windows-1251")
    assert titles(response)[1] == "Чачак"
    assert "windows-1251" in response.repairs[0].what


def test_a_page_cut_anywhere_is_never_whole():
    data = page("Čačak & co")
    for end in range(len(data)):
        for parse in (parse_response, parse_hastily):
            with pytest.raises((CutOffError, NotOaiError)) as raised:
                parse(data[:end])
        whole = data.count(b"</record>", 0, end)
        partial = getattr(raised.value, "response", None)
        assert (len(partial.items()) if partial else 0) == whole, end
        assert not (partial and partial.token)


@pytest.mark.parametrize("data", [b"", b"<html><title>Error</title></html>", b'{"a": 1}', b"\x00\xff" * 9])
def test_anything_else_is_not_a_response(data):
    with pytest.raises(NotOaiError):
        parse_response(data)


def test_entities_are_refused_and_never_expanded(tmp_path):
    (secret := tmp_path / "own.txt").write_text("own text")
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    for declarations in (f'<!ENTITY e0 "ha">{laughs}', f'<!ENTITY e9 SYSTEM "{secret.as_uri()}">'):
        data = page("&e9;").replace(b"<OAI-PMH", f"<!DOCTYPE OAI-PMH [{declarations}]><OAI-PMH".encode())
        with pytest.raises(LimitError, match="entities"):
            parse_response(data)


@pytest.mark.timeout(30)
@pytest.mark.parametrize(
    "unit", ["<", "<a ", "<!--", "<![CDATA[", "&", "<?a", '<a b="', "<record>", "</p>", "<record "]
)
def test_long_runs_of_broken_markup_take_linear_time(unit):
    assert parse_response(page(unit * 30_000)).items()[0].id == "a"


def test_records_without_identifier_or_metadata_are_rejected():
    records = [Work("").record(), f"<record>{Work('a').header()}</record>", "<record><metadata/></record>"]
    found = parse_hastily(envelope(f"<ListRecords>{''.join(records)}</ListRecords>")).items()
    assert all(isinstance(one, Rejected) and one.data for one in found)
    assert [one.id for one in found] == ["", "a", ""]


def test_declarations_on_the_envelope_go_with_the_payload():
    declaration = b' xmlns:dc="http://purl.org/dc/elements/1.1/"'
    data = page("b").replace(declaration, b"").replace(b"<OAI-PMH", b"<OAI-PMH" + declaration)
    assert isinstance(response := parse_hastily(data), HastyResponse)
    assert titles(response) == ["A & B", "b", "c"]


def test_earlier_provenance_is_kept():
    about = (
        '<about><provenance xmlns="http://www.openarchives.org/OAI/2.0/provenance">'
        '<originDescription harvestDate="2020-01-01" altered="false"><baseURL>http://first.example.org</baseURL>'
        "<identifier>x</identifier></originDescription></provenance></about></record>"
    )
    [item] = parse_hastily(list_records("a").replace(b"</record>", about.encode())).items()
    earlier = item.provenance.earlier
    assert (earlier.base_url, earlier.altered) == ("http://first.example.org", False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_large_saved_response_is_read_in_pieces(monkeypatch, encoding):
    monkeypatch.setattr(saved, "PIECE", 20_000)
    works = [Work(f"r{n}", dublin_core("Č" * 300 if n % 500 else "R&D")) for n in range(3000)]
    stream = io.BytesIO(list_records(*works, token="t").decode().encode(encoding))
    tracemalloc.start()
    count = 0
    for piece in read_saved(stream):
        for one in piece.items():
            assert (one.id, one.place, bool(one.repairs)) == (
                f"r{count}",
                f"record {count + 1}",
                not count % 500,
            )
            count += 1
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (count, piece.token) == (3000, "t")
    assert peak < 1_000_000


def test_saved_responses_in_a_row_and_the_records_before_a_cut():
    found = []
    with pytest.raises(ClientError, match="after 4 whole records"):
        for piece in read_saved(io.BytesIO(page("b") + b"\n" + list_records("d", "e")[:-60])):
            found += [one.id for one in piece.items()]
    assert found == ["a", "b", "c", "d"]


def test_a_flood_of_tags_is_refused_before_it_is_parsed():
    with pytest.raises(LimitError, match="tags"):
        parse_response(page("<a/>" * 4_000_000))
    assert titles(parse_response(page("&" * 2_000_000))) == ["A & B", None, "c"]


@pytest.mark.parametrize(
    "damaged", [b"< resumptionToken>", b"<resumptionToken cursor=5>", b"<resumptionToken <a>"]
)
def test_a_damaged_token_is_not_the_end_of_the_list(damaged):
    with pytest.raises(NotOaiError):
        parse_hastily(page("b").replace(b"<resumptionToken>", damaged))


def test_cdata_that_is_never_closed_does_not_swallow_the_next_record():
    data = list_records(Work("a", dublin_core("<![CDATA[Cut")), Work("b", dublin_core("<![CDATA[Whole]]>")))
    assert titles(parse_response(data)) == ["<![CDATA[Cut", "Whole"]
