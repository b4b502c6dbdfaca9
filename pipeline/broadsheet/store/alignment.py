"""Giving all the shards below OUT the same columns, so that one glob reads them as one table.

Each run does this after it has let go of its own shard. A shard that is busy is left to its holder,
who will look in turn, so the last to finish leaves them all alike.
"""

from contextlib import suppress

import pyarrow as pa

from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.store.lock import StoreBusy, is_locked, locked
from broadsheet.store.parts import conform_parts, list_parts, merge_schemas
from broadsheet.store.repair import make_current
from broadsheet.store.root import FORMAT_VERSION, find_root
from broadsheet.store.shards import shards_in

_REMOTE_READS = 16  # at once


def align_shards(out: Location) -> None:
    changed = True
    while changed:  # another run may have ended while this one held a shard
        stores = [out / shard.name for shard in shards_in(out)]
        found = list(in_order(_columns, stores, 1 if out.local else _REMOTE_READS))
        wanted = merge_schemas([schema for schema, _ in found if schema])
        behind = [
            store for store, (schema, old) in zip(stores, found) if schema and (old or schema != wanted)
        ]
        changed = any([_align(store, wanted) for store in behind])  # noqa: C419 (all of them, not the first)


def _columns(store: Location) -> tuple[pa.Schema | None, bool]:
    """Its pages' columns, if it has pages, and whether it has an earlier format."""
    root, parts = find_root(store), list_parts(store)
    return (parts[-1].schema(), root["format_version"] < FORMAT_VERSION) if root and parts else (None, False)


def _align(store: Location, wanted: pa.Schema) -> bool:
    if is_locked(store):
        return False
    with suppress(StoreBusy), locked(store):
        conform_parts(store, merge_schemas([wanted, make_current(store)]))
        return True
    return False
