"""A drawn archive on an S3 server, and all that a store there holds."""

import io
import json
from dataclasses import dataclass

import numpy as np
import pandas as pd
from PIL import Image

from broadsheet.synthetic.alto import alto_of
from broadsheet.synthetic.page import draw_page
from tests.processes import cli
from tests.systems.servers import BUCKET

WIDTH, HEIGHT, PITCH = 240, 320, 12
PAGES_A_FOLDER = 40
COMMON_WORD = "the"
INPUT = f"s3://{BUCKET}/in"


def page_id(number):
    return f"{number // PAGES_A_FOLDER:03d}/{number:05d}.png"


def upload_archive(server, count):
    """No two pages are alike, in pixels or in words, so one stored under another's name would show."""
    for number in range(count):
        page, image = draw_page(np.random.default_rng(number), WIDTH, HEIGHT, PITCH, 2), io.BytesIO()
        Image.fromarray(page.grey).save(image, "PNG", compress_level=1)
        server.put(f"in/{page_id(number)}", image.getvalue())
        server.put(
            f"in/{page_id(number).removesuffix('png')}xml", alto_of(page, f"{number:05d}.png", np.eye(2, 3))
        )


@dataclass
class Contents:
    """A store, but for what tells of a run's course: times, and how rows fell into files."""

    tables: dict[str, pd.DataFrame]
    objects: dict[str, str]  # the MD5 of each page's own objects
    others: set[str]

    @classmethod
    def of(cls, server, store):
        parts, objects, others = {}, {}, set()
        for name, etag in server.etags(store).items():
            folder, *below = name.split("/")
            if folder == "catalog" and name.endswith(".parquet"):
                parts.setdefault(below[0], []).append(
                    pd.read_parquet(io.BytesIO(server.get(f"{store}/{name}")))
                )
            elif folder in ("pages", "lines", "words"):
                objects[name] = etag
            else:
                others.add(folder)
        return cls({table: _in_order(rows) for table, rows in parts.items()}, objects, others)

    def assert_equal(self, other):
        assert self.tables.keys() == other.tables.keys()
        for name, rows in self.tables.items():
            pd.testing.assert_frame_equal(rows, other.tables[name], obj=name)
        assert sorted({name for name, _ in self.objects.items() ^ other.objects.items()}) == []
        assert self.others == other.others


def _in_order(parts):
    assert len({tuple(part.columns) for part in parts}) == 1, "the parts' columns differ"
    rows = pd.concat(parts).drop(columns="seconds", errors="ignore").astype(object)
    rows = rows.map(lambda value: "" if value is None or value is pd.NA else str(value))
    return rows.sort_values(list(rows.columns), ignore_index=True)


def hits(server, store, cache):
    """Nearly every story, from the store's search index."""
    result = cli(
        "search",
        f"s3://{BUCKET}/{store}",
        COMMON_WORD,
        "--json",
        "--limit",
        100_000,
        env=server.env() | {"XDG_CACHE_HOME": str(cache)},
    )
    assert result.returncode == 0, result.stderr
    return sorted((hit["page_id"], hit["story_id"] or 0, hit["snippet"]) for hit in json.loads(result.stdout))
