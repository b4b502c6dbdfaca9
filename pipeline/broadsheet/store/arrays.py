"""A page's mask and labels, as Zarr arrays of one chunk each."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location
from broadsheet.layout import Layout
from broadsheet.store.paths import zarr_path
from broadsheet.store.root import group_metadata

_ARRAY_FILES = ("zarr.json", "0.0")
GROUP_FILES = ("zarr.json", *(f"{name}/{file}" for name in ("mask", "labels") for file in _ARRAY_FILES))
_ZSTD_LEVEL = 3  # its default


def write_arrays(store: Location, page_id: str, layout: Layout) -> str:
    """Write the page's group, and return its path."""
    (store / zarr_path(page_id)).write_all(encode_arrays(page_id, layout))
    return zarr_path(page_id)


def encode_arrays(page_id: str, layout: Layout) -> dict[str, bytes]:
    """The five objects of the page's group."""
    rows, columns = layout.mask.shape
    scale = {"scale": layout.scale, "scale_x": layout.width / columns, "scale_y": layout.height / rows}
    files = {
        "zarr.json": group_metadata({"page_id": page_id, "width": layout.width, "height": layout.height})
    }
    for name, values in (("mask", layout.mask), ("labels", layout.labels)):
        files |= {f"{name}/{key}": data for key, data in _encode(values, scale).items()}
    return files


def _encode(values: np.ndarray, attributes: dict[str, Any]) -> dict[str, bytes]:
    """The objects that `zarr` would write, at a quarter of its cost and without importing it."""
    metadata = {
        "zarr_format": 3,
        "node_type": "array",
        "shape": values.shape,
        "data_type": values.dtype.name,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": values.shape}},
        "chunk_key_encoding": {"name": "v2", "configuration": {"separator": "."}},  # no folders below
        "fill_value": 0,
        "codecs": [
            {"name": "bytes", "configuration": {"endian": "little"}},
            {"name": "zstd", "configuration": {"level": _ZSTD_LEVEL, "checksum": False}},
        ],
        "attributes": attributes,
        "dimension_names": ["y", "x"],
    }
    cells = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
    chunk = pa.Codec("zstd", _ZSTD_LEVEL).compress(cells.data, asbytes=True)
    # An empty page's chunk is written too, so that a missing chunk always means damage.
    return dict(zip(_ARRAY_FILES, (json.dumps(metadata, indent=1).encode(), chunk)))


def read_array(store: Location, path: str, name: str) -> np.ndarray:
    import zarr
    from zarr.core.buffer.cpu import Buffer

    array = store / path / name
    try:
        objects: dict[str, Any] = {key: Buffer.from_bytes((array / key).read()) for key in _ARRAY_FILES}
    except FileNotFoundError:
        raise BroadsheetError(f"The store is damaged: {array} is missing or incomplete.") from None
    return np.asarray(zarr.open_array(zarr.storage.MemoryStore(objects), mode="r", zarr_format=3)[...])
