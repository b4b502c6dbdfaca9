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
from broadsheet.store.records import DONE, PAGES, REGIONS, STORIES, source_columns
from broadsheet.store.root import create_or_check
from broadsheet.store.writer import PART_PAGES
from jobs.bench.meter import MB, files_of, linked, timed
from jobs.figures.tables import print_table

REGIONS_A_PAGE, STORIES_A_PAGE = 50, 10
_PROGRAM = """
import sys, broadsheet
print(len(broadsheet.open(sys.argv[1]).query(date=("1914", "1918")).{}))
"""
_QUERIES = {
    "pictures over a quarter page": 'query(kind="picture", min_share=0.25).regions',
    "headlines over 3,000 pixels wide": 'query(role="headline", min_width=3000).regions',
    "adverts": 'query(kind="advert").stories',
}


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


def query(_: str, scratch: Path, parts: int = 1000) -> None:
    def part(number: int) -> pa.Table:  # every part holds every year, so none can be passed over
        numbers = range(number * PART_PAGES, (number + 1) * PART_PAGES)
        return pa.table(
            {
                "page_id": [f"title/{n}.jp2" for n in numbers],
                "date": [f"{1850 + n % 100}-06-01" for n in numbers],
            }
        )

    _generate(scratch / "out", map(part, range(parts)))
    rows = []
    for name, expression in _QUERIES.items():
        seconds, peak, found = timed("-c", _PROGRAM.format(expression), scratch / "out")
        rows.append([name, f"{int(found):,}", f"{seconds:.1f}", f"{peak / MB:.0f}"])
    pages = parts * PART_PAGES
    title = f"Queries on 1914 to 1918, of {pages:,} pages and {pages * REGIONS_A_PAGE:,} regions"
    print_table(title, ["", "found", "wall s", "peak MB"], rows)


def _generate(folder: Path, parts: Iterable[pa.Table]) -> None:
    """Every part has the same regions and stories, on pages of its own."""
    store, model = Location.of(folder), choose_model(Settings())
    create_or_check(store, Job(Settings(), model.hash if model else None, store, 0, 0).recipe)
    regions = random_regions(PART_PAGES * REGIONS_A_PAGE)
    details = {"regions": (regions, REGIONS_A_PAGE), "stories": (_stories_of(regions), STORIES_A_PAGE)}
    for number, pages in enumerate(parts, 1):
        part, page_ids = Part(store, f"part-{number:06d}"), pages["page_id"]
        for name, (rows, count) in details.items():
            owners = page_ids.take(np.repeat(np.arange(len(pages)), count))
            part.write(name, rows.slice(0, len(owners)).set_column(0, "page_id", owners))
            pages = pages.append_column(name, [[count] * len(pages)])
        pages = pages.append_column("status", [[DONE] * len(pages)])
        metadata = (column for column in pages.schema if column.name not in PAGES.names)
        part.write("pages", conform(pages, pa.schema([*PAGES, *metadata])))


def _stories_of(regions: pa.Table) -> pa.Table:
    """Each with the box of its first region."""
    size = REGIONS_A_PAGE // STORIES_A_PAGE
    first = regions.take(np.arange(0, len(regions), size)).drop_columns(["kind", "story_id", "order"])
    order = np.arange(len(first)) % STORIES_A_PAGE
    own = {"story_id": order + 1, "order": order, "kind": np.where(order % 4 == 3, "advert", "story")}
    columns = dict(zip(first.column_names, first.columns)) | own | {"regions": np.full(len(first), size)}
    return conform(pa.table(columns), STORIES)


def random_regions(count: int) -> pa.Table:
    rng = np.random.default_rng(0)
    (x0, y0), (width, height) = (
        rng.integers(2000, size=(2, count)),
        rng.exponential(900, (2, count)).astype(int) + 1,
    )
    x1, y1 = x0 + width, y0 + height
    kinds = rng.choice(["text", "picture", "rule"], count, p=[0.6, 0.1, 0.3])
    roles = rng.choice(["body", "headline", "caption"], count, p=[0.7, 0.25, 0.05])
    stories = np.arange(count) % REGIONS_A_PAGE * STORIES_A_PAGE // REGIONS_A_PAGE + 1
    columns = {
        "region_id": np.arange(count) % REGIONS_A_PAGE + 1,
        "kind": kinds,
        **{"x0": x0, "y0": y0, "x1": x1, "y1": y1, "area": width * height},
        "polygon": np.column_stack([x0, y0, x1, y0, x1, y1, x0, y1]).reshape(-1, 4, 2).tolist(),
        "confidence": rng.random(count).round(4),
        "order": np.arange(count) % REGIONS_A_PAGE,
        "share": np.minimum(width * height / 12e6, 1),
        "role": pa.array(np.where(kinds == "picture", "illustration", roles), mask=kinds == "rule"),
        "story_id": pa.array(stories, mask=kinds == "rule"),
    }
    return conform(pa.table(columns), REGIONS)
