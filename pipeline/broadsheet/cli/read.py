"""`broadsheet read`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.cli.options import Moved, OutageSeconds, Store, job_settings, option
from broadsheet.cli.output import count, say
from broadsheet.cli.progress import closing_line, summary_display
from broadsheet.cli.where import Where, conditions
from broadsheet.errors import SOME_PAGES_FAILED
from broadsheet.settings import DEFAULT_PAGE_SECONDS

if TYPE_CHECKING:
    from broadsheet.execution.read_summary import ReadSummary

# A job file's other settings are about segmenting.
_FROM_JOB = (
    "workers",
    "scheduler",
    "page_seconds",
    "outage_seconds",
    "shard",
    "retry_failed",
    "input_options",
    "out_options",
)
_SOURCES = {
    "alto": "from ALTO",
    "page": "from PAGE",
    "hocr": "from hOCR",
    "pdf": "from a PDF's text",
    "tesseract": "by Tesseract",
    "none": "without text",
}


def read(
    out: Store,
    ocr: Annotated[
        str, option("WHEN", "Use Tesseract: auto (the default: where no text came), always or never.")
    ] = "auto",
    lang: Annotated[str | None, option("LANG", "Tesseract's language, as in deu+frk. Default: eng.")] = None,
    where: Where = None,
    again: Annotated[bool, typer.Option("--again", help="Also read pages that have text.")] = False,
    workers: Annotated[int | None, option("N", "Local worker processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this Dask scheduler.")] = None,
    page_seconds: Annotated[
        float | None, option("S", f"Fail a slower page. Default: {DEFAULT_PAGE_SECONDS}.")
    ] = None,
    outage_seconds: OutageSeconds = None,
    shard: Annotated[str | None, option("K/N", "Read only this shard of OUT.")] = None,
    sources: Moved = None,
    job: Annotated[str | None, option("FILE.toml", "Settings from a job file; options override it.")] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Try again pages that crashed or hung.")
    ] = False,
) -> None:
    """Give text to a store's pages, from the OCR that came with them or by Tesseract."""
    settings = {name: value for name, value in job_settings(job).items() if name in _FROM_JOB}
    if workers is not None or scheduler is not None:
        settings |= {"workers": workers, "scheduler": scheduler}
    given = {
        "page_seconds": page_seconds,
        "outage_seconds": outage_seconds,
        "shard": shard,
        "retry_failed": retry_failed or None,
    }
    settings |= {name: value for name, value in given.items() if value is not None}
    settings |= {
        "ocr": ocr,
        "lang": lang,
        "where": conditions(where or []),
        "again": again,
        "sources": sources,
    }
    if not read_and_report(out, settings).ok:
        raise typer.Exit(SOME_PAGES_FAILED)


def read_and_report(out: str, settings: dict[str, Any]) -> "ReadSummary":
    """`settings` are keywords of `broadsheet.read`."""
    import broadsheet

    with summary_display() as show:
        summary = broadsheet.read(out, progress=show, **settings)
    say(closing_line(summary))
    if summary.sources:
        pages = ", ".join(
            f"{count(n, 'page')} {_SOURCES[name]}" for name, n in sorted(summary.sources.items())
        )
        say(f"Text: {pages}; {count(summary.words, 'word')} kept, {summary.words_lost:,} lost.")
    if summary.doubtful:
        say(f"{count(summary.doubtful, 'page')} with text_warnings, such as {summary.last_doubt}")
    if not (summary.done or summary.skipped or summary.failed or summary.failed_before):
        say(
            "No finished page matches --where."
            if settings.get("where")
            else "The store has no finished page."
        )
    if not summary.ok:
        say("Each cause is in its page's text_error. Pages that crashed or hung wait for --retry-failed.")
    return summary
