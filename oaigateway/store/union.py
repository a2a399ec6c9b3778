"""The members of the union catalogue's records."""

from collections.abc import Collection, Iterable, Sequence

from sqlalchemy import Connection

from oaigateway.store import entries, union_tables
from oaigateway.store.sql import fetch, fetch_in, insert_rows, run_many
from oaigateway.store.stored import UNION

# Record id, profile id, union record's id.
MemberRow = tuple[int, int | None, int | None]

_MEMBERS = "SELECT record_id, profile_id, union_id FROM union_members"
_CHANGED = f"FROM records WHERE revision > ? AND source <> '{UNION}' AND NOT derived"


def changes(connection: Connection, revision: int, limit: int) -> list[tuple[int, int]]:
    """The ids and revisions of the source records that changed next."""
    return fetch(connection, f"SELECT id, revision {_CHANGED} ORDER BY revision LIMIT {limit:d}", [revision])


def count_changes(connection: Connection, revision: int) -> int:
    """At most this many; counting them exactly would read every row."""
    return int(fetch(connection, "SELECT count(*) FROM records WHERE revision > ?", [revision])[0][0])


def members(connection: Connection, record_ids: Iterable[int]) -> list[MemberRow]:
    return fetch_in(connection, f"{_MEMBERS} WHERE record_id IN (?)", record_ids)


def members_with_profiles(connection: Connection, profile_ids: Iterable[int]) -> list[MemberRow]:
    return fetch_in(connection, f"{_MEMBERS} WHERE profile_id IN (?)", profile_ids)


def members_in_unions(connection: Connection, ids: Iterable[int]) -> list[MemberRow]:
    return fetch_in(connection, f"{_MEMBERS} WHERE union_id IN (?)", ids)


def union_ids(connection: Connection, record_ids: Iterable[int]) -> dict[int, int]:
    """The id of each merged record's union record."""
    return {record_id: union_id for record_id, _, union_id in members(connection, record_ids) if union_id}


def members_of(connection: Connection, ids: Iterable[int]) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    for record_id, _, union_id in sorted(members_in_unions(connection, ids)):
        found.setdefault(union_id or 0, []).append(record_id)
    return found


def set_profiles(
    connection: Connection, added: Sequence[tuple[int, int]], changed: Sequence[tuple[int, int | None]]
) -> None:
    """Both are (record id, profile id) pairs."""
    insert_rows(connection, union_tables.members, [(*pair, None) for pair in added])
    sql = "UPDATE union_members SET profile_id = ? WHERE record_id = ?"
    run_many(connection, sql, [pair[::-1] for pair in changed])


def unsettle(connection: Connection, record_ids: Iterable[int]) -> None:
    """Those of these records that are members need their clusters worked out again."""
    fetch_in(
        connection,
        "INSERT INTO union_unsettled (record_id) SELECT record_id FROM union_members WHERE record_id IN (?)"
        " ON CONFLICT DO NOTHING",
        record_ids,
    )


def unsettled(connection: Connection, limit: int) -> list[int]:
    sql = f"SELECT record_id FROM union_unsettled ORDER BY record_id LIMIT {limit:d}"
    return [row[0] for row in fetch(connection, sql)]


def count_unsettled(connection: Connection) -> int:
    return int(fetch(connection, "SELECT count(*) FROM union_unsettled")[0][0])


def settle(
    connection: Connection,
    record_ids: Collection[int],
    moved: Sequence[tuple[int, int]],
    gone: Collection[int],
) -> None:
    """These records are done with: some `moved` to another union record, and some are `gone`."""
    sql = "UPDATE union_members SET union_id = ? WHERE record_id = ?"
    run_many(connection, sql, [pair[::-1] for pair in sorted(moved)])
    fetch_in(connection, "DELETE FROM union_members WHERE record_id IN (?)", gone)
    fetch_in(connection, "DELETE FROM union_unsettled WHERE record_id IN (?)", record_ids)


def replace_clusters(connection: Connection, before: Iterable[int], after: Iterable[int]) -> None:
    fetch_in(connection, "DELETE FROM union_clusters WHERE union_id IN (?)", before)
    insert_rows(connection, union_tables.clusters, [(union_id,) for union_id in after])


def clusters(connection: Connection, after: int, limit: int) -> list[int]:
    sql = f"SELECT union_id FROM union_clusters WHERE union_id > ? ORDER BY union_id LIMIT {limit:d}"
    return [row[0] for row in fetch(connection, sql, [after])]


def count_clusters(connection: Connection) -> int:
    return int(fetch(connection, "SELECT count(*) FROM union_clusters")[0][0])


def names(connection: Connection, record_ids: Iterable[int]) -> dict[int, tuple[str, str]]:
    """The source of each record and its id there, without reading the records."""
    rows = fetch_in(connection, "SELECT id, source, local_id FROM records WHERE id IN (?)", record_ids)
    return {row[0]: row[1:] for row in rows}


def served(connection: Connection, record_ids: Iterable[int]) -> list[tuple[int, int, bytes]]:
    """Record id, feed id and body of each live entry of these records."""
    sql = (
        f"SELECT record_id, position >> {entries.SEQUENCE_BITS}, body FROM entries"
        f" WHERE record_id IN (?) AND digest <> {entries.TOMBSTONE}"
    )
    return fetch_in(connection, sql, record_ids)
