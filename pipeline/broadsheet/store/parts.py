"""Catalog parts. A part is a pair of files of one name: some pages' rows, and their regions."""

from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import TEMPORARY, Location
from broadsheet.store.records import PAGES, REGIONS

_SUFFIX = ".parquet"
_SCHEMAS = {"pages": PAGES, "regions": REGIONS}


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
        """Rows of the `pages` or `regions` file; the filter and the columns are pushed down to Parquet.

        A run may replace or delete the file at any moment, so it is opened, or fetched, just once.
        With `schema`, the filter may name columns that this part lacks.
        """
        file = self.file(table)
        try:
            with pa.OSFile(file.path) if file.local else pa.BufferReader(file.read()) as stream:
                if where is None:
                    return pq.ParquetFile(stream).read(columns, use_threads=False)
                from pyarrow import dataset  # here, because it imports pandas

                fragment = dataset.ParquetFileFormat().make_fragment(stream)
                return fragment.to_table(schema=schema, columns=columns, filter=where, use_threads=False)
        except FileNotFoundError:
            schema = _SCHEMAS[table]
            return schema.empty_table().select(
                [name for name in columns or schema.names if name in schema.names]
            )
        except (pa.ArrowInvalid, OSError) as error:
            raise BroadsheetError(f"The catalog file {file} cannot be read: {error}") from error

    def footer(self, table: str) -> pq.FileMetaData | None:
        file = self.file(table)
        try:
            with file.explained("read"), file.fs.open(file.fs_path, "rb", cache_type="none") as stream:
                return pq.read_metadata(stream)
        except FileNotFoundError:
            return None

    def write(self, table: str, rows: pa.Table) -> None:
        sink = pa.BufferOutputStream()
        pq.write_table(rows, sink, compression="zstd")
        self.file(table).write(sink.getvalue().to_pybytes())

    def keep(self, pages: pa.Table) -> None:
        """Shrink the part to these pages. Their rows go first, so no page is ever without its regions."""
        if not pages.num_rows:
            self.file("pages").delete()
            self.file("regions").delete()
            return
        self.write("pages", pages)
        self.write("regions", self.read("regions", where=pc.field("page_id").isin(pages["page_id"])))


def list_parts(store: Location, table: str = "pages") -> list[Part]:
    names = (store / "catalog" / table).names()
    return [
        Part(store, name.removesuffix(_SUFFIX)) for name in names if name.endswith(_SUFFIX) and name[0] != "."
    ]


def repair(store: Location) -> pa.Schema:
    """Undo what a killed run left half written, and return the pages' columns.

    Regions are written before their pages, and pages are removed before their regions, so the only
    possible fault is regions that have no page.
    """
    for table in _SCHEMAS:
        folder = store / "catalog" / table
        for name in folder.names():
            if name.endswith(TEMPORARY):
                (folder / name).delete()
    schemas = {}
    for part in {*list_parts(store), *list_parts(store, "regions")}:
        pages, regions = part.read("pages"), part.footer("regions")
        expected, found = pc.sum(pages["regions"]).as_py(), regions.num_rows if regions else 0
        if expected is None or found > expected:
            part.keep(pages)
        elif found < expected:  # no run does this: the file was lost, so its pages are done again
            part.keep(pages.slice(0, 0))
        if expected is not None and found >= expected:
            schemas[part] = pages.schema
    schema = merge_schemas([PAGES, *(schemas[part] for part in sorted(schemas, key=lambda part: part.name))])
    for part in schemas:
        if schemas[part] != schema:
            part.write("pages", conform(part.read("pages"), schema))
    return schema


def merge_schemas(schemas: list[pa.Schema]) -> pa.Schema:
    """All the columns. One whose types disagree, or that has none yet, is text."""
    types: dict[str, set[pa.DataType]] = {}
    for schema in schemas:
        for column in schema:
            types.setdefault(column.name, set()).update({column.type} - {pa.null()})
    return pa.schema(
        [(name, kinds.pop() if len(kinds) == 1 else pa.string()) for name, kinds in types.items()]
    )


def conform(rows: pa.Table, schema: pa.Schema) -> pa.Table:
    columns = [
        rows[column.name].cast(column.type)
        if column.name in rows.schema.names
        else pa.nulls(len(rows), column.type)
        for column in schema
    ]
    return pa.table(columns, schema)
