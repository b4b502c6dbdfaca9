"""Finding a few regions among many: a part's file is decoded no further than a query needs."""

from collections.abc import Callable, Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from broadsheet.errors import BroadsheetError
from broadsheet.store.parts import Part, conform
from broadsheet.store.records import REGIONS

_REPEATED = ("page_id", "kind")  # left as dictionaries until the rows are chosen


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
            parquet = pq.ParquetFile(stream, read_dictionary=_REPEATED, pre_buffer=False)
            for group in _groups_of(parquet.metadata, kinds):
                rows = parquet.read_row_group(group, tested, use_threads=False)
                for name in set(tested) - set(rows.schema.names):  # format 1 lacks some
                    rows = rows.append_column(name, pa.nulls(len(rows), REGIONS.field(name).type))
                if not len(places := pc.indices_nonzero(keeps(rows))):
                    continue
                rest = parquet.read_row_group(group, others, use_threads=False)
                rows = pa.table([*rows.columns, *rest.columns], [*rows.schema.names, *rest.schema.names])
                found.append(conform(rows.take(places), schema))
    except FileNotFoundError:
        pass
    except (pa.ArrowInvalid, OSError) as error:
        raise BroadsheetError(f"The catalog file {file} cannot be read: {error}") from error
    return pa.concat_tables(found) if found else schema.empty_table()


def _groups_of(footer: pq.FileMetaData, kinds: Collection[str]) -> list[int]:
    column = footer.schema.names.index("kind")

    def may_hold(group: pq.RowGroupMetaData) -> bool:
        known = group.column(column).statistics
        return not (known and known.has_min_max) or any(known.min <= kind <= known.max for kind in kinds)

    groups = map(footer.row_group, range(footer.num_row_groups))
    return [number for number, group in enumerate(groups) if group.num_rows and may_hold(group)]
