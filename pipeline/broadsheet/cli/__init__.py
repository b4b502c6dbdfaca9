"""The `broadsheet` command. Commands import their work when called, so that `--help` is instant."""

import functools
import io
import signal
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from broadsheet.cli import demo, evaluate, export, read, report, run, search, status, train
from broadsheet.cli.output import complain
from broadsheet.errors import BroadsheetError
from broadsheet.process.tuning import collect_seldom
from broadsheet.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _stoppable(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def wrapper(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
        except KeyboardInterrupt:
            resumes = command in (run.run, read.read, train.train)
            complain("Stopped." + " What is finished is saved: run the same command to go on." * resumes)
            raise typer.Exit(BroadsheetError.exit_status) from None

    return wrapper


for _command in (
    demo.demo,
    run.run,
    read.read,
    search.search,
    status.status,
    export.export,
    report.report,
    evaluate.evaluate,
    train.train,
):
    app.command()(_stoppable(_command))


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
    collect_seldom()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a file name may not fit the terminal's encoding
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    warnings.showwarning = lambda message, *_, **__: complain(f"Warning: {message}")
    try:
        app(prog_name="broadsheet")
    except BroadsheetError as error:
        complain(f"Error: {error}")
        sys.exit(error.exit_status)
