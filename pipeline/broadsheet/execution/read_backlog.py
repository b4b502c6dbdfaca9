"""The pages that are still to be read. Only one catalog part's regions are in memory at a time."""

from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.execution.read_tasks import ReadJob, ReadWork
from broadsheet.store.parts import Part, conform
from broadsheet.store.query import Query
from broadsheet.store.reader import Catalog
from broadsheet.store.records import DONE, REGIONS, STORIES
from broadsheet.store.words import NO_TEXT
from broadsheet.store.words_writer import begin_part

_STATE = ["page_id", "status", "source", "text_source", "text_language", "text_error"]
_SOURCE = ["source_page", "source_pages", "source_bytes", "source_stamp"]
_LAYOUT = ["zarr_path", "width", "height", "orientation", "lines"]


class ReadBacklog:
    listed = True

    def __init__(self, catalog: Catalog, query: Query, job: ReadJob, again: bool, retry_failed: bool) -> None:
        self._query, self._job, self._again, self._retry_failed = query, job, again, retry_failed
        self.total = self.skipped = self.failed_before = self._taken = 0
        self.remote = not catalog.store.local  # or some of the archive is
        self.parts: dict[tuple[str, str], Part] = {}  # that have work, by shard and name
        for part, pages in catalog.each_part(lambda part: (part, self._pages(part, _STATE))):
            left = [row for row in pages if not self._is_due(row)]
            failed = sum(row["text_source"] is None for row in left)
            self.total += len(pages) - len(left)
            self.skipped += len(left) - failed
            self.failed_before += failed
            if len(left) < len(pages):
                self.parts[part.shard, part.name] = part
                self.remote |= "://" in str(job.sources.moved_to or pages[0]["source"])
        self._works = (work for part in self.parts.values() for work in self._works_of(part))

    @property
    def empty(self) -> bool:
        return self._taken == self.total

    def take(self, count: int) -> list[ReadWork]:
        works = list(islice(self._works, count))
        self._taken += len(works)
        if len(works) < count:
            self.total = self._taken
        return works

    def _pages(self, part: Part, columns: list[str]) -> list[dict]:
        return [row for row in self._query.pages(part, columns).to_pylist() if row["status"] == DONE]

    def _is_due(self, row: dict) -> bool:
        """A page without text is looked at each time, since its OCR or the engine may have come."""
        source, job = row["text_source"], self._job
        if source is None:
            return row["text_error"] is None or self._retry_failed or self._again
        if source == NO_TEXT or self._again:
            return True
        if source == "tesseract":
            return job.ocr != "never" and job.language not in (None, row["text_language"])
        return job.ocr == "always"

    def _works_of(self, part: Part) -> Iterator[ReadWork]:
        rows = [row for row in self._pages(part, _STATE + _SOURCE + _LAYOUT) if self._is_due(row)]
        begin_part(part)
        regions, stories = _ByPage(part.read("regions"), REGIONS), _ByPage(part.read("stories"), STORIES)
        for row in sorted(
            rows, key=lambda row: (row["source"], row["source_page"])
        ):  # a file is fetched once
            yield ReadWork(row, (part.shard, part.name), regions[row["page_id"]], stories[row["page_id"]])


class _ByPage:
    """Each page's rows of a table, as a serialized record batch."""

    def __init__(self, rows: pa.Table, schema: pa.Schema) -> None:
        batches = conform(rows, schema).sort_by("page_id").combine_chunks().to_batches()
        self._rows = batches[0] if batches else pa.RecordBatch.from_pylist([], schema)
        self._spans, start = {}, 0
        for entry in pc.value_counts(self._rows["page_id"]).to_pylist():
            self._spans[entry["values"]] = start, entry["counts"]
            start += entry["counts"]

    def __getitem__(self, page_id: str) -> bytes:
        return self._rows.slice(*self._spans.get(page_id, (0, 0))).serialize().to_pybytes()
