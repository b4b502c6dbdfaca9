"""The catalog as Dask DataFrames."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pyarrow as pa

from broadsheet.store.parts import Part

if TYPE_CHECKING:
    import dask.dataframe as dd
    import pandas as pd


def dask_frame(
    parts: list[Part], read: Callable[[Part, list[str] | None], pa.Table], schema: pa.Schema
) -> "dd.DataFrame":
    """A partition for each part. Dask passes `columns`, so only those that are used are read."""
    import dask
    import dask.dataframe as dd

    empty = schema.empty_table().to_pandas()

    def partition(part: Part | None, columns: list[str] | None = None) -> "pd.DataFrame":
        rows = empty if part is None else read(part, columns or None).to_pandas()
        return rows if columns is None else rows[columns]

    with dask.config.set({"dataframe.convert-string": False}):  # it would turn polygons into text
        return dd.from_map(partition, parts or [None], meta=empty, label="catalog", enforce_metadata=False)
