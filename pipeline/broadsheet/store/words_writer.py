"""Marking pages as read. Only the driver does, and only after their words are written."""

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.files.location import TEMPORARY, Location
from broadsheet.store.parts import Part
from broadsheet.store.words import TEXTS, TEXTS_FOLDER, read_texts, texts_file, write_texts
from broadsheet.store.writer import FLUSH_SECONDS

_BUSY_SHARE = 0.05  # of the time, at most, goes to rewriting parts
_MOST_WAITING = 2000  # pages


@dataclass(frozen=True)
class TextRecord:
    """What reaches the driver of a page that was read."""

    columns: dict[str, Any]  # to set in its row of the catalog
    texts: bytes | None = None  # from `packed`; None leaves its texts as they are


def sweep(store: Location) -> None:
    """Remove what a killed `read` left half written. The store's lock is held."""
    for name in (store / TEXTS_FOLDER).names() if store.local else ():
        if name.endswith(TEMPORARY):
            (store / TEXTS_FOLDER / name).delete()


def begin_part(part: Part) -> None:
    """Comes before any of the part's words are written: see `keep_text`."""
    if part.footer("texts") is None:
        write_texts(part, TEXTS.empty_table())


class TextWriter:
    def __init__(self, still_locked: Callable[[Location], None]) -> None:
        self._still_locked = still_locked
        self._waiting: dict[Part, dict[str, TextRecord]] = defaultdict(dict)
        self._next = time.monotonic() + FLUSH_SECONDS[0]

    def add(self, part: Part, page_id: str, record: TextRecord) -> None:
        self._waiting[part][page_id] = record

    @property
    def due(self) -> bool:
        waiting = sum(map(len, self._waiting.values()))
        return waiting >= _MOST_WAITING or (waiting > 0 and time.monotonic() >= self._next)

    def flush(self) -> None:
        """Safe to repeat after any failure."""
        started = time.monotonic()
        for part, records in list(self._waiting.items()):
            self._still_locked(part.store)
            _write_texts(part, {page: r.texts for page, r in records.items() if r.texts is not None})
            part.write("pages", _marked(part.read("pages"), records))  # last: this is what makes a page read
            del self._waiting[part]
        now = time.monotonic()
        self._next = now + min(max(FLUSH_SECONDS[0], (now - started) / _BUSY_SHARE), FLUSH_SECONDS[1])


def _write_texts(part: Part, new: dict[str, bytes]) -> None:
    if not new:
        return
    old = read_texts(texts_file(part)) or TEXTS.empty_table()
    others = old.filter(pc.invert(pc.is_in(old["page_id"], pa.array(new, pa.string()))))
    added = pa.Table.from_batches([pa.ipc.read_record_batch(batch, TEXTS) for batch in new.values()], TEXTS)
    write_texts(part, pa.concat_tables([others, added]).sort_by("page_id"))


def _marked(pages: pa.Table, records: dict[str, TextRecord]) -> pa.Table:
    changes = [records[page].columns if page in records else {} for page in pages["page_id"].to_pylist()]
    for name in {name for record in records.values() for name in record.columns}:
        values = [change.get(name, old) for change, old in zip(changes, pages[name].to_pylist())]
        pages = pages.set_column(pages.schema.get_field_index(name), name, pa.array(values, pages[name].type))
    return pages
