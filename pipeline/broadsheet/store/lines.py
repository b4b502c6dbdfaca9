"""A page's lines, as one Parquet object that its worker writes."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location
from broadsheet.layout import Layout, Line, Points
from broadsheet.store.paths import lines_path
from broadsheet.store.records import POINTS

LINES = pa.schema(
    [
        ("page_id", pa.string()),
        *((name, pa.int32()) for name in ("line_id", "region_id", "story_id")),
        *((name, POINTS) for name in ("polygon", "baseline")),
    ]
)


def encode_lines(page_id: str, layout: Layout) -> bytes:
    """A page without lines has the object too, so that a missing one always means damage."""
    story_of = {region.region_id: region.story_id for region in layout.regions}
    lines = layout.lines
    columns = [
        [page_id] * len(lines),
        [line.line_id for line in lines],
        [line.region_id for line in lines],
        [story_of[line.region_id] for line in lines],
        _point_lists([line.polygon for line in lines]),
        _point_lists([line.baseline for line in lines]),
    ]
    sink = pa.BufferOutputStream()
    pq.write_table(
        pa.table(columns, LINES), sink, compression="zstd", use_dictionary=["page_id"], store_schema=False
    )
    return sink.getvalue().to_pybytes()


def read_lines(store: Location, page: Mapping[str, Any]) -> tuple[Line, ...]:
    """The lines of the page with this catalog row, in reading order.

    The row needs `zarr_path` and `lines`. A failed page has none, nor has one that format 1 stored.
    """
    if not page["lines"]:
        return ()
    file = store / lines_path(page["zarr_path"])
    try:
        rows = pq.ParquetFile(pa.BufferReader(file.read())).read(use_threads=False).to_pydict()
    except (FileNotFoundError, pa.ArrowInvalid):
        raise BroadsheetError(f"The store is damaged: {file} is missing or incomplete.") from None
    polygons, baselines = ([tuple(map(tuple, points)) for points in rows[name]] for name in LINES.names[-2:])
    return tuple(map(Line, rows["line_id"], rows["region_id"], polygons, baselines))


def _point_lists(shapes: Sequence[Points]) -> pa.Array:
    """As `pa.array(shapes, POINTS)`, in a fraction of its time."""
    ends = np.cumsum([0, *map(len, shapes)], dtype=np.int32)
    values = np.fromiter(chain.from_iterable(chain.from_iterable(shapes)), np.int32, 2 * ends[-1])
    points = pa.ListArray.from_arrays(np.arange(0, len(values) + 1, 2, dtype=np.int32), values)
    return pa.ListArray.from_arrays(ends, points)
