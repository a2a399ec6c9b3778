import json

import pytest

from crosswalks.errors import FileError
from crosswalks.json_lines import line
from crosswalks.model import Copy, Identifier, Link, Name, Original, Provenance, Record, Rejected, Value
from tests.support.files import said, scanned


def test_the_whole_model_comes_back():
    author = Value(
        "creator",
        "Alfa,\u2028Ana",
        "sr",
        name=Name("Alfa", "Ana"),
        ids=(Identifier("orcid", "0000-0002-1825-0097"),),
        link=Link("person", "p1"),
        details=(Value("affiliation", "U", start="2020"),),
    )
    work = Record(
        "product", [author], (Copy("1", "A"),), ("alias",), Original("iso2709", b"\xff\x1d", "cp852")
    )
    origin = Provenance("https://example.org/oai", "oai:x:1", "2020-01-01", "urn:x", "2021-01-01")
    written = line(work, "7", sets=("a",), provenance=origin)
    assert len(written.decode().splitlines()) == 1
    assert json.loads(written)["values"][0]["name"] == {"family": "Alfa", "given": "Ana"}
    (item,) = scanned("jsonl", written)
    assert (item.id, item.sets, item.provenance, item.record) == ("7", ("a",), origin, work)


def test_a_bad_line_costs_itself():
    found = scanned(
        "jsonl", '{"title": "A"}\n{"title": \n{"values": [{"term": "colour", "text": "x"}]}\n{"title": "B"}'
    )
    assert [one.place for one in found if isinstance(one, Rejected)] == ["line 2", "line 3"]
    assert "colour" in found[2].reason
    assert said(found[3].record) == {"title": "B"}


@pytest.mark.parametrize("indent", [None, 2])
def test_an_array_of_flat_objects_is_a_table(indent):
    works = [
        {"id": n, "title": 'A "}" \\' * 90, "authors": ["Alfa, A", "Beta, B"], "year": 2020}
        for n in range(700)
    ]
    text = json.dumps(works, indent=indent)
    found = scanned("jsonl", text)
    assert [one.id for one in found] == [str(n) for n in range(700)]
    assert said(found[-1].record) == {
        "title": works[0]["title"],
        "creator": works[0]["authors"],
        "issued": "2020",
    }
    with pytest.raises(FileError, match="cut off"):
        scanned("jsonl", text[:-1])
