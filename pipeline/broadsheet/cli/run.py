"""`broadsheet run`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.cli.output import complain, count, duration, say
from broadsheet.cli.progress import progress_display
from broadsheet.errors import SOME_PAGES_FAILED
from broadsheet.methods import METHODS
from broadsheet.settings import DEFAULT_METHOD, DEFAULT_TILE_SIZE

if TYPE_CHECKING:
    from broadsheet.execution.summary import Summary


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, show_default=False)


def run(
    input: Annotated[str, typer.Argument(metavar="INPUT", help="A file, folder, glob or CSV manifest.")],
    out: Annotated[str, typer.Argument(metavar="OUT", help="The store: a new folder, or an earlier run's.")],
    method: Annotated[str | None, _option("M", f"{', '.join(METHODS)}. Default: {DEFAULT_METHOD}.")] = None,
    block_size: Annotated[
        str | None, _option("WxH", "GLCM block of lin or oudjemia, in source pixels.")
    ] = None,
    workers: Annotated[int | None, _option("N", "Local worker processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run on this Dask scheduler.")] = None,
    tile_size: Annotated[
        int | None, _option("PX", f"Share out larger pages. Default: {DEFAULT_TILE_SIZE}.")
    ] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try failed pages again.")] = False,
) -> None:
    """Segment every page of INPUT that the store OUT does not hold yet."""
    given = {
        "method": method,
        "block_size": block_size,
        "workers": workers,
        "scheduler": scheduler,
        "tile_size": tile_size,
        "retry_failed": retry_failed or None,
    }
    run_and_report(input, out, {name: value for name, value in given.items() if value is not None})


def run_and_report(input: str, out: str, settings: dict[str, Any]) -> None:
    from broadsheet import api

    failures = 0
    with progress_display() as update:

        def show(summary: "Summary") -> None:
            nonlocal failures
            if summary.failed > failures:
                failures = summary.failed
                complain(f"Failed: {summary.last_error}")
            update(summary.done + summary.failed, summary.total, _progress_line(summary))

        summary = api.run(input, out, progress=show, **settings)
    say(_closing_line(summary))
    say(f"Store: {out}")
    if not summary.ok:
        say("`broadsheet status` lists the causes; --retry-failed tries those pages again.")
        raise typer.Exit(SOME_PAGES_FAILED)


def _progress_line(summary: "Summary") -> str:
    finished = summary.done + summary.failed
    if not summary.seconds:
        return f"starting, {count(summary.skipped, 'page')} already done" if summary.skipped else "starting"
    total = "" if summary.total is None else f" of {summary.total:,}"
    words = [f"{summary.done:,}{total} pages done", f"{summary.failed:,} failed"]
    if not summary.threads:
        words.append("waiting for workers")
    elif finished:
        rate = finished / summary.seconds
        left = (
            "still listing"
            if summary.total is None
            else f"{duration((summary.total - finished) / rate)} left"
        )
        words += [f"{rate:.1f} pages/s", left]
    return ", ".join(words)


def _closing_line(summary: "Summary") -> str:
    words = [f"{count(summary.done, 'page')} done", f"{summary.failed:,} failed"]
    words += [f"{summary.skipped:,} already done"] * bool(summary.skipped)
    words += [f"{summary.failed_before:,} failed earlier"] * bool(summary.failed_before)
    if not summary.done:
        return ", ".join(words) + "."
    cost = (
        f"{summary.done / summary.seconds:.1f} pages/s, {summary.cpu_seconds / summary.done:.2f} CPU s a page"
    )
    return f"{', '.join(words)} in {duration(summary.seconds)} ({cost})."
