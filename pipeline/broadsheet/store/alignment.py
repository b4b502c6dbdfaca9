"""Giving all the shards below OUT the same columns, so that one glob reads them as one table.

Each run does this after it has let go of its own shard. A shard that is busy is left to its holder,
who will look in turn, so the last to finish leaves them all alike.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from time import sleep

import pyarrow as pa

from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.store.lock import StoreBusy, is_locked, locked
from broadsheet.store.parts import conform_parts, list_parts, merge_schemas, requests_at_once
from broadsheet.store.repair import make_current
from broadsheet.store.root import FORMAT_VERSION, find_root
from broadsheet.store.shards import shards_in

_POLL_SECONDS = 2
_MOST_ROUNDS = 10


def align_shards(out: Location) -> None:
    """OUT's own lock is held meanwhile, which tells a shard's run that it has only to wait."""
    for _ in range(_MOST_ROUNDS):  # other runs may end while this one is at it
        stores = [out / shard.name for shard in shards_in(out)]
        found = list(in_order(_columns, stores, requests_at_once(out)))
        wanted = merge_schemas([schema for schema, _ in found if schema])
        behind = (
            store for store, (schema, old) in zip(stores, found) if schema and (old or schema != wanted)
        )
        if not (idle := [store for store in behind if not is_locked(store)]):
            return
        try:
            with locked(out):
                for store in idle:
                    with suppress(StoreBusy), locked(store):
                        conform_parts(store, merge_schemas([wanted, make_current(store)]))
        except StoreBusy:
            return


@contextmanager
def locked_shard(store: Location) -> Iterator[Callable[[], None]]:
    """As `locked`, but waiting for a run that holds the shard only to align it."""
    with ExitStack() as stack:
        try:
            still_locked = stack.enter_context(locked(store))
        except StoreBusy:
            while is_locked(store.parent) and is_locked(store):
                sleep(_POLL_SECONDS)
            still_locked = stack.enter_context(locked(store))
        yield still_locked


def _columns(store: Location) -> tuple[pa.Schema | None, bool]:
    """Its pages' columns, if it has pages, and whether it has an earlier format."""
    root, parts = find_root(store), list_parts(store)
    return (parts[-1].schema(), root["format_version"] < FORMAT_VERSION) if root and parts else (None, False)
