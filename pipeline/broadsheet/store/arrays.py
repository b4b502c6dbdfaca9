"""A page's mask and labels, as Zarr arrays of one chunk each."""

import hashlib
from contextlib import suppress
from typing import Any

import numpy as np

from broadsheet.errors import BroadsheetError
from broadsheet.layout import Layout
from broadsheet.storage import Location
from broadsheet.store.root import group_metadata

_ARRAY_FILES = ("zarr.json", "0.0")


def zarr_path(page_id: str) -> str:
    return "pages/" + hashlib.blake2b(page_id.encode(), digest_size=12).hexdigest()


def write_arrays(store: Location, page_id: str, layout: Layout) -> str:
    """Write the page's five objects in one go, and return its group's path. Writing twice is harmless."""
    rows, columns = layout.mask.shape
    scale = {"scale": layout.scale, "scale_x": layout.width / columns, "scale_y": layout.height / rows}
    files = {
        "zarr.json": group_metadata({"page_id": page_id, "width": layout.width, "height": layout.height})
    }
    for name, values in (("mask", layout.mask), ("labels", layout.labels)):
        files |= {f"{name}/{key}": data for key, data in _encode(values, scale).items()}
    (store / zarr_path(page_id)).write_all(files)
    return zarr_path(page_id)


def _encode(values: np.ndarray, attributes: dict[str, Any]) -> dict[str, bytes]:
    import zarr  # here, because it is slow to import and the driver never needs it

    objects: dict[str, Any] = {}
    zarr.create_array(
        zarr.storage.MemoryStore(objects),
        data=values,
        chunks=values.shape,
        attributes=attributes,
        dimension_names=("y", "x"),
        chunk_key_encoding={"name": "v2", "separator": "."},  # no folders below the array
        config={"write_empty_chunks": True},  # so that a missing chunk always means damage
    )
    return {key: objects[key].to_bytes() for key in _ARRAY_FILES}


def read_array(store: Location, path: str, name: str) -> np.ndarray:
    import zarr
    from zarr.core.buffer.cpu import Buffer

    array = store / path / name
    try:
        objects: dict[str, Any] = {key: Buffer.from_bytes((array / key).read()) for key in _ARRAY_FILES}
    except FileNotFoundError:
        raise BroadsheetError(f"The store is damaged: {array} is missing or incomplete.") from None
    return np.asarray(zarr.open_array(zarr.storage.MemoryStore(objects), mode="r", zarr_format=3)[...])


def delete_arrays(store: Location, path: str) -> None:
    group = store / path
    with suppress(FileNotFoundError), group.explained("delete"):
        group.fs.rm(group.fs_path, recursive=True)
