import pytest

from crosswalks import encodings
from crosswalks.errors import UsageError
from tests.support import marc

SERBIAN = "Šćepanović, Đorđe: Čačak i požarevački žitelji"
TEXTS = [
    (SERBIAN, "cp852"),
    (SERBIAN, "cp1250"),
    (SERBIAN, "iso8859-2"),
    ("Petrović, Miloš", "cp852"),
    ("Petrović, Miloš", "cp1250"),
    ("Zażółć gęślą jaźń, Łódź", "cp1250"),
    ("Сеобе и друге приче, Ђорђе Јовић", "cp1251"),
    ("Основы гидравлики", "cp1251"),
    ("Основы гидравлики", "cp866"),
    ("Où est la bibliothèque française, à côté", "cp437"),
    ("Où est la bibliothèque française, à côté", "cp1252"),
    (SERBIAN, "utf-8"),
]
GENERAL = "100 ## $a 20200101d2019    u  u0srpy{}    ba"


@pytest.mark.parametrize(("text", "encoding"), [*TEXTS, (SERBIAN, "utf-16"), (SERBIAN, "utf-16-be")])
def test_a_text_is_recognised(text, encoding):
    data = text.encode(encoding)
    assert encodings.decode(data, encodings.guess(data).encoding) == text


@pytest.mark.parametrize(("text", "encoding"), TEXTS)
@pytest.mark.parametrize("flag", ["a", " ", "50  ", "0103"])
def test_the_bytes_win_over_a_flag_that_lies(text, encoding, flag):
    if len(flag) == 1:
        data = marc.iso2709(f"245 00 $a {text}", leader=f"00000nam {flag}2200000 a 4500", encoding=encoding)
    else:
        data = marc.iso2709(
            GENERAL.format(flag), f"200 1# $a {text}", leader=marc.UNIMARC_BOOK, encoding=encoding
        )
    assert marc.records(data)[0].text("title") == text


@pytest.mark.parametrize(
    ("raw", "wanted"),
    [
        ("\xa1\xe2od\xe2z i \xe9Ca\xe9cak", "Łódź i Čačak"),
        ("\x1b(NsEOBE\x1b(B 1", "Сеобе 1"),
        ("H\x1bb2\x1bsO", "H₂O"),
        ("\x1b$1!0#\x1b(B", "七"),
        ("Vi\xf2\xe3et &#x263A;", "Việt ☺"),
        ("Vi\xf2\xe3et &#x0E25%x;", "Việt ล"),
    ],
)
def test_marc_8(raw, wanted):
    warnings = []
    data = marc.iso2709(f"245 00 $a {raw}", leader="00000nam  2200000 a 4500", encoding="latin-1")
    assert marc.records(data, warnings=warnings)[0].text("title") == wanted
    assert warnings == []


@pytest.mark.parametrize(("flag", "raw"), [("0103", "Citt\xc1a"), ("50  ", "Citt\xc3\xa0")])
def test_unimarc_is_not_read_as_marc_8(flag, raw):
    warnings = []
    data = marc.iso2709(
        GENERAL.format(flag), f"200 1# $a {raw}", leader=marc.UNIMARC_BOOK, encoding="latin-1"
    )
    assert marc.records(data, warnings=warnings)[0].text("title") == "Città"
    assert warnings == []


def test_ambiguous_bytes_are_said_so_and_the_option_settles_them():
    data = marc.iso2709("200 1# $a Se\xf1or", leader=marc.UNIMARC_BOOK, encoding="latin-1")
    warnings = []
    marc.scan(data, warnings=warnings)
    assert "could as well be cp1250" in warnings[0]
    assert "--encoding" in warnings[0]
    assert marc.records(data, encoding="windows-1250")[0].text("title") == "Seńor"


def test_one_word_is_too_little_to_be_sure_of_marc_8():
    warnings = []
    marc.scan(
        marc.iso2709("245 00 $a Kuća", leader="00000nam  2200000 a 4500", encoding="cp1250"),
        warnings=warnings,
    )
    assert "could as well be cp1250" in warnings[0]


def test_a_record_with_few_letters_follows_the_rest_of_its_file():
    titles = ["Šabac", *[SERBIAN] * 2, "Plain", "Kuća"]
    data = b"".join(marc.iso2709(f"245 00 $a {title}", encoding="cp852") for title in titles)
    assert [one.text("title") for one in marc.records(data)] == titles


def test_files_joined_end_to_end_keep_their_own_encodings():
    pairs = [(SERBIAN, "cp852")] * 3 + [(SERBIAN, "utf-8"), ("Сеобе", "cp1251")]
    data = b"".join(marc.iso2709(f"245 00 $a {text}", encoding=encoding) for text, encoding in pairs)
    assert [one.text("title") for one in marc.records(data)] == [text for text, _ in pairs]


def test_a_stray_byte_in_utf_8_is_reported_by_field():
    data = marc.iso2709("245 00 $a Čačak i Šabac, Caf?").replace(b"?", b"\xe9")
    (item,) = marc.scan(data)
    assert marc.afresh(item.original).text("title") == "Čačak i Šabac, Café"
    assert item.repairs == ("Field 245 has bytes that are not utf-8.",)


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("MARC8", "marc-8"),
        ("ISO 5426", "iso5426"),
        ("Windows-1250", "cp1250"),
        ("win1251", "cp1251"),
        ("852", "cp852"),
        ("UTF8", "utf-8"),
    ],
)
def test_names_of_encodings(name, wanted):
    assert encodings.canonical(name) == wanted


@pytest.mark.parametrize("name", ["klingon", "hex", "rot13", "", "undefined", "unicode_escape"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(UsageError, match="The usual ones"):
        encodings.canonical(name)
