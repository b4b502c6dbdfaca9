"""Where a page's own objects lie, relative to OUT."""

import hashlib


def zarr_path(page_id: str) -> str:
    return "pages/" + hashlib.blake2b(page_id.encode(), digest_size=12).hexdigest()


def lines_path(group: str) -> str:
    """`group` is the page's `zarr_path`, which may begin with its shard."""
    return _beside(group, "lines")


def words_path(group: str) -> str:
    """`group` is as for `lines_path`."""
    return _beside(group, "words")


def _beside(group: str, table: str) -> str:
    shard, _, key = group.rpartition("pages/")
    return f"{shard}{table}/{key}.parquet"
