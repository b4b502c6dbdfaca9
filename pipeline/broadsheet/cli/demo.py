"""`broadsheet demo`."""

from pathlib import Path
from typing import Annotated

import typer

from broadsheet.cli.output import say
from broadsheet.cli.run import run_and_report


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where it all goes.")] = Path(
        "broadsheet-demo"
    ),
) -> None:
    """Draw a small archive, segment it, and show the result."""
    from broadsheet import api
    from broadsheet.storage import Location
    from broadsheet.synthetic.demo import draw_archive

    say(f"Drawing pages in {folder / 'archive'}")
    with Location.of(folder).explained("write", missing_is_fault=True):
        manifest = draw_archive(folder / "archive")
        (folder / "overlays").mkdir(exist_ok=True)
    run_and_report(str(manifest), str(folder / "store"), {})
    for page in api.open(folder / "store"):
        page.overlay().save(folder / "overlays" / Path(page.page_id.replace("/", "-")).with_suffix(".png"))
    say(f"Overlays: {folder / 'overlays'} (text is blue, pictures are orange, rules are purple)")
