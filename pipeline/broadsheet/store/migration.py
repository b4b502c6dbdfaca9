"""Rows of format 1, as format 2 has them."""

import pyarrow as pa

from broadsheet.store.records import INPUT_PREFIX, PAGES, SINCE_FORMAT_2, TABLES


def is_format_1(table: str, schema: pa.Schema) -> bool:
    """Whether a catalog file with these columns was written in format 1."""
    return not set(TABLES[table].names) <= set(schema.names)


def current_schema(table: str, schema: pa.Schema) -> pa.Schema:
    """A catalog file's columns, as it is read."""
    return current_rows(table, schema.empty_table()).schema if is_format_1(table, schema) else schema


def current_rows(table: str, rows: pa.Table) -> pa.Table:
    """Format 1's rows with the new columns, as null. Metadata that had such a column's name gets a prefix."""
    columns = dict(zip(rows.schema.names, rows.columns))
    if TABLES[table] is PAGES:
        columns = {INPUT_PREFIX * (name in SINCE_FORMAT_2) + name: cells for name, cells in columns.items()}
    own = {column.name: pa.nulls(len(rows), column.type) for column in TABLES[table]}
    return pa.table(own | columns)
