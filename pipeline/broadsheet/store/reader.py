"""Reading the catalog, one part at a time. Safe while a run is writing."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import pyarrow as pa

from broadsheet.errors import UsageError
from broadsheet.parallel import in_order
from broadsheet.storage import Location
from broadsheet.store.parts import Part, list_parts, merge_schemas
from broadsheet.store.records import PAGES
from broadsheet.store.root import find_root

Result = TypeVar("Result")

_REMOTE_READS = 8  # at once


class Catalog:
    def __init__(self, store: Location) -> None:
        attributes = find_root(store)
        if attributes is None:
            raise UsageError(f"{store} is not a Broadsheet store. Give the OUT of a run.")
        self.store = store
        self.attributes: dict[str, Any] = attributes

    def parts(self) -> list[Part]:
        return list_parts(self.store)

    def schema(self) -> pa.Schema:
        """The pages' columns. All parts have the same, so one footer tells."""
        footers = (part.footer("pages") for part in self.parts()[-1:])
        return merge_schemas([PAGES, *(footer.schema.to_arrow_schema() for footer in footers if footer)])

    def each_part(self, read: Callable[[Part], Result]) -> Iterator[Result]:
        return in_order(read, self.parts(), 1 if self.store.local else _REMOTE_READS)
