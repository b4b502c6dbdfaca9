"""`broadsheet run`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.cli.options import job_settings, option
from broadsheet.cli.output import complain, count, duration, say
from broadsheet.cli.progress import progress_display
from broadsheet.errors import SOME_PAGES_FAILED
from broadsheet.methods import METHODS
from broadsheet.settings import DEFAULT_METHOD, DEFAULT_PAGE_SECONDS, DEFAULT_TILE_SIZE

if TYPE_CHECKING:
    from broadsheet.execution.summary import Summary


def run(
    input: Annotated[
        str, typer.Argument(metavar="INPUT", help="A file, folder, glob or CSV manifest; may be s3://.")
    ],
    out: Annotated[str, typer.Argument(metavar="OUT", help="The store: a new folder, or an earlier run's.")],
    method: Annotated[str | None, option("M", f"{', '.join(METHODS)}. Default: {DEFAULT_METHOD}.")] = None,
    model: Annotated[str | None, option("FILE", "A model from `broadsheet train`.")] = None,
    block_size: Annotated[str | None, option("WxH", "GLCM block of lin or oudjemia, in pixels.")] = None,
    workers: Annotated[int | None, option("N", "Local worker processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.")] = None,
    tile_size: Annotated[
        int | None, option("PX", f"Share out larger pages. Default: {DEFAULT_TILE_SIZE}.")
    ] = None,
    page_seconds: Annotated[
        float | None, option("S", f"Fail a slower page. Default: {DEFAULT_PAGE_SECONDS}.")
    ] = None,
    shard: Annotated[str | None, option("K/N", "Do the Kth of N independent parts of INPUT.")] = None,
    job: Annotated[str | None, option("FILE.toml", "Settings from a job file; options override it.")] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try failed pages again.")] = False,
) -> None:
    """Segment every page of INPUT that the store OUT does not hold yet."""
    settings = job_settings(job)
    if workers is not None or scheduler is not None:
        settings |= {"workers": None, "scheduler": None}
    given = {
        "method": method,
        "model": model,
        "block_size": block_size,
        "workers": workers,
        "scheduler": scheduler,
        "tile_size": tile_size,
        "page_seconds": page_seconds,
        "shard": shard,
        "retry_failed": retry_failed or None,
    }
    settings |= {name: value for name, value in given.items() if value is not None}
    if not run_and_report(input, out, settings).ok:
        raise typer.Exit(SOME_PAGES_FAILED)


def run_and_report(input: str, out: str, settings: dict[str, Any]) -> "Summary":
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
    return summary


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
