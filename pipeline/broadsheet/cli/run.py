"""`broadsheet run`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.cli.options import OutageSeconds, job_settings, option
from broadsheet.cli.output import count, say
from broadsheet.cli.progress import closing_line, summary_display
from broadsheet.errors import SOME_PAGES_FAILED
from broadsheet.methods import METHODS
from broadsheet.settings import DEFAULT_METHOD, DEFAULT_PAGE_SECONDS, DEFAULT_TILE_SIZE

if TYPE_CHECKING:
    from broadsheet.execution.summary import Summary


def run(
    input: Annotated[
        str, typer.Argument(metavar="INPUT", help="A file, folder, bundle, glob or manifest; may be s3://.")
    ],
    out: Annotated[str, typer.Argument(metavar="OUT", help="The store: a new folder, or an earlier run's.")],
    method: Annotated[str | None, option("M", f"{', '.join(METHODS)}. Default: {DEFAULT_METHOD}.")] = None,
    model: Annotated[str | None, option("FILE", "A model from `broadsheet train`.")] = None,
    block_size: Annotated[str | None, option("WxH", "GLCM block of lin or oudjemia, in pixels.")] = None,
    direction: Annotated[
        str | None, option("ltr|rtl", "The side to read columns from. Default: ltr.")
    ] = None,
    orient: Annotated[
        bool | None,
        typer.Option(
            "--orient/--no-orient",
            help="Look for turned pages and negatives. Default: on.",
            show_default=False,
        ),
    ] = None,
    date_order: Annotated[str | None, option("dmy|mdy", "How to read a date such as 5/8/1914.")] = None,
    workers: Annotated[int | None, option("N", "Local worker processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.")] = None,
    tile_size: Annotated[
        int | None, option("PX", f"Share out larger pages. Default: {DEFAULT_TILE_SIZE}.")
    ] = None,
    page_seconds: Annotated[
        float | None, option("S", f"Fail a slower page. Default: {DEFAULT_PAGE_SECONDS}.")
    ] = None,
    outage_seconds: OutageSeconds = None,
    shard: Annotated[str | None, option("K/N", "Do the Kth of N independent parts of INPUT.")] = None,
    job: Annotated[str | None, option("FILE.toml", "Settings from a job file; options override it.")] = None,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Try failed pages again.")] = False,
    upgrade: Annotated[bool, typer.Option("--upgrade", help="Redo the pages of an earlier release.")] = False,
    dashboard: Annotated[
        bool, typer.Option("--dashboard", help="Serve Dask's dashboard on loopback.")
    ] = False,
) -> None:
    """Segment every page of INPUT that the store OUT does not hold yet."""
    settings = job_settings(job)
    if workers is not None or scheduler is not None:
        settings |= {"workers": None, "scheduler": None}
    given = {
        "method": method,
        "model": model,
        "block_size": block_size,
        "direction": direction,
        "orient": orient,
        "date_order": date_order,
        "workers": workers,
        "scheduler": scheduler,
        "tile_size": tile_size,
        "page_seconds": page_seconds,
        "outage_seconds": outage_seconds,
        "shard": shard,
        "retry_failed": retry_failed or None,
        "upgrade": upgrade or None,
        "dashboard": dashboard or None,
    }
    settings |= {name: value for name, value in given.items() if value is not None}
    if not run_and_report(input, out, settings).ok:
        raise typer.Exit(SOME_PAGES_FAILED)


def run_and_report(input: str, out: str, settings: dict[str, Any]) -> "Summary":
    from broadsheet import api
    from broadsheet.execution.summary import passed_over_in_words

    with summary_display() as show:
        summary = api.run(input, out, progress=show, **settings)
    say(closing_line(summary))
    if summary.updated:
        say(f"Metadata updated on {count(summary.updated, 'page')}.")
    if summary.passed_over:
        files = count(sum(summary.passed_over.values()), "file")
        say(f"Passed over {files}: {passed_over_in_words(summary.passed_over)}.")
    say(f"Store: {out}")
    if not summary.ok:
        say("`broadsheet status` lists the causes; --retry-failed tries those pages again.")
    return summary
