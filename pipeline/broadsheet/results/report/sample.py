"""Which pages a report shows: those most worth a look, and a fair sample of the rest."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from broadsheet.results.selection import Selection
from broadsheet.store.records import DONE

_DOUBTFUL = 12
_WARNED = 0.25  # a warning weighs as much as this share of the ink in no region


@dataclass(frozen=True)
class Sample:
    page_ids: list[str]
    doubtful: list[str]  # the most doubtful first


def choose_pages(selection: Selection, limit: int) -> Sample:
    """One pass, keeping only the best so far, so that any store fits in memory."""
    rng = np.random.default_rng(0)
    doubtful = lucky = pa.schema(
        [("page_id", pa.string()), ("doubt", pa.float64()), ("lot", pa.float64())]
    ).empty_table()
    columns, done = ["page_id", "confidence", "stray_ink", "warnings"], selection.query(status=DONE)._query
    for pages in selection._catalog.each_part(lambda part: done.pages(part, columns)):
        doubt = 1 - pages["confidence"].fill_null(1).to_numpy() + pages["stray_ink"].fill_null(0).to_numpy()
        doubt += _WARNED * pc.is_valid(pages["warnings"]).to_numpy()
        rows = pa.table([pages["page_id"], doubt, rng.random(len(pages))], doubtful.schema)
        doubtful, lucky = (
            _top([doubtful, rows], "doubt", min(_DOUBTFUL, limit)),
            _top([lucky, rows], "lot", limit),
        )
    first = doubtful["page_id"].to_pylist()[: max(len(lucky) // 4, 1)]
    return Sample(list(dict.fromkeys(first + lucky["page_id"].to_pylist()))[:limit], first)


def _top(tables: list[pa.Table], by: str, count: int) -> pa.Table:
    rows = pa.concat_tables(tables)
    return rows.take(pc.sort_indices(rows, [(by, "descending")])[:count])
