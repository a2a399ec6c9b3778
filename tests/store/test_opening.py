import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from oaigateway.errors import SettingsError, StoreError
from oaigateway.store import Store, migrations, properties
from oaigateway.store.backup import all_tables
from oaigateway.store.sql import fetch, metadata
from tests.support.http import free_port


def test_the_migrations_build_the_tables_that_the_code_expects(gateway):
    def stored_for_good(name, kind, _parents):
        return kind != "table" or not name.startswith("search_")

    tables = all_tables()
    with gateway.store.read() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": stored_for_good})
        assert compare_metadata(context, metadata) == []
        for table in tables:
            columns = connection.exec_driver_sql(f"SELECT * FROM {table.name} LIMIT 0").keys()
            assert set(columns) == set(table.columns.keys())


def test_a_store_from_a_newer_release_is_refused_and_left_alone(gateway, database):
    with gateway.store.write() as connection:
        fetch(connection, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(StoreError, match=r"newer release.*Upgrade oaigateway"):
        Store(database)
    with gateway.store.read() as connection:
        assert migrations.current(connection) == "9999"


def test_a_file_that_is_no_store_is_left_alone(tmp_path):
    text, other = tmp_path / "notes.db", tmp_path / "other.db"
    text.write_text("Notes, and no database. " * 100)
    with closing(sqlite3.connect(other)) as connection:
        connection.execute("CREATE TABLE records (name)")
    for file in (text, other):
        with pytest.raises(StoreError, match="not an oaigateway store"):
            Store(str(file))
    assert text.read_text() == "Notes, and no database. " * 100


def test_a_database_that_is_away_is_named_without_its_password():
    with pytest.raises(StoreError, match="Check that the database server is running") as caught:
        Store(f"postgresql://user:hunter2@127.0.0.1:{free_port()}/name")
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("location", ["mysql://127.0.0.1/name", "sqlite://", "://"])
def test_other_databases_are_refused(location):
    with pytest.raises(SettingsError):
        Store(location)


def test_a_failed_write_leaves_nothing(gateway):
    with pytest.raises(KeyboardInterrupt), gateway.store.write() as connection:
        properties.put(connection, "half", "done")
        raise KeyboardInterrupt
    with gateway.store.read() as connection:
        assert properties.get(connection, "half") == ""


def test_writers_of_several_programs_take_turns(gateway, database):
    def count(_):
        with closing(Store(database)) as store:
            for _ in range(10):
                with store.write() as connection:
                    properties.take_numbers(connection, 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count, range(4)))
    with gateway.store.read() as connection:
        assert properties.sequence(connection) == 40
