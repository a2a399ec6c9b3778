"""Looking at the records that could not be read or fetched."""

from oaigateway.errors import Error
from oaigateway.store import Store, harvests, rejects
from oaigateway.store.rejects import Reject


def listing(store: Store, source: str | None, key: str | None, limit: int) -> tuple[list[Reject], int]:
    """Some of them, and how many there are. `key` may also be the source's own identifier."""
    with store.read() as connection:
        if key is None:
            total = sum(count for name, count in rejects.counts(connection).items() if source in (None, name))
            return rejects.listing(connection, source, limit), total
        found = [one for one in harvests.rejects_named(connection, key) if source in (None, one.source)]
    if not found:
        raise Error(f"No record '{key}' has been set aside. Run `oaigateway rejects` to list them.")
    if len(found) > 1:
        raise Error(f"Several sources have a record '{key}': choose one with --source.")
    return found, 1


def data(store: Store, reject: Reject) -> bytes:
    with store.read() as connection:
        return rejects.data(connection, reject.key) or b""


def forget(store: Store, source: str | None, key: str | None = None) -> int:
    found, total = listing(store, source, key, 1000)
    while found:
        with store.write() as connection:
            rejects.remove(connection, [one.key for one in found])
        found = [] if key else listing(store, source, None, 1000)[0]
    return total
