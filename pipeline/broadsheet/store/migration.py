"""The rows and attributes of format 1, as format 2 has them."""

from typing import Any

import pyarrow as pa

from broadsheet.store.records import INPUT_PREFIX, PAGES, SINCE_FORMAT_2, TABLES

_FORMAT_1_SETTINGS = {"block_size": None, "direction": "ltr", "orient": True}
# Format 1 did not record whether its model was the shipped one. These are those of 0.1.0 and 0.2.0.
_FORMAT_1_MODELS = {
    "refined": "3c7d9888aa0467be619b9b7b3313dd174266b4f557d2059bc91955ed4c52e3c4",
    "passing-window": "4f921f27029f8095a0a06cf6e6ef77ae9c266b0b3ecfd8e41519b3b4eed1e085",
    "xy-cut": "0f4877633cd13f0b9202455fa141a9b9a83cdf8dfb160ac990ffb6e9b5ffdf89",
    "rlsa": "fbf679a6763cffc2a8b5e5554dcf353a824f69f933d4550b9d62bec9a747a0c4",
    "dct-tree": "81f4bdeaed026b8d10dbd5b3153c7c0d7cdfc75b050974a0cb6b174a621cbbce",
    "dct-bayes": "92d4dbd84f2556d1b40801f87c63269716a0a9c842be26303ec5c3e76bca4bb2",
}


def current_attributes(root: dict[str, Any]) -> dict[str, Any]:
    """A root group's attributes with the new ones filled in. `format_version` stays what it is."""
    shipped = root.get("model_hash", "") == _FORMAT_1_MODELS.get(root["method"])
    return root | {
        "settings": _FORMAT_1_SETTINGS | root.get("settings", {}),
        "shipped_model": root.get("shipped_model", shipped),
    }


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
