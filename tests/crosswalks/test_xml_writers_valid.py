"""No value, however odd, makes a writer's output invalid or breaks CERIF's links."""

import random

import pytest

from crosswalks.model import Identifier, Link, Name, Record, Value
from crosswalks.registry import Context, Linked, get_format
from crosswalks.terms import KINDS, PLURALS, TERMS
from crosswalks.xml import parse
from tests.support.cerif import check_integrity

TEXTS = [
    *(
        "",
        " ",
        "Salt & <Sand>",
        'a "b"\tc\nd',
        "\x00\x0b\ufffe",
        "\ud800",
        "]]>",
        "Ђорђевић, Љиљана",
        "😀",
        ",",
    ),
    *(
        "c1993.",
        "0000",
        "2020-02-30",
        "1999-13",
        "2021-05",
        "2020",
        "2019-12-31T23:59:59Z",
        "١٩٩٣",
        "10000-01-01",
    ),
    *("sr_RS", "srp", "en-", "x", "енглески", "1234-5678", "0378-5955", "03785955", "ISSN 2434-561x"),
    *(
        "978-0-306-40615-7",
        "0-306-40615-2",
        "9790260000438",
        "978-03-06-40-61-57",
        "080442957x",
        "0306-40-615-2",
    ),
    *(
        "10.1000/a<b>&c",
        "10.1/x",
        "doi:10.1000/a b",
        "https://doi.org/10.1000/a%20b",
        "10.1000/a\u00a0b",
        "hdl:1/2",
    ),
    *(
        "0000-0002-1825-0097",
        "0000-0002-1825-0098",
        "0000-0000-0000-0001",
        "0009-0000-0000-0009",
        "05dxps055",
    ),
    *(
        "http://example.org/a b?c=%zz#x#y",
        "http://[",
        "http://example.org:port/",
        "//",
        "a:b:c",
        "1a:b",
        "%",
        "#",
    ),
    *(
        "http://example.org/č.pdf",
        "mailto:a@example.org",
        "a@b",
        "http://",
        "http://a%zz/",
        "urn:x:[y]",
        "a b:c",
    ),
    *(
        "article",
        "dataset",
        "patent",
        "other",
        "sourceCode",
        "embargoed",
        "openAccess",
        "publishedVersion",
        "Call",
    ),
    *(
        "CC BY 4.0",
        "1e5",
        "1 000",
        "NaN",
        "-12.50",
        "12345678901",
        "0000 0001 2146 438X",
        "grid.1234.5",
        "male",
    ),
    *(
        "info:eu-repo/grantAgreement/EC/FP7/1//A%2FB/C",
        "University of Nowhere",
        "2266735-0",
        "501100000780",
        "x" * 300,
    ),
]
QUALIFIERS = [
    *(
        "print",
        "electronic",
        "scopus",
        "isni",
        "zdb",
        "grid",
        "fundref",
        "dai",
        "researcherid",
        "ark",
        "ill",
        "a.b",
    ),
    *(
        "created",
        "available",
        "registered",
        "coordinator",
        "contact",
        "sponsor",
        "output",
        "predecessor",
        "entity",
    ),
    *("source", "relation", "isVersionOf"),
]
SCHEMES = ["orcid", "ror", "uri", "isni", "scopus", "doi", "fundref", "a b", ""]
RECORDS = 12


def maybe(chance, choices, rate=0.3):
    return chance.choice(choices) if chance.random() < rate else None


def odd_value(chance, terms, kinds, depth=0):
    target = chance.randrange(RECORDS + 2)
    kind = kinds[target] if target < RECORDS and chance.random() < 0.9 else chance.choice(KINDS)
    name = Name(chance.choice(TEXTS), chance.choice(TEXTS), corporate=chance.random() < 0.3)
    details = chance.choice((0, 0, 3)) if depth < 5 else 0
    return Value(
        chance.choice(terms),
        chance.choice(TEXTS),
        maybe(chance, TEXTS),
        maybe(chance, QUALIFIERS) or maybe(chance, TEXTS, 0.1),
        maybe(chance, [name], 0.2),
        tuple(
            Identifier(chance.choice(SCHEMES), chance.choice(TEXTS)) for _ in range(chance.choice((0, 0, 2)))
        ),
        maybe(chance, [Link(kind, str(target))]),
        tuple(odd_value(chance, terms, kinds, depth + 1) for _ in range(details)),
        maybe(chance, TEXTS),
        maybe(chance, TEXTS),
        maybe(chance, ["h", "m", "?"], 0.1),
    )


def odd_store(seed):
    """Records that link to each other at random, and to two that do not exist, each with its context."""
    chance = random.Random(seed)
    kinds = [chance.choice(KINDS) for _ in range(RECORDS)]
    terms = chance.sample(TERMS, chance.choice((6, 20, len(TERMS))))
    linked = {
        str(at): Linked(
            f"{PLURALS[kind]}/{at}", Record(kind, [odd_value(chance, terms, kinds) for _ in range(20)])
        )
        for at, kind in enumerate(kinds)
    }

    def resolve(value):
        return linked.get(value.link.id) if value.link else None

    return [(one.record, Context(one.id, resolve)) for one in linked.values()]


@pytest.mark.parametrize("name", ["oai_cerif_openaire", "oai_dc", "dim", "oai_openaire"])
def test_odd_records_are_written_valid_and_read_again(name, assert_valid, seeds=range(60)):
    found = get_format(name)
    for seed in seeds:
        records = [(record, context) for record, context in odd_store(seed) if record.kind in found.kinds]
        written = [found.write(record, context) for record, context in records]
        for (_, context), data in zip(records, written, strict=True):
            assert_valid(data)
            assert_valid(found.write(found.read_element(parse(data)), context))
        assert check_integrity(written) == []
