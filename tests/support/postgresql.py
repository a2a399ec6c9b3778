"""A schema of its own for each test, in a local PostgreSQL."""

import os
from contextlib import contextmanager

import pytest

URL = os.environ.get("OAIGATEWAY_TEST_POSTGRESQL", "postgresql://127.0.0.1:5432/test")


@contextmanager
def schema(name):
    psycopg = pytest.importorskip("psycopg")
    try:
        connection = psycopg.connect(URL, autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        pytest.skip(f"needs PostgreSQL at {URL} (or set OAIGATEWAY_TEST_POSTGRESQL)")
    connection.execute(f"CREATE SCHEMA {name}")
    connection.close()
    try:
        yield f"{URL}{'&' if '?' in URL else '?'}options=-csearch_path%3D{name}"
    finally:
        with psycopg.connect(URL, autocommit=True) as connection:
            connection.execute(f"DROP SCHEMA {name} CASCADE")
