"""`broadsheet demo`."""

from pathlib import Path
from typing import Annotated

import typer

from broadsheet.cli.output import say
from broadsheet.cli.report import report
from broadsheet.cli.run import run_and_report
from broadsheet.errors import SOME_PAGES_FAILED
from broadsheet.settings import DEMO_FOLDER


def demo(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where it all goes.")] = Path(DEMO_FOLDER),
) -> None:
    """Draw a small archive, segment it, and show the result."""
    from broadsheet import api
    from broadsheet.files.location import Location
    from broadsheet.results.exports.target import png

    say(f"Drawing pages in {folder / 'archive'}")
    store, overlays = str(folder / "store"), Location.of(folder / "overlays")
    if not run_and_report(api.demo_archive(folder / "archive"), store, {}).ok:
        raise typer.Exit(SOME_PAGES_FAILED)
    for page in api.open(store):
        (overlays / f"{Path(page.page_id.replace('/', '-')).stem}.png").write(png(page.overlay()))
    say(f"Overlays: {overlays} (text is blue, pictures are orange, rules are purple)")
    report(store, str(folder / "report"))
