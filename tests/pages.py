"""Pages to test with, and ways to compare what comes of them."""

from functools import cache
from pathlib import Path

import cv2
import numpy as np
import pandas as pd
import pytest
import zarr
from PIL import Image

from broadsheet.synthetic.page import draw_page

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


def save_with_truth(path, seed):
    page = drawn(seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(page.grey).save(path)
    tags = {1: "TextRegion", 2: "ImageRegion", 3: "SeparatorRegion"}
    regions = "".join(
        f'<{tags[kind]}><Coords points="{x0},{y0} {x1},{y0} {x1},{y1} {x0},{y1}"/></{tags[kind]}>'
        for kind, (x0, y0, x1, y1) in page.truth
    )
    path.with_suffix(".xml").write_text(
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
        f'<Page imageWidth="700" imageHeight="960">{regions}</Page></PcGts>'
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
