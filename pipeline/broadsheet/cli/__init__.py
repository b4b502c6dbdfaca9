"""The `broadsheet` command. Commands import their work when called, so that `--help` is instant."""

import sys
import warnings
from typing import Annotated

import typer

from broadsheet.cli import demo, export, run, status
from broadsheet.cli.output import complain
from broadsheet.errors import BroadsheetError
from broadsheet.version import __version__

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (demo.demo, run.run, status.status, export.export):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"broadsheet {__version__}")
        raise typer.Exit


@app.callback()
def _broadsheet(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Find the text, pictures and rules on every page of a scanned newspaper archive."""


def main() -> None:
    warnings.showwarning = lambda message, *_, **__: complain(f"Warning: {message}")
    try:
        app(prog_name="broadsheet")
    except BroadsheetError as error:
        complain(f"Error: {error}")
        sys.exit(error.exit_status)
