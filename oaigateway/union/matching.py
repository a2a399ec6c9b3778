"""The second step of a merge: comparing each new profile with those that share a key with it.

Keys have no index. Keeping one up to date costs a first merge more than reading all keys costs a later one.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from oaigateway.store import Store, union_profiles
from oaigateway.store.sql import chunks
from oaigateway.union.comparing import compare, ruled_out
from oaigateway.union.evidence import Verdict
from oaigateway.union.profiles import Profile, decode
from oaigateway.union.reading import unpack_keys

MAX_BLOCK = 32  # profiles that may have a key before it is crowded, and left to the narrower keys
ROUND_SIZE = 200_000  # new profiles whose keys are in memory at once
BATCH_SIZE = 2000
SCAN_SIZE = 20_000

Blocks = dict[int, list[int]]


def match_profiles(store: Store) -> Iterator[tuple[int, int]]:
    """Yields how many profiles it has just compared, and how many are left."""
    while True:
        with store.read() as connection:
            waiting = union_profiles.uncompared(connection)
            crowded = union_profiles.crowded_keys(connection)
            keys = dict(union_profiles.keys_of(connection, waiting[:ROUND_SIZE]))
        if not waiting and not crowded:
            return
        blocks = _blocks(store, keys, crowded)
        uncompared = set(waiting)
        if _note_crowding(store, blocks, crowded, uncompared):
            continue
        usable = {key: block for key, block in blocks.items() if len(block) <= MAX_BLOCK}
        for batch in chunks(waiting[:ROUND_SIZE], BATCH_SIZE):
            partners = {}
            for profile_id in batch:
                sharing = {other for key in unpack_keys(keys[profile_id]) for other in usable.get(key, ())}
                if sharing := {other for other in sharing if other not in uncompared}:
                    partners[profile_id] = sharing
                uncompared.remove(profile_id)
            _compare(store, batch, partners)
            yield len(batch), len(uncompared)
        if not uncompared:
            return


def _blocks(store: Store, keys: dict[int, bytes], crowded: set[int]) -> Blocks:
    """All the profiles that have each key of these profiles or a crowded one, unless there is only one."""
    counts = Counter(dict.fromkeys(crowded, 1))
    for batch in chunks(keys.values(), SCAN_SIZE):
        counts.update(unpack_keys(b"".join(batch)))
    wanted = counts.keys()
    holders = list(keys.items())
    for profile_id, data in _all_keys(store):
        if profile_id not in keys and not wanted.isdisjoint(own := unpack_keys(data)):
            holders.append((profile_id, data))
            counts.update([key for key in own if key in counts])
    shared = {key for key, count in counts.items() if count > 1}
    counts.clear()
    blocks: Blocks = defaultdict(list)
    for profile_id, data in holders:
        for key in shared.intersection(unpack_keys(data)):
            blocks[key].append(profile_id)
    return blocks


def _all_keys(store: Store) -> Iterator[tuple[int, bytes]]:
    page = [(0, b"")]
    while page:
        with store.read() as connection:
            page = union_profiles.keys_page(connection, page[-1][0], SCAN_SIZE)
        yield from page


def _note_crowding(store: Store, blocks: Blocks, crowded: set[int], uncompared: set[int]) -> bool:
    """When a key becomes or stops being crowded, its profiles are compared again. Returns if any are.

    So the pairs that are compared depend on the records there are, and not on the order they came in.
    """
    now = {key for key, block in blocks.items() if len(block) > MAX_BLOCK}
    again = False
    for keys in chunks(now ^ crowded, BATCH_SIZE // MAX_BLOCK):
        affected = {one for key in keys for one in blocks.get(key, ()) if one not in uncompared}
        again |= bool(affected)
        with store.write() as connection:
            union_profiles.change_crowded_keys(connection, now.intersection(keys), crowded.intersection(keys))
            union_profiles.compare_again(connection, affected)
    return again


def _compare(store: Store, batch: Sequence[int], partners: dict[int, set[int]]) -> None:
    with store.read() as connection:
        rows = union_profiles.load(connection, sorted(set(partners).union(*partners.values())))
    profiles: dict[int, Profile] = {profile_id: decode(data) for profile_id, data in rows}
    matches = []
    for profile_id, others in partners.items():
        profile = profiles[profile_id]
        for other in others:
            if ruled_out(profile, profiles[other]):
                continue
            found = compare(profile, profiles[other])
            if found.verdict >= Verdict.INSTALMENTS:
                matches.append((profile_id, other, int(found.verdict), found.points))
    with store.write() as connection:
        union_profiles.save_matches(connection, batch[0], batch[-1], matches)
