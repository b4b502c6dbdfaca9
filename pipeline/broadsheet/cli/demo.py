"""`broadsheet demo`."""

from pathlib import Path
from typing import Annotated

import typer

from broadsheet.cli.output import count, say
from broadsheet.cli.read import read_and_report
from broadsheet.cli.report import report
from broadsheet.cli.run import run_and_report
from broadsheet.cli.search import show_hits
from broadsheet.errors import SOME_PAGES_FAILED
from broadsheet.settings import DEMO_FOLDER

_HITS = 3


def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where it all goes.")] = Path(DEMO_FOLDER),
) -> None:
    """Draw a small archive, find its stories, read them, and search them."""
    from broadsheet import api
    from broadsheet.files.location import Location
    from broadsheet.results.exports.target import png
    from broadsheet.synthetic.demo import QUERY

    say(f"Drawing pages, and their OCR, in {folder / 'archive'}")
    store, overlays = str(folder / "store"), Location.of(folder / "overlays")
    archive = api.demo_archive(folder / "archive")
    if not (run_and_report(archive, store, {}).ok and read_and_report(store, {"ocr": "never"}).ok):
        raise typer.Exit(SOME_PAGES_FAILED)
    results = api.open(store)
    adverts = results.query(kind="advert").count("stories")
    say(f"Stories: {results.count('stories') - adverts:,}, and {count(adverts, 'advert')}.")
    for page in results:
        (overlays / f"{Path(page.page_id.replace('/', '-')).stem}.png").write(png(page.overlay(by="story")))
    say(f"Overlays, with a colour for each story: {overlays}")
    report(store, str(folder / "report"))
    say(f'\nSearching for "{QUERY}":\n')
    show_hits(results, results.search(QUERY, limit=_HITS))
