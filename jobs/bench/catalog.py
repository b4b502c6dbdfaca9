"""Large generated catalogs: resuming, `status`, and a filtered query."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow as pa

from broadsheet.archive.discover import discover
from broadsheet.execution.job import Job
from broadsheet.files.location import Location
from broadsheet.methods import choose_model
from broadsheet.settings import Settings
from broadsheet.store.parts import Part, conform
from broadsheet.store.records import DONE, PAGES, REGIONS, source_columns
from broadsheet.store.root import create_or_check
from broadsheet.store.writer import PART_PAGES
from jobs.bench.meter import MB, files_of, linked, timed
from jobs.figures.tables import print_table

REGIONS_A_PAGE = 50
_QUERY = """
import sys, broadsheet
print(len(broadsheet.open(sys.argv[1]).query(kind="picture", min_share=0.25, date=("1914", "1918")).regions))
"""


def resume(pages: str, scratch: Path) -> None:
    archive = linked(files_of(pages), scratch / "in", 100_000)
    rows = [source_columns(source, 0, 1) for source in discover(Location.of(archive))]
    _generate(
        scratch / "out",
        (pa.Table.from_pylist(rows[n : n + PART_PAGES]) for n in range(0, len(rows), PART_PAGES)),
    )
    seconds, peak, words = timed("-m", "broadsheet", "run", archive, scratch / "out")
    assert "100,000 already done" in words
    status, status_peak, _ = timed("-m", "broadsheet", "status", scratch / "out")
    table = [
        ["run again", f"{seconds:.1f}", f"{peak / MB:.0f}"],
        ["`status`", f"{status:.1f}", f"{status_peak / MB:.0f}"],
    ]
    print_table("A finished store of 100,000 pages", ["", "wall s", "peak MB"], table)


def query(_: str, scratch: Path) -> None:
    def part(number: int) -> pa.Table:  # every part holds every year, so none can be passed over
        numbers = range(number * PART_PAGES, (number + 1) * PART_PAGES)
        return pa.table(
            {
                "page_id": [f"title/{n}.jp2" for n in numbers],
                "date": [f"{1850 + n % 100}-06-01" for n in numbers],
            }
        )

    _generate(scratch / "out", map(part, range(1000)))
    seconds, peak, found = timed("-c", _QUERY, scratch / "out")
    title = "Pictures over a quarter page, 1914 to 1918, of 1 million pages and 50 million regions"
    print_table(
        title, ["found", "wall s", "peak MB"], [[f"{int(found):,}", f"{seconds:.1f}", f"{peak / MB:.0f}"]]
    )


def _generate(folder: Path, parts: Iterable[pa.Table]) -> None:
    store, model, regions = (
        Location.of(folder),
        choose_model(Settings()),
        random_regions(PART_PAGES * REGIONS_A_PAGE),
    )
    create_or_check(store, Job(Settings(), model.hash if model else None, store, 0, 0).recipe)
    for number, pages in enumerate(parts, 1):
        part, owners = Part(store, f"part-{number:06d}"), np.repeat(np.arange(len(pages)), REGIONS_A_PAGE)
        part.write("regions", regions.set_column(0, "page_id", pages["page_id"].take(owners)))
        pages = pages.append_column("status", [[DONE] * len(pages)]).append_column(
            "regions", [[REGIONS_A_PAGE] * len(pages)]
        )
        part.write(
            "pages",
            conform(
                pages,
                pa.unify_schemas(
                    [PAGES, pages.drop_columns(list(set(PAGES.names) & set(pages.column_names))).schema]
                ),
            ),
        )


def random_regions(count: int) -> pa.Table:
    rng = np.random.default_rng(0)
    (x0, y0), (width, height) = (
        rng.integers(2000, size=(2, count)),
        rng.exponential(900, (2, count)).astype(int) + 1,
    )
    x1, y1 = x0 + width, y0 + height
    columns = {
        "region_id": np.arange(count) % REGIONS_A_PAGE + 1,
        "kind": rng.choice(["text", "picture", "rule"], count, p=[0.6, 0.1, 0.3]),
        **{"x0": x0, "y0": y0, "x1": x1, "y1": y1, "area": width * height},
        "polygon": np.column_stack([x0, y0, x1, y0, x1, y1, x0, y1]).reshape(-1, 4, 2).tolist(),
        "confidence": rng.random(count).round(4),
        "order": np.arange(count) % REGIONS_A_PAGE,
        "share": np.minimum(width * height / 12e6, 1),
    }
    return conform(pa.table(columns), REGIONS)
