import pytest

from crosswalks.model import Identifier, Item, Original, Rejected, Value
from oaigateway.errors import UsageError
from oaigateway.ingest import editing
from oaigateway.ingest.intake import Intake, Tally
from oaigateway.store import records, rejects
from oaigateway.store.stored import record_key
from tests.support.oai import Endpoint
from tests.support.records import item, put, record, remove

KEY = record_key("local", "1")


def test_every_record_is_accounted_for(gateway):
    put(gateway, item("same"), item("edited"), item("gone"))
    tally = put(
        gateway,
        item("same"),
        item("edited", title="New"),
        item("new"),
        Item(id="gone", deleted=True),
        Item(id="broken", original=Original("oai_dc", b"<dc"), place="record 5"),
        Rejected(place="record 6", reason="Unreadable.", data=b"\x00\xff"),
    )
    assert tally == Tally(added=1, updated=1, unchanged=1, deleted=1, rejected=2)
    with gateway.store.read() as connection:
        kept = {one.place: rejects.data(connection, one.key) for one in rejects.listing(connection)}
        assert records.sources(connection)[0][2:] == (3, 1)
    assert kept == {"record 5": b"<dc", "record 6": b"\x00\xff"}


def test_a_broken_new_version_leaves_the_old_and_is_forgotten_once_mended(gateway):
    put(gateway, item("1"))
    put(gateway, Item(id="1", original=Original("oai_dc", b"<dc")))
    assert Endpoint(gateway).titles() == ["Work 1"]
    put(gateway, item("1", title="Mended"))
    with gateway.store.read() as connection:
        assert rejects.counts(connection) == {}


def test_a_sweep_deletes_only_what_its_source_no_longer_has(gateway):
    put(gateway, item("1"), item("2"), item("3"))
    put(gateway, item("4"), source="other")
    intake = Intake(gateway, "local", sweep="pass")
    intake.add([item("1"), Item(id="2", original=Original("oai_dc", b"<dc"))])
    assert intake.delete_unseen() == 1
    assert Endpoint(gateway).titles() == ["Work 1", "Work 2", "Work 4"]


def test_an_edit_outlasts_the_sources_next_version(gateway):
    put(gateway, item("1", title="Wrnog", publisher="Old"))
    with gateway.batch() as batch:
        editing.edit(batch, KEY, record(title="Right", publisher="Old"))
    put(gateway, item("1", title="Wrnog again", publisher="New"))
    page = next(Endpoint(gateway).pages())
    assert page.texts("title") + page.texts("publisher") == ["Right", "New"]


def test_a_record_deleted_here_comes_back_by_import_but_not_by_harvest(gateway):
    put(gateway, item("1"))
    with gateway.batch() as batch:
        editing.withdraw(batch, KEY)
    put(gateway, item("1", title="Changed"))
    assert Endpoint(gateway).titles() == []
    assert Intake(gateway, "local", revive=True).add([item("1", title="Changed")]).added == 1
    assert Endpoint(gateway).titles() == ["Changed"]


def test_an_orcid_makes_one_person_for_as_long_as_a_work_has_it(gateway):
    def persons():
        found = Endpoint(gateway).headers("oai_cerif_openaire", set="openaire_cris_persons")
        return [header.deleted for header in found]

    author = Value("creator", "Carberry, Josiah", ids=(Identifier("orcid", "0000-0002-1825-0097"),))
    put(gateway, item("1", title="A", creator=author))
    put(gateway, item("1", title="B", creator=author), source="other")
    remove(gateway, "1")
    assert persons() == [False]
    remove(gateway, "1", source="other")
    assert persons() == [True]


@pytest.mark.parametrize("name", ["", " ", "@union", "a\nb", "x" * 101])
def test_names_that_no_source_can_have(make_gateway, name):
    with pytest.raises(UsageError, match="cannot name a source"):
        Intake(make_gateway(), name)
