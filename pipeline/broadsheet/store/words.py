"""How words and text lie in a store.

    words/<hash>.parquet            a page's words, written by the worker that read it
    catalog/texts/<part>.parquet    the text of each story of the pages in the catalog part of that name

A page counts as read once its row in the catalog has a `text_source`. That is written last, and taken
away first.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from broadsheet.errors import BroadsheetError
from broadsheet.files.location import Location
from broadsheet.files.rewriting import remove, rewrite
from broadsheet.process.parallel import in_order
from broadsheet.store.paths import words_path
from broadsheet.text.page import PageText, Passage, Word

if TYPE_CHECKING:
    from broadsheet.store.parts import Part

NO_TEXT = "none"  # the `text_source` of a page that came without text and was not given any
TEXT_COLUMNS = (
    "text_source",
    "text_origin",
    "text_language",
    "text_error",
    "text_warnings",
    "text_words",
    "text_words_lost",
)
WORDS = pa.schema(
    [
        ("page_id", pa.string()),
        ("word_id", pa.int32()),
        ("text", pa.string()),
        *((name, pa.int64()) for name in ("x0", "y0", "x1", "y1")),
        ("confidence", pa.float64()),
        *((name, pa.int32()) for name in ("story_id", "region_id", "line_id", "row")),
        ("running", pa.string()),
        ("broken", pa.bool_()),
    ]
)
TEXTS = pa.schema(
    [
        ("page_id", pa.string()),
        *((name, pa.int32()) for name in ("story_id", "region_id")),
        *((name, pa.string()) for name in ("kind", "headline", "text")),
    ]
)
TEXTS_FOLDER = "catalog/texts"
_WORD_FIELDS = [field.name for field in fields(Word)]
_GROUP_ROWS = 200  # a hit's text is fetched by its row group
_REMOTE_DELETES = 16  # at once


def write_words(store: Location, zarr_path: str, page_id: str, text: PageText) -> None:
    catalog = store / f"{zarr_path.rpartition('pages/')[0]}catalog"  # where a repair finds what a kill leaves
    columns = {name: [getattr(word, name) for word in text.words] for name in _WORD_FIELDS}
    count = len(text.words)
    rows = pa.table({"page_id": [page_id] * count, "word_id": range(1, count + 1), **columns}, WORDS)
    (store / words_path(zarr_path)).write(_encoded(rows), via=catalog)


def read_text(store: Location, info: dict[str, Any]) -> PageText | None:
    """The words of the page whose catalog row is `info`; None if it has not been read."""
    if info.get("text_source") is None:
        return None
    if not info["text_words"]:
        return PageText(())
    file = store / words_path(info["zarr_path"])
    try:
        rows = pq.ParquetFile(pa.BufferReader(file.read())).read(_WORD_FIELDS, use_threads=False)
    except (FileNotFoundError, pa.ArrowInvalid):
        raise BroadsheetError(
            f"The words of {info['page_id']} are missing or damaged ({file}). `broadsheet read --again` "
            "makes them anew."
        ) from None
    return PageText(tuple(map(Word, *rows.to_pydict().values())))


def packed(page_id: str, passages: Sequence[Passage]) -> bytes:
    """A page's rows of `TEXTS`, which pass through the driver unopened."""
    columns = {name: [getattr(passage, name) for passage in passages] for name in TEXTS.names[1:]}
    batch = pa.RecordBatch.from_pydict({"page_id": [page_id] * len(passages), **columns}, TEXTS)
    return batch.serialize().to_pybytes()


def texts_file(part: "Part") -> Location:
    return part.store / f"{TEXTS_FOLDER}/{part.name}.parquet"


def read_texts(file: Location, page_ids: Iterable[str] | None = None) -> pa.Table | None:
    """The rows of a file of texts, or those of some pages; None if there is no such file."""
    try:
        with pa.OSFile(file.path) if file.local else pa.BufferReader(file.read()) as stream:
            parquet = pq.ParquetFile(stream)
            if page_ids is None:
                return parquet.read(use_threads=False)
            wanted = sorted(page_ids)
            groups = [at for at in range(parquet.num_row_groups) if _may_hold(parquet.metadata, at, wanted)]
            rows = parquet.read_row_groups(groups, use_threads=False) if groups else TEXTS.empty_table()
            return rows.filter(pc.is_in(rows["page_id"], pa.array(wanted, pa.string())))
    except FileNotFoundError:
        return None
    except (pa.ArrowInvalid, OSError) as error:
        raise BroadsheetError(f"The catalog file {file} cannot be read: {error}") from error


def _may_hold(footer: pq.FileMetaData, group: int, page_ids: list[str]) -> bool:
    """`page_ids` are sorted, as the rows are."""
    known = footer.row_group(group).column(0).statistics
    if known is None or not known.has_min_max:
        return True
    return bisect_left(page_ids, known.min) < bisect_right(page_ids, known.max)


def write_texts(part: "Part", rows: pa.Table) -> None:
    rewrite(texts_file(part), _encoded(rows, _GROUP_ROWS))


def story_texts(part: "Part", page_ids: "pa.Array | pa.ChunkedArray | None" = None) -> pa.Table:
    """`page_id`, `story_id`, `headline` and `text` of the stories on the part's pages that were read."""
    rows = read_texts(texts_file(part), None if page_ids is None else page_ids.to_pylist())
    rows = TEXTS.empty_table() if rows is None else rows
    return rows.filter(pc.is_valid(rows["story_id"])).select(["page_id", "story_id", "headline", "text"])


def keep_text(part: "Part", page_ids: "pa.Array | pa.ChunkedArray") -> None:
    """Take the text from all of the part's pages but these, before their rows leave it.

    `read` makes a part's file of texts before it writes any words, so a part without one has none.
    """
    texts = read_texts(texts_file(part))
    if texts is None:
        return
    kept_ids = pa.array(page_ids.to_pylist(), pa.string())
    pages = part.read("pages")
    kept = pc.is_in(pages["page_id"], kept_ids)
    if leaving := pages.filter(pc.invert(kept))["zarr_path"].drop_null().to_pylist():
        for name in set(TEXT_COLUMNS) & set(pages.schema.names):
            blanked = pc.if_else(kept, pages[name], pa.scalar(None, pages[name].type))
            pages = pages.set_column(pages.schema.get_field_index(name), name, blanked)
        part.write("pages", pages)
        files = [part.store / words_path(path) for path in leaving]
        list(in_order(Location.delete, files, 1 if part.store.local else _REMOTE_DELETES))
    staying = texts.filter(pc.is_in(texts["page_id"], kept_ids))
    if not len(kept_ids):
        remove(texts_file(part))
    elif len(staying) < len(texts):
        write_texts(part, staying)


def _encoded(rows: pa.Table, group_rows: int | None = None) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(rows, sink, row_group_size=group_rows, compression="zstd")
    return sink.getvalue().to_pybytes()
