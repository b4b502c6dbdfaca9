"""The catalog's columns, and a page's rows in them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from broadsheet.archive.source import Source, printable
from broadsheet.layout import CLASSES, KINDS, Layout, Region, Story

DONE, FAILED = "done", "failed"
INPUT_PREFIX = "input_"  # for metadata that is named like a column of ours
POINTS = pa.list_(pa.list_(pa.int32()))

SINCE_FORMAT_2 = {
    "model_hash": pa.string(),
    "orientation": pa.int32(),
    "sheet_polygon": POINTS,
    "lines": pa.int32(),
    "stories": pa.int32(),
    "file_stamp": pa.string(),
    **{f"text_{name}": pa.string() for name in ("source", "origin", "language", "error", "warnings")},
    "text_words": pa.int32(),
    "text_words_lost": pa.int32(),
}
PAGES = pa.schema(
    [
        *((name, pa.string()) for name in ("page_id", "source", "zarr_path", "status", "error")),
        *((name, pa.int64()) for name in ("width", "height")),
        *((f"share_{name}", pa.float64()) for name in CLASSES),
        *((name, pa.int32()) for name in ("regions", *(f"{kind}_regions" for kind in KINDS))),
        ("confidence", pa.float64()),
        ("stray_ink", pa.float64()),
        ("seconds", pa.float64()),
        ("warnings", pa.string()),
        ("source_page", pa.int32()),
        ("source_pages", pa.int32()),
        ("source_bytes", pa.int64()),
        ("source_stamp", pa.string()),
        *SINCE_FORMAT_2.items(),
    ]
)
REGIONS = pa.schema(
    [
        ("page_id", pa.string()),
        ("region_id", pa.int32()),
        ("kind", pa.string()),
        *((name, pa.int64()) for name in ("x0", "y0", "x1", "y1")),  # wide enough to multiply
        ("area", pa.float64()),
        ("polygon", POINTS),
        ("confidence", pa.float64()),
        ("order", pa.int32()),
        ("share", pa.float64()),
        ("role", pa.string()),
        ("story_id", pa.int32()),
    ]
)
STORIES = pa.schema(
    [
        ("page_id", pa.string()),
        ("story_id", pa.int32()),
        ("kind", pa.string()),
        *((name, pa.int64()) for name in ("x0", "y0", "x1", "y1")),
        ("share", pa.float64()),
        *((name, pa.int32()) for name in ("order", "regions", "lines")),
    ]
)
TABLES = {"pages": PAGES, "regions": REGIONS, "stories": STORIES}
DETAILS = ("regions", "stories")  # the tables with several rows a page; `pages` counts each by its name
_OWN_COLUMNS = frozenset(PAGES.names)
_REGION_FIELDS = [name for name in REGIONS.names if name not in ("page_id", "share")]
_STORY_FIELDS = ["story_id", "kind", "x0", "y0", "x1", "y1", "order"]


@dataclass(frozen=True)
class Record:
    """All that the catalog holds of one page. It is small, and is all that reaches the driver."""

    page: dict[str, Any]
    regions: bytes = b""  # an Arrow record batch
    stories: bytes = b""  # likewise
    unreachable: bool = False  # it failed, and not for anything known to be wrong with its file

    @property
    def failed(self) -> bool:
        return self.page["status"] == FAILED

    def batches(self, table: str) -> list[pa.RecordBatch]:
        """Its rows in one of DETAILS."""
        data = getattr(self, table)
        return [pa.ipc.read_record_batch(data, TABLES[table])] if data else []


def source_columns(source: Source, index: int, page_count: int | None) -> dict[str, Any]:
    """The columns that say which page this is."""
    return {
        "page_id": source.page_id(index, page_count),
        "source": printable(str(source.location)),
        "source_page": index + 1,
        "source_pages": page_count,
        "source_bytes": source.size,
        **metadata_of(source),
    }


def metadata_of(source: Source) -> dict[str, Any]:
    """The columns that change with a file's metadata. One that is named like ours gets a prefix."""
    return {
        "source_stamp": source.stamp,
        "file_stamp": source.file_stamp,
        **{INPUT_PREFIX * (key in _OWN_COLUMNS) + key: value for key, value in source.metadata.items()},
    }


def source_name(page_id: str, source_pages: int | None) -> str:
    """The name of the file that a page came from."""
    return page_id.rpartition("#")[0] if source_pages and source_pages > 1 else page_id


def failed_record(identity: dict[str, Any], error: str, seconds: float = 0) -> Record:
    return Record(identity | {"status": FAILED, "error": printable(error), "regions": 0, "seconds": seconds})


def done_record(known: dict[str, Any], layout: Layout) -> Record:
    """`known` holds the columns that the layout alone does not give."""
    kinds = [region.kind for region in layout.regions]
    page = known | {
        "status": DONE,
        "width": layout.width,
        "height": layout.height,
        **{
            f"share_{name}": np.count_nonzero(layout.mask == n) / layout.mask.size
            for n, name in enumerate(CLASSES)
        },
        "regions": len(kinds),
        **{f"{kind}_regions": kinds.count(kind) for kind in KINDS},
        "orientation": layout.orientation,
        "sheet_polygon": layout.sheet or None,
        "lines": len(layout.lines),
        "stories": len(layout.stories),
    }
    columns = {
        "page_id": [known["page_id"]] * len(kinds),
        **{name: [getattr(region, name) for region in layout.regions] for name in _REGION_FIELDS},
        "share": [region.area / (layout.width * layout.height) for region in layout.regions],
    }
    return Record(page, _serialized(columns, REGIONS), _story_rows(known["page_id"], layout))


def _story_rows(page_id: str, layout: Layout) -> bytes:
    stories, lines = layout.stories, Counter(line.region_id for line in layout.lines)
    regions: dict[int, Region] = {region.region_id: region for region in layout.regions}
    columns = {
        "page_id": [page_id] * len(stories),
        **{name: [getattr(story, name) for story in stories] for name in _STORY_FIELDS},
        "share": [
            sum(regions[number].area for number in story.region_ids) / (layout.width * layout.height)
            for story in stories
        ],
        "regions": [len(story.region_ids) for story in stories],
        "lines": [sum(lines[number] for number in story.region_ids) for story in stories],
    }
    return _serialized(columns, STORIES) if stories else b""


def _serialized(columns: dict[str, list[Any]], schema: pa.Schema) -> bytes:
    return pa.RecordBatch.from_pydict(columns, schema).serialize().to_pybytes()


def region_fields(row: dict[str, Any]) -> dict[str, Any]:
    """A Region's fields from its catalog row."""
    return {name: row[name] for name in _REGION_FIELDS} | {"polygon": tuple(map(tuple, row["polygon"]))}


def stories_of(rows: Iterable[Mapping[str, Any]], regions: Iterable[Region]) -> tuple[Story, ...]:
    """A page's stories in reading order, from its rows in `stories` and all its regions."""
    members: dict[int | None, list[int]] = {}
    for region in sorted(regions, key=lambda region: region.order):
        members.setdefault(region.story_id, []).append(region.region_id)
    return tuple(
        Story(
            **{name: row[name] for name in _STORY_FIELDS}, region_ids=tuple(members.get(row["story_id"], ()))
        )
        for row in sorted(rows, key=lambda row: row["order"])
    )
