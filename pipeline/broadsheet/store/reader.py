"""Reading the catalog of a store, or of all its shards, one part at a time. Safe while a run is writing."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import pyarrow as pa

from broadsheet.errors import BroadsheetError, UsageError
from broadsheet.files.location import Location
from broadsheet.process.parallel import in_order
from broadsheet.store.parts import Part, list_parts, merge_schemas
from broadsheet.store.records import PAGES
from broadsheet.store.root import differences, find_root
from broadsheet.store.shards import shards_in

Item = TypeVar("Item")
Result = TypeVar("Result")

_LOCAL_READS, _REMOTE_READS = 4, 8  # at once


class Catalog:
    def __init__(self, store: Location) -> None:
        self.store = store
        root = find_root(store)
        self.sharded = root is None
        shards = shards_in(store) if self.sharded else []
        roots = list(filter(None, [root, *self._each(lambda shard: find_root(store / shard.name), shards)]))
        if not roots:
            raise UsageError(f"{store} is not a Broadsheet store. Give the OUT of a run.")
        if len({shard.count for shard in shards}) > 1 or any(differences(roots[0], one) for one in roots[1:]):
            raise BroadsheetError(
                f"The shards in {store} come from different splits, methods, settings or models."
            )
        self.attributes: dict[str, Any] = roots[0]

    def parts(self) -> list[Part]:
        return [part for parts in self._parts_by_store() for part in parts]

    def schema(self) -> pa.Schema:
        """The pages' columns, of all shards. All of a store's parts have the same, so one footer tells."""

        def newest(parts: list[Part]) -> pa.Schema | None:
            return next(filter(None, (part.schema() for part in reversed(parts))), None)  # one may have gone

        return merge_schemas([PAGES, *filter(None, self._each(newest, self._parts_by_store()))])

    def each_part(self, read: Callable[[Part], Result]) -> Iterator[Result]:
        """In the parts' order, though several are read at once."""
        return self._each(read, self.parts())

    def _parts_by_store(self) -> Iterable[list[Part]]:
        if not self.sharded:
            return [list_parts(self.store)]
        names = [shard.name for shard in shards_in(self.store)]
        return self._each(
            lambda name: [replace(part, shard=name) for part in list_parts(self.store / name)], names
        )

    def _each(self, function: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        return in_order(
            function, items, min(os.cpu_count() or 1, _LOCAL_READS) if self.store.local else _REMOTE_READS
        )
