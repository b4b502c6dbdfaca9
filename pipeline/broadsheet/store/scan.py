"""Finding a few regions among many: a part's file is decoded no further than a query needs."""

from collections.abc import Callable, Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from broadsheet.errors import BroadsheetError
from broadsheet.store.parts import Part
from broadsheet.store.records import REGIONS

_REPEATED = ("page_id", "kind", "role")  # left as dictionaries until the rows are chosen


def scan_regions(
    part: Part,
    columns: Sequence[str],
    kinds: Collection[str],
    tested: Sequence[str],
    keeps: Callable[[pa.Table], pa.ChunkedArray],
) -> pa.Table:
    """The `columns` of the regions that `keeps` wants, which sees their `tested` columns.

    A row group that has none of the `kinds` is passed over. In one that has no such region, no other
    column is decoded; polygons alone cost as much as all the rest.
    """
    file, schema = part.file("regions"), pa.schema(map(REGIONS.field, columns))
    others, found = [name for name in columns if name not in tested], []
    try:
        # A run may replace the file at any moment, so it is opened, or fetched, just once.
        with pa.OSFile(file.path) if file.local else pa.BufferReader(file.read()) as stream:
            footer = pq.read_metadata(stream)
            stored = footer.schema.names
            repeated = [name for name in _REPEATED if name in stored]
            parquet = pq.ParquetFile(stream, metadata=footer, read_dictionary=repeated, pre_buffer=False)
            for group in _groups_of(footer, stored.index("kind"), kinds):
                rows = parquet.read_row_group(group, tested, use_threads=False)
                for name in set(tested) - set(stored):  # format 1 lacks some
                    rows = rows.append_column(name, pa.nulls(len(rows), REGIONS.field(name).type))
                if not len(places := pc.indices_nonzero(keeps(rows))):
                    continue
                rest = parquet.read_row_group(group, others, use_threads=False)
                cells = dict(zip(rows.column_names + rest.column_names, rows.columns + rest.columns))
                found.append(pa.Table.from_arrays([_taken(cells, f, places) for f in schema], schema=schema))
    except FileNotFoundError:
        pass
    except (pa.ArrowInvalid, OSError) as error:
        raise BroadsheetError(f"The catalog file {file} cannot be read: {error}") from error
    return pa.concat_tables(found) if found else schema.empty_table()


def _taken(cells: dict[str, pa.ChunkedArray], column: pa.Field, places: pa.Array) -> pa.Array:
    if column.name not in cells:
        return pa.nulls(len(places), column.type)
    taken = pc.call_function("take", [cells[column.name], places])
    return taken if taken.type == column.type else taken.cast(column.type)


def _groups_of(footer: pq.FileMetaData, column: int, kinds: Collection[str]) -> list[int]:
    def may_hold(group: pq.RowGroupMetaData) -> bool:
        known = group.column(column).statistics
        return not (known and known.has_min_max) or any(known.min <= kind <= known.max for kind in kinds)

    groups = map(footer.row_group, range(footer.num_row_groups))
    return [number for number, group in enumerate(groups) if group.num_rows and may_hold(group)]
