"""The catalog's columns, and a page's rows in them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from broadsheet.archive.source import Source, printable
from broadsheet.layout import CLASSES, KINDS, Layout

DONE, FAILED = "done", "failed"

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
    ]
)
REGIONS = pa.schema(
    [
        ("page_id", pa.string()),
        ("region_id", pa.int32()),
        ("kind", pa.string()),
        *((name, pa.int64()) for name in ("x0", "y0", "x1", "y1")),  # wide enough to multiply
        ("area", pa.float64()),
        ("polygon", pa.list_(pa.list_(pa.int32()))),
        ("confidence", pa.float64()),
        ("order", pa.int32()),
        ("share", pa.float64()),
    ]
)
_OWN_COLUMNS = frozenset(PAGES.names)
_REGION_FIELDS = REGIONS.names[1:-1]


@dataclass(frozen=True)
class Record:
    """All that the catalog holds of one page. It is small, and is all that reaches the driver."""

    page: dict[str, Any]
    regions: bytes = b""  # an Arrow record batch

    @property
    def failed(self) -> bool:
        return self.page["status"] == FAILED

    def region_batch(self) -> pa.RecordBatch:
        return pa.ipc.read_record_batch(self.regions, REGIONS)


def source_columns(source: Source, index: int, page_count: int | None) -> dict[str, Any]:
    """The columns that say which page this is. Metadata named like a column of ours gets a prefix."""
    return {
        "page_id": source.page_id(index, page_count),
        "source": printable(str(source.location)),
        "source_page": index + 1,
        "source_pages": page_count,
        "source_bytes": source.size,
        "source_stamp": source.stamp,
        **{(f"input_{key}" if key in _OWN_COLUMNS else key): value for key, value in source.metadata.items()},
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
    }
    columns = {
        "page_id": [known["page_id"]] * len(kinds),
        **{name: [getattr(region, name) for region in layout.regions] for name in _REGION_FIELDS},
        "share": [region.area / (layout.width * layout.height) for region in layout.regions],
    }
    return Record(page, pa.RecordBatch.from_pydict(columns, REGIONS).serialize().to_pybytes())


def region_fields(row: dict[str, Any]) -> dict[str, Any]:
    """A Region's fields from its catalog row."""
    return {name: row[name] for name in _REGION_FIELDS} | {"polygon": tuple(map(tuple, row["polygon"]))}
