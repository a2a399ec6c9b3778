from pathlib import Path

import pytest

from crosswalks.model import Identifier, Value
from oaigateway.gateway import Gateway
from oaigateway.ingest import editing, rewrite
from oaigateway.rules import configured_adapter
from oaigateway.settings import load_settings
from oaigateway.store.stored import record_key
from tests.support.http import serving
from tests.support.oai import Endpoint, identifier_of
from tests.support.omeka import Omeka
from tests.support.omeka_samples import ANA, ORCIDS
from tests.support.records import item, put, record

A = ORCIDS[ANA]
THESES = {"type": ["doctoralThesis", "masterThesis", "bachelorThesis"]}
SETTINGS = """
[repository]
name = "Faculty repository"
identifier = "repo.example.org"
admin_email = "library@example.org"

[sources.faculty]
url = "URL/oai"

[endpoints.enauka]
formats = ["oai_dc", "dim"]
exclude = { type = ["doctoralThesis", "masterThesis", "bachelorThesis"] }
profile = "omeka-enauka"

[proxies.omeka]
upstream = "URL/oai"
profile = "omeka-enauka"
rules = [{ rule = "map", term = "type", table = "our-types.csv" }]
"""


def test_from_omeka_to_an_endpoint_for_enauka(cli, assert_valid):
    Path("our-types.csv").write_text("Семинарски рад,other\n", encoding="utf-8")
    with serving(Omeka(page_size=2)) as url:
        Path("oaigateway.toml").write_text(SETTINGS.replace("URL", url))
        assert cli("harvest").exit_code == 0
    with Gateway(load_settings()) as gateway:
        enauka = Endpoint(gateway, "enauka")
        assert "Књига" in Endpoint(gateway).titles()
        assert len(enauka.titles()) == 4
        assert "Књига" not in enauka.titles()
        first = identifier_of(gateway, "oai:omeka.example.org:101", "faculty")
        assert f'<dc:creator id="https://orcid.org/{A}">Ana Perić<'.encode() in enauka.get(first).data
        assert f"orcid::{A}".encode() in enauka.get(first, "dim").data
        assert enauka.get(first, "marc21").codes == ["cannotDisseminateFormat"]
        assert_valid(enauka.ask(verb="ListRecords", metadataPrefix="dim").data)
        assert_valid(Endpoint(gateway).ask(verb="ListRecords", metadataPrefix="oai_dc").data)
        proxy = configured_adapter(gateway.settings, "proxies", "omeka")
        assert proxy.adapt(record(type="Семинарски рад")).record.text("type") == "other"


def test_a_record_that_leaves_leaves_a_tombstone_and_no_other_moves(make_gateway, database, clock):
    def start(**keys):
        clock.tick(60)
        gateway = make_gateway(clock, database=database, endpoints={"e": keys})
        return gateway, lambda view: [(one.datestamp, one.deleted) for one in headers(gateway, view)]

    def headers(gateway, view):
        return [Endpoint(gateway, view).get(identifier_of(gateway, one)).headers[0] for one in "123"]

    gateway, state = start()
    put(gateway, item("1", type="Мастер рад"), item("2", type="Book", subject="a; b"), item("3", type="Book"))
    before, main = state("e"), state("")
    gateway, state = start(exclude=THESES, rules=[{"rule": "split_keywords"}])
    after = state("e")
    assert [(new[0] > old[0], new[1]) for old, new in zip(before, after, strict=True)] == [
        (True, True),
        (True, False),
        (False, False),
    ]
    assert state("") == main
    put(gateway, item("3", type="PhD thesis"))
    assert state("e")[2][1]
    gateway, state = start()
    assert not any(deleted for _, deleted in state("e"))


def test_sets_defined_by_a_filter(make_gateway, database, assert_valid):
    sets = {
        "enauka": {"name": "За еНауку", "include": {"verified": True, "full_text": True}, "exclude": THESES},
        "empty": {"include": {"source": "nobody"}},
    }
    gateway = make_gateway(
        database=database, endpoints={"e": {"name": "Ours", "sets": sets, "source_sets": False}}
    )
    file = "https://repo.example.org/a.pdf"
    put(gateway, item("1", title="Yes", file=file), item("2", title="No file"))
    put(
        gateway,
        item("3", title="Thesis", file=file, type="Dissertation"),
        item("4", title="Unseen", file=file),
    )
    endpoint = Endpoint(gateway, "e")
    assert endpoint.titles(set="enauka") == []
    with gateway.batch() as batch:
        for one in "123":
            editing.verify(batch, record_key("local", one))
    assert endpoint.titles(set="enauka") == ["Yes"]
    assert len(endpoint.titles()) == 4
    listed = endpoint.ask(verb="ListSets")
    assert_valid(listed.data)
    assert [name for name in listed.texts("setName") if "CRIS" not in name] == ["empty", "За еНауку"]
    assert endpoint.ask(verb="Identify").texts("repositoryName") == ["Ours"]


def test_an_orcid_that_an_endpoint_adds_does_not_depend_on_the_batch(make_gateway):
    Path("people.csv").write_text(f"name,orcid\nAna Perić,{A}\n", encoding="utf-8")
    gateway = make_gateway(endpoints={"e": {"people": "people.csv"}})
    put(gateway, item("1", title="One", creator="Ana Perić"))
    put(gateway, item("2", title="Two", creator=Value("creator", "Ana Perić", ids=(Identifier("orcid", A),))))
    assert rewrite.refresh(gateway, everything=True) == 0
    assert b" id=" not in Endpoint(gateway, "e").get(identifier_of(gateway, "1")).data
    assert A.encode() in Endpoint(gateway, "e").get(identifier_of(gateway, "1"), "marc21").data


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('formats = ["dimm"]', "line 3, in endpoints.e: There is no format 'dimm'"),
        ('formats = ["csv"]', "line 3, in endpoints.e: the format 'csv' cannot be served"),
        ('exclude = { typ = "x" }', "line 3, in endpoints.e: in exclude, there is no term 'typ'"),
        ('profile = "enauka"', "line 3, in endpoints.e: There is no profile 'enauka'"),
        ('people = "none.csv"', "none.csv cannot be read"),
        ('sets."Öl & Gas".name = "x"', "'Öl & Gas' cannot be the spec of a set"),
        ("[endpoints.e.sets.s]\ninclude = { verifed = true }", "line 4, in endpoints.e.sets.s: in include"),
    ],
)
def test_a_bad_endpoint_is_refused(cli, lines, message):
    Path("oaigateway.toml").write_text(f"\n[endpoints.e]\n{lines}\n", encoding="utf-8")
    result = cli("rewrite")
    assert result.exit_code == 2
    assert message in result.stderr


def test_an_endpoint_over_the_union_catalogue(make_gateway, cli):
    Path("oaigateway.toml").write_text('[endpoints.e]\nunion = true\nexclude = { type = "thesis" }\n')
    gateway = make_gateway(endpoints={"e": {"union": True, "exclude": {"type": "thesis"}}})
    same = {"title": "Groundwater of an invented valley", "creator": "Perić, Ana", "doi": "10.5555/a"}
    put(gateway, item("1", **same), item("2", title="A thesis", type="PhD thesis"), source="one")
    put(gateway, item("1", **same), source="two")
    assert cli("merge").exit_code == 0
    assert Endpoint(gateway, "e").titles(set="two") == Endpoint(gateway, "e").titles() == [same["title"]]


def test_the_profile_openaire3_brings_its_set(make_gateway):
    gateway = make_gateway(endpoints={"e": {"profile": "openaire3"}})
    put(
        gateway, item("1", title="Open", access="Отворен приступ"), item("2", title="Closed", access="closed")
    )
    assert Endpoint(gateway, "e").titles(set="openaire") == ["Open"]


def test_rewrite_counts_what_an_endpoints_rules_could_not_map(cli):
    Path("oaigateway.toml").write_text('[endpoints.e]\nprofile = "generic"\n', encoding="utf-8")
    Path("works.csv").write_text("id,title,type\n1,One,seminar_note\n2,Two,seminar_note\n", encoding="utf-8")
    cli("import", "works.csv")
    [line] = cli("rewrite").stderr.splitlines()
    assert line.startswith("/oai/e: unmapped: type 'seminar_note'")
    assert line.endswith("(2×)")
