"""Catalog parts. A part is three files of one name: some pages' rows, their regions and their stories."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location
from broadsheet.files.rewriting import remove, rewrite
from broadsheet.process.parallel import in_order
from broadsheet.store.migration import current_rows, current_schema, is_format_1
from broadsheet.store.records import DETAILS, TABLES
from broadsheet.store.words import keep_text

_SUFFIX = ".parquet"
_FOOTER_BYTES = 1 << 16
_REMOTE_REQUESTS = 8  # at once


@dataclass(frozen=True)
class Part:
    store: Location
    name: str
    shard: str = ""  # set when it is read as part of the folder above its store

    def file(self, table: str) -> Location:
        return self.store / f"catalog/{table}/{self.name}{_SUFFIX}"

    def read(
        self,
        table: str,
        columns: list[str] | None = None,
        where: pc.Expression | None = None,
        schema: pa.Schema | None = None,
    ) -> pa.Table:
        """Rows of one of TABLES, in today's format; the filter and the columns are pushed down to Parquet.

        A run may replace or delete the file at any moment, so it is opened, or fetched, just once.
        With `schema`, the filter may name columns that this part lacks.
        """
        file = self.file(table)
        try:
            with pa.OSFile(file.path) if file.local else pa.BufferReader(file.read()) as stream:
                parquet = pq.ParquetFile(stream)
                if is_format_1(table, parquet.schema_arrow):
                    return _chosen(
                        current_rows(table, parquet.read(use_threads=False)), columns, where, schema
                    )
                if where is None:
                    return parquet.read(columns, use_threads=False)
                from pyarrow import dataset  # here, because it imports pandas

                fragment = dataset.ParquetFileFormat().make_fragment(stream)
                return fragment.to_table(schema=schema, columns=columns, filter=where, use_threads=False)
        except FileNotFoundError:
            return _chosen(TABLES[table].empty_table(), columns, None, schema)
        except (pa.ArrowInvalid, OSError) as error:
            raise BroadsheetError(f"The catalog file {file} cannot be read: {error}") from error

    def schema(self, table: str = "pages") -> pa.Schema | None:
        """The columns that `read` gives, or None if the file has gone."""
        footer = self.footer(table)
        return current_schema(table, footer.schema.to_arrow_schema()) if footer else None

    def footer(self, table: str) -> pq.FileMetaData | None:
        file = self.file(table)
        try:
            with file.explained("read"), pa.OSFile(file.path) if file.local else _tail(file) as stream:
                return pq.read_metadata(stream)
        except FileNotFoundError:
            return None

    def write(self, table: str, rows: pa.Table) -> None:
        sink = pa.BufferOutputStream()
        # A row group for each kind of region lets a query for pictures skip the polygons of all the text.
        kinds = pc.unique(rows["kind"]) if table == "regions" else []
        with pq.ParquetWriter(sink, rows.schema, compression="zstd") as writer:
            for group in [rows.filter(pc.equal(rows["kind"], kind)) for kind in kinds] or [rows]:
                writer.write_table(group)
        rewrite(self.file(table), sink.getvalue().to_pybytes())

    def keep(self, pages: pa.Table) -> None:
        """Shrink the part to these pages. Their rows go first, so no page is ever without its regions."""
        keep_text(self, pages["page_id"])
        if not pages.num_rows:
            for table in ("pages", *DETAILS):
                remove(self.file(table))
            return
        self.write("pages", pages)
        for table in DETAILS:
            self.write(table, self.read(table, where=pc.field("page_id").isin(pages["page_id"])))


def _tail(file: Location) -> pa.BufferReader:
    """Bytes that hold the footer, from one request, since the file may be replaced between two."""
    data = file.tail(_FOOTER_BYTES)
    whole = int.from_bytes(data[-8:-4], "little") + 12 <= len(data)  # with its length, and both magic numbers
    return pa.BufferReader(data if whole else file.read())


def _chosen(
    rows: pa.Table, columns: list[str] | None, where: pc.Expression | None, schema: pa.Schema | None
) -> pa.Table:
    rows = rows if schema is None else conform(rows, schema)
    rows = rows if where is None else rows.filter(where)
    return rows.select([name for name in columns or rows.schema.names if name in rows.schema.names])


def list_parts(store: Location, table: str = "pages") -> list[Part]:
    names = (store / "catalog" / table).names()
    return [
        Part(store, name.removesuffix(_SUFFIX)) for name in names if name.endswith(_SUFFIX) and name[0] != "."
    ]


def requests_at_once(store: Location) -> int:
    """For work on every part, of which a large store has thousands."""
    return 1 if store.local else _REMOTE_REQUESTS


def conform_parts(store: Location, schema: pa.Schema) -> None:
    """Give the pages of every part these columns."""

    def conform_part(part: Part) -> None:
        if (pages := part.read("pages")).schema != schema:
            part.write("pages", conform(pages, schema))

    list(in_order(conform_part, list_parts(store), requests_at_once(store)))


def merge_schemas(schemas: list[pa.Schema]) -> pa.Schema:
    """All the columns. One whose types disagree, or that has none yet, is text."""
    types: dict[str, list[pa.DataType]] = {}  # not sets: equal list types may hash differently
    for schema in schemas:
        for column in schema:
            kinds = types.setdefault(column.name, [])
            if column.type not in (pa.null(), *kinds):
                kinds.append(column.type)
    return pa.schema([(name, kinds[0] if len(kinds) == 1 else pa.string()) for name, kinds in types.items()])


def conform(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    columns = [
        rows[column.name].cast(column.type)
        if column.name in rows.schema.names
        else pa.nulls(len(rows), column.type)
        for column in schema
    ]
    return pa.table(columns, schema)
