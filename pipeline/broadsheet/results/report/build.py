"""Writing the report. Files are named by number and Jinja escapes all text, so text stays text."""

import json
import os
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files

import jinja2

from broadsheet.errors import UsageError
from broadsheet.files.location import Location
from broadsheet.layout import CLASSES, KINDS
from broadsheet.process.parallel import in_order
from broadsheet.results.marker import mark_as_ours
from broadsheet.results.overlay import COLOURS, ROLE_COLOURS, story_colour
from broadsheet.results.report.images import OVERLAP, TILE, Drawn, draw
from broadsheet.results.report.items import items_of, word_boxes
from broadsheet.results.report.sample import choose_pages
from broadsheet.results.report.shown import Shown, by_title_and_date, date_choices
from broadsheet.results.results import Results
from broadsheet.results.selection import Selection
from broadsheet.store.status import totals

_MOST_THREADS = 4  # each holds a full-size page
_MARK = b'name="generator" content="Broadsheet'
_OURS = re.compile(r"\d{4,}(-[\w-]+)?\.(html|jpg|js)")
_STATIC = ("report.css", "words.js", "index.js", "pan.js", "viewer.js")

Searchable = list[str]  # a page's name, and an item's anchor, kind, headline and text


def build_report(
    results: Results,
    folder: Location,
    limit: int,
    progress: Callable[[int, int], None],
    among: Selection | None = None,
) -> str | None:
    """Show a sample of the pages `among` those selected. Returns why any scan could not be shown."""
    catalog = results._catalog
    sample = choose_pages(among or results, limit)
    if among is not None and not sample.page_ids:
        raise UsageError(f"No finished page of {catalog.store} matches --where.")
    _clear(folder)
    mark_as_ours(folder)
    shown = by_title_and_date(results.query(page_id=sample.page_ids))
    templates, neighbours = _templates(), [None, *shown, None]

    def write(place: int) -> tuple[Drawn, list[Searchable]]:
        return _write_page(
            folder / "pages", templates, neighbours[place], shown[place], neighbours[place + 2]
        )

    drawn: dict[str, Drawn] = {}
    stories: list[Searchable] = []
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    for one, (images, searchable) in zip(shown, in_order(write, range(len(shown)), threads)):
        drawn[one.name] = images
        stories += searchable
        progress(len(drawn), len(shown))
    by_id = {one.page.page_id: one for one in shown}
    index = templates.get_template("index.html").render(
        store=str(catalog.store),
        made=catalog.attributes,
        totals=totals(catalog),
        shown=shown,
        by_id=by_id,
        doubtful=[by_id[page_id] for page_id in sample.doubtful if page_id in by_id],
        pictures={name: images.pictures for name, images in drawn.items()},
        dates=date_choices(shown),
        searchable=bool(stories),
    )
    static = {name: (files(__package__) / "static" / name).read_bytes() for name in _STATIC}
    folder.write_all({**static, "stories.js": _script("STORIES", stories), "index.html": index.encode()})
    return next((images.problem for images in drawn.values() if images.problem), None)


def _write_page(
    folder: Location, templates: jinja2.Environment, before: Shown | None, shown: Shown, after: Shown | None
) -> tuple[Drawn, list[Searchable]]:
    page = shown.page._twin()  # so that its words do not stay in memory
    drawn, items = draw(page, shown.name), items_of(page)
    html = templates.get_template("page.html").render(
        shown=replace(shown, page=page), before=before, after=after, drawn=drawn, items=items
    )
    drawn.files[f"{shown.name}.html"] = html.encode()
    if page.words:
        drawn.files[f"{shown.name}-words.js"] = _script("WORDS", word_boxes(page, shown.upright))
    folder.write_all(drawn.files)
    read = (item for item in items if item.headline or item.paragraphs)
    searchable = [[shown.name, i.anchor, i.kind, i.headline, " ".join(i.paragraphs)] for i in read]
    return replace(drawn, files={}), searchable


def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(kinds=KINDS, classes=CLASSES, tile=TILE, overlap=OVERLAP)
    templates.globals.update(colours=COLOURS, role_colours=ROLE_COLOURS, story_colour=story_colour)
    return templates


def _script(name: str, data: object) -> bytes:
    """A page that is opened from disk may not fetch JSON, but it may load a script."""
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return f"window.{name} = {text};\n".encode()


def _clear(folder: Location) -> None:
    """Remove an earlier report's pages, and nothing else."""
    with suppress(FileNotFoundError):
        if _MARK not in (folder / "index.html").read():
            raise UsageError(
                f"{folder / 'index.html'} exists and is not a Broadsheet report. Give another folder."
            )
        old = [folder / "pages" / name for name in (folder / "pages").names() if _OURS.fullmatch(name)]
        list(in_order(Location.delete, old, 1 if folder.local else 4 * _MOST_THREADS))
