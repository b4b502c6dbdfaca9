"""A layout made by hand, and a store that holds it, with no cluster."""

import numpy as np

from broadsheet.archive.source import Source
from broadsheet.execution.job import Job
from broadsheet.files.location import Location
from broadsheet.layout import Layout, Line, Region, Story
from broadsheet.settings import Settings
from broadsheet.store.eviction import Replaces
from broadsheet.store.objects import write_page
from broadsheet.store.records import done_record, source_columns
from broadsheet.store.root import create_or_check
from broadsheet.store.writer import CatalogWriter


def ring(x0, y0, x1, y1):
    return ((x0, y0), (x1, y0), (x1, y1), (x0, y1))


def story_layout():
    """On 100 by 200 pixels: a header, a headline over two lines of body, an advert's picture and a rule."""
    blocks = [
        ("text", (0, 0, 100, 10), "header", None),
        ("text", (0, 20, 100, 40), "headline", 1),
        ("text", (0, 40, 100, 80), "body", 1),
        ("picture", (0, 100, 50, 200), "advert", 2),
        ("rule", (0, 90, 100, 92), None, None),
    ]
    mask, labels = np.zeros((2, 200, 100), np.uint8)
    regions = []
    for order, (kind, box, role, story) in enumerate(blocks):
        x0, y0, x1, y1 = box
        mask[y0:y1, x0:x1], labels[y0:y1, x0:x1] = ("text", "picture", "rule").index(kind) + 1, order + 1
        regions.append(
            Region(order + 1, kind, *box, (x1 - x0) * (y1 - y0), ring(*box), 1, order, role, story)
        )
    spans = [(1, 0, 10), (2, 20, 40), (3, 40, 60), (3, 60, 80)]
    lines = [
        Line(number, region, ring(0, top, 100, bottom), ((0, bottom - 2), (100, bottom - 2)))
        for number, (region, top, bottom) in enumerate(spans, 1)
    ]
    stories = (Story(1, "story", 0, 20, 100, 80, 0, (2, 3)), Story(2, "advert", 0, 100, 50, 200, 1, (4,)))
    return Layout(100, 200, mask, labels, tuple(regions), tuple(lines), stories, 0, ring(0, 0, 100, 200))


def write_store(out, layouts, metadata=None, options=None):
    """A new store with a page for each of `layouts`, by image path. `metadata` is by path too."""
    store = Location.of(out, options)
    create_or_check(store, Job(Settings("lin"), None, store, 0, 0).recipe)
    catalog = CatalogWriter(store)
    for path, layout in layouts.items():
        image = Location.of(path)
        known = source_columns(Source(image.name, image, 1, "1", (metadata or {}).get(path, {})), 0, 1)
        known |= {"seconds": 0.1, "confidence": 1.0, "stray_ink": 0.0}
        known["warnings"] = "; ".join(layout.warnings) or None
        known["zarr_path"] = write_page(store, image.name, layout)
        catalog.add(done_record(known, layout), Replaces())
    catalog.flush()
    return store
