"""Pages to test with, and ways to compare what comes of them."""

from collections import defaultdict
from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
import pytest
import zarr
from PIL import Image

from broadsheet.layout import CLASSES, Layout, Line, Region, Story
from broadsheet.results.exports.page_xml import page_xml
from broadsheet.synthetic.page import draw_page
from broadsheet.synthetic.parts import around

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real files in ../shared are not here")


@cache
def drawn(seed=0, width=700, height=960, pitch=15, columns=3, style=None):
    return draw_page(np.random.default_rng(seed), width, height, pitch, columns, style=style)


def save(path, seed=0, size=(300, 400), **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(drawn(seed, *size, 12, 2).grey).save(path, **options)
    return path


def save_archive(folder, count):
    for seed in range(count):
        save(folder / f"p{seed:03d}.png", seed % 8)
    return folder


def layout_of(page):
    """What a perfect method would find on a drawn page."""

    def ring(x0, y0, x1, y1):
        return (x0, y0), (x1, y0), (x1, y1), (x0, y1)

    regions, lines, members = [], [], defaultdict(list)
    for number, part in enumerate(page.parts, 1):
        x0, y0, x1, y1 = box = part.box
        place = ((x1 - x0) * (y1 - y0), ring(*box), 1.0, number - 1)
        regions.append(Region(number, CLASSES[part.kind], *box, *place, part.role, part.story))
        for box, y, _ in part.lines:
            lines.append(Line(len(lines) + 1, number, ring(*box), ((box[0], y), (box[2], y))))
        if part.story:
            members[part.story].append(number)
    stories = []
    for story, numbers in members.items():
        kind = "advert" if regions[numbers[0] - 1].role == "advert" else "story"
        box = around(page.parts[number - 1].box for number in numbers)
        stories.append(Story(story, kind, *box, story - 1, tuple(numbers)))
    labels = np.zeros(page.grey.shape, np.uint16)
    for region in regions:
        labels[region.y0 : region.y1, region.x0 : region.x1] = region.region_id
    mask = np.uint8([0, *(part.kind for part in page.parts)])[labels]
    return Layout(*page.grey.shape[::-1], mask, labels, tuple(regions), tuple(lines), tuple(stories))


def save_with_truth(path, seed, stories=False, **options):
    """An image with PAGE XML beside it: classes alone, or with `stories` also roles, order and lines."""
    page = drawn(seed, **options)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(page.grey).save(path)
    if stories:
        path.with_suffix(".xml").write_bytes(page_xml(layout_of(page), path.name))
        return
    tags = {1: "TextRegion", 2: "ImageRegion", 3: "SeparatorRegion"}
    regions = "".join(
        f'<{tags[kind]}><Coords points="{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}"/></{tags[kind]}>'
        for kind, (x0, y0, x1, y1) in page.truth
    )
    height, width = page.grey.shape
    path.with_suffix(".xml").write_text(
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
        f'<Page imageWidth="{width}" imageHeight="{height}">{regions}</Page></PcGts>'
    )


def true_mask(page):
    mask = np.zeros(page.grey.shape, np.uint8)
    for kind, (x0, y0, x1, y1) in page.truth:
        mask[y0:y1, x0:x1] = kind
    return mask


def agreement(mask, other):
    return (mask == cv2.resize(other, mask.shape[::-1], interpolation=cv2.INTER_NEAREST_EXACT)).mean()


def catalog(store, table="pages"):
    """As an outside program reads it."""
    rows = pd.read_parquet(Path(store) / "catalog" / table)
    return rows.sort_values(["page_id", *["region_id"] * (table == "regions")], ignore_index=True)


def assert_same_results(store, other):
    pages = catalog(store)
    pd.testing.assert_frame_equal(pages.drop(columns="seconds"), catalog(other).drop(columns="seconds"))
    regions = [catalog(s, "regions").assign(polygon=lambda r: r.polygon.map(str)) for s in (store, other)]
    pd.testing.assert_frame_equal(*regions)
    for path in pages.zarr_path.dropna():
        for name in ("mask", "labels"):
            np.testing.assert_array_equal(
                *(zarr.open_array(f"{s}/{path}/{name}", mode="r")[:] for s in (store, other))
            )


def write_issue(folder, stems, prologue=""):
    files = "".join(
        f'<file ID="{s}{x}"><FLocat x:href="./{s}.{x}"/></file>' for s in stems for x in ("pdf", "jp2", "tif")
    )
    pages = "".join(
        '<div TYPE="np:page">' + "".join(f'<fptr FILEID="{s}{x}"/>' for x in ("pdf", "jp2", "tif")) + "</div>"
        for s in stems
    )
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{folder.name}.xml").write_text(
        f'{prologue}<mets TYPE="urn:library-of-congress:ndnp:mets:newspaper:issue"'
        ' xmlns:x="http://www.w3.org/1999/xlink">'
        f'<identifier type="lccn">sn1</identifier><dateIssued>1900-01-02</dateIssued>'
        f'{files}{pages}<div TYPE="np:page"/></mets>'
    )
