import io
import json

import pytest

from crosswalks.errors import FileError
from crosswalks.model import Rejected
from crosswalks.omeka import OMEKA, item_of
from crosswalks.registry import ReadOptions, read_original
from tests.support.omeka import Omeka

ROOT = "https://omeka.example.org"


def resources():
    omeka = Omeka()
    return [omeka.resource(work) for work in omeka.items.values()]


def read(resource):
    return read_original(item_of(resource).original)


def scanned(data):
    assert OMEKA.sniff(data[:65536]) > 50
    return list(OMEKA.scan(io.BytesIO(data), ReadOptions()))


def test_the_api_has_what_oai_drops():
    item = item_of(resources()[1])
    record = read_original(item.original)
    assert (item.id, item.sets, item.datestamp) == ("102", ("11", "13", "90"), "2024-03-01T00:00:00Z")
    assert (record.text("start_page"), record.text("end_page")) == ("45", "52")
    assert (record.text("version"), record.first("title").lang) == ("Рецензирана верзија", "sr")
    linked = record.all("creator")[1]
    assert (linked.text, linked.id("uri")) == ("Ана Перић", f"{ROOT}/api/item_sets/11")


def test_the_class_is_the_type_only_when_there_is_no_other():
    assert [one.text for one in read(resources()[0]).all("type")] == ["Рад у часопису"]
    assert read(resources()[4]).text("type") == "bibo:Book"


def test_a_link_to_someone_hidden_is_no_author():
    assert [one.text for one in read(resources()[3]).all("creator")] == ["Example, Jane", "Петар Џамић"]


def test_values_go_by_their_keys():
    record = read(
        {
            "o:id": 1,
            "o:title": "Untitled",
            "dcterms:subject": [
                {"type": "valuesuggest:x", "@id": "https://example.org/s", "o:label": "Karst"}
            ],
            "bibo:doi": [{"type": "uri", "@id": "https://doi.org/10.5555/x", "o:label": "See it"}],
            "bibo:volume": [{"type": "numeric:integer", "@value": 7}],
            "local:shelf": [{"@value": "A1"}, "stray", None],
            "o:media": [{"o:original_url": f"{ROOT}/files/a.pdf", "o:media_type": "application/pdf"}],
        }
    )
    assert [(one.term, one.text) for one in record.values] == [
        ("title", "Untitled"),
        ("subject", "Karst"),
        ("doi", "https://doi.org/10.5555/x"),
        ("volume", "7"),
        ("note", "A1"),
        ("file", f"{ROOT}/files/a.pdf"),
    ]


def test_what_is_private_is_not_kept():
    resource = resources()[0] | {"dcterms:description": [{"@value": "Staff only", "is_public": False}]}
    assert b"Staff only" not in item_of(resource).original.data
    assert item_of(resource | {"o:is_public": False}).deleted


def test_a_researcher_is_a_person():
    orcid = [{"@id": "https://orcid.org/0000-0002-1825-0097"}]
    record = read({"o:id": 11, "@type": "o:ItemSet", "o:title": "Ана Перић", "rgf:orcId": orcid})
    assert (record.kind, record.text("name"), record.text("orcid")) == (
        "person",
        "Ана Перић",
        "0000-0002-1825-0097",
    )


@pytest.mark.parametrize(
    "save",
    [
        lambda found: json.dumps(found, indent=2, ensure_ascii=False).encode("utf-16"),
        lambda found: json.dumps(found).encode("utf-8-sig"),
        lambda found: "\r\n".join(map(json.dumps, found)).encode(),
        lambda found: f"{json.dumps(found[:2])}\n{json.dumps(found[2:])}[]".encode(),
        lambda found: repr(found).encode(),
    ],
)
def test_files_as_people_save_them(save):
    assert [one.original for one in scanned(save(resources()))] == [
        item_of(one).original for one in resources()
    ]


def test_a_long_file_is_read_in_pieces():
    many = [resources()[0] | {"o:id": number} for number in range(1, 400)]
    assert [one.id for one in scanned(json.dumps(many).encode())] == [str(number) for number in range(1, 400)]


@pytest.mark.parametrize("cut", [1, 30])
def test_a_file_that_is_cut_off_never_looks_whole(cut):
    with pytest.raises(FileError, match=r"past record [45]"):
        scanned(json.dumps(resources()).encode()[:-cut])


def test_what_is_no_resource_is_rejected_with_its_bytes():
    _, stray = scanned(json.dumps([resources()[0], {"errors": "x"}]).encode())
    assert isinstance(stray, Rejected)
    assert (stray.place, stray.data) == ("record 2", b'{"errors": "x"}')


def test_the_real_samples(corpus):
    (item,) = scanned((corpus / "other/omeka-s/example_omeka_object.txt").read_bytes())
    assert read_original(item.original).text("title") == "Die Löblich und wyt berümpt Stat Basel"
    (medium,) = scanned((corpus / "other/omeka-s/example_omeka_media.txt").read_bytes())
    assert read_original(medium.original).text("file").endswith(".tif")


def test_an_id_written_with_a_point_is_the_same_id():
    assert item_of(resources()[0] | {"o:id": 101.0}).id == "101"
