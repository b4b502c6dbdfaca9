"""`broadsheet export`."""

from typing import Annotated, Literal

import typer

from broadsheet.cli.options import Store
from broadsheet.cli.output import count, say


def export(
    out: Store,
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Where the files go.")],
    format: Annotated[Literal["page"], typer.Option(help="PAGE 2019.")] = "page",
) -> None:
    """Write the results for other tools."""
    from broadsheet import api
    from broadsheet.results.exports.export import export
    from broadsheet.storage import Location

    say(f"Exported {count(export(api.open(out), Location.of(folder)), 'page')} to {folder}")
