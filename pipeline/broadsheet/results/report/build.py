"""Writing the report. Files are named by number and Jinja escapes all text, so page ids stay text."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from PIL import Image

from broadsheet.errors import PageError, UsageError
from broadsheet.files.location import Location
from broadsheet.layout import CLASSES, KINDS, Region
from broadsheet.process.parallel import in_order
from broadsheet.results.display import jpeg
from broadsheet.results.overlay import COLOURS, draw_overlay, fitted
from broadsheet.results.page import Page, thumbnail
from broadsheet.results.report.sample import choose_pages
from broadsheet.results.results import Results
from broadsheet.store.records import PAGES
from broadsheet.store.status import totals

_VIEW_SIDE, _VIEW_QUALITY = 1800, 55
_CARD_SIDE = 360
_PICTURES_A_PAGE = 6  # the largest
_MARK = b'name="generator" content="Broadsheet'
_OURS = re.compile(r"\d{4,}(-\w+)?\.(html|jpg)")


@dataclass
class Shown:
    name: str
    page: Page
    pictures: Sequence[Region] = ()
    problem: str | None = None

    @property
    def metadata(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.page.info.items()
            if name not in PAGES.names and value is not None
        }


def build_report(
    results: Results, folder: Location, limit: int, progress: Callable[[int, int], None]
) -> str | None:
    """Returns why some scans could not be shown, if any could not."""
    catalog = results._catalog
    _clear(folder)
    sample = choose_pages(catalog, limit)
    pages = sorted(
        results.query(page_id=sample.page_ids), key=lambda p: (p.info["source"], p.info["source_page"])
    )
    shown = [Shown(f"{number:04d}", page) for number, page in enumerate(pages, 1)]
    for finished, images in enumerate(in_order(_draw, shown, min(os.cpu_count() or 1, 4)), 1):
        (folder / "pages").write_all(images)
        progress(finished, len(shown))

    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(
        kinds=KINDS, classes=CLASSES, colours=COLOURS, store=str(catalog.store), made=catalog.attributes
    )
    neighbours = [None, *shown, None]
    for before, one, after in zip(neighbours, shown, neighbours[2:]):
        html = templates.get_template("page.html").render(shown=one, before=before, after=after)
        (folder / f"pages/{one.name}.html").write(html.encode())
    by_id = {one.page.page_id: one for one in shown}
    doubtful = [by_id[page_id] for page_id in sample.doubtful if page_id in by_id]
    index = templates.get_template("index.html").render(
        totals=totals(catalog), shown=shown, doubtful=doubtful
    )
    static = {
        name: (files(__package__) / "static" / name).read_bytes() for name in ("report.css", "viewer.js")
    }
    folder.write_all({**static, "index.html": index.encode()})
    return next((one.problem for one in shown if one.problem), None)


def _clear(folder: Location) -> None:
    """Remove an earlier report's pages, and nothing else."""
    with suppress(FileNotFoundError):
        if _MARK not in (folder / "index.html").read():
            raise UsageError(
                f"{folder / 'index.html'} exists and is not a Broadsheet report. Give another folder."
            )
        for name in filter(_OURS.fullmatch, (folder / "pages").names()):
            (folder / "pages" / name).delete()


def _draw(shown: Shown) -> dict[str, bytes]:
    page, images = shown.page, {}
    width, height = page.info["width"], page.info["height"]
    try:
        with page._scan() as scan:
            grey = fitted(scan.grey(_VIEW_SIDE * 3 // 4), _VIEW_SIDE)
            pictures = sorted((r for r in page.regions if r.kind == "picture"), key=lambda r: -r.area)[
                :_PICTURES_A_PAGE
            ]
            images = {f"{shown.name}-r{r.region_id}.jpg": jpeg(thumbnail(scan, r, 260)) for r in pictures}
            shown.pictures = pictures
    except PageError as error:
        shown.problem = str(error)
        grey = np.full(
            [max(side * _CARD_SIDE // max(width, height), 1) for side in (height, width)], 245, np.uint8
        )
    return images | {
        f"{shown.name}.jpg": jpeg(Image.fromarray(grey), _VIEW_QUALITY),
        f"{shown.name}-card.jpg": jpeg(draw_overlay(fitted(grey, _CARD_SIDE), width, height, page.regions)),
    }
