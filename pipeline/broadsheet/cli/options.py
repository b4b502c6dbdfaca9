"""Arguments and options that several commands share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.settings import DEFAULT_OUTAGE_SECONDS

if TYPE_CHECKING:
    from broadsheet.results.results import Results


def option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help, show_default=False)


Store = Annotated[str, typer.Argument(metavar="OUT", help="The store of a run.")]
Truth = Annotated[
    str, typer.Argument(metavar="TRUTH", help="Images with PAGE XML beside them: a folder or manifest.")
]
Folder = Annotated[str, typer.Argument(metavar="DIR", help="Where the files go.")]
Moved = Annotated[str | None, option("FOLDER", "Where INPUT is now, if it has moved.")]
OutageSeconds = Annotated[
    float | None, option("S", f"Wait this long for storage that is down. Default: {DEFAULT_OUTAGE_SECONDS}.")
]
StorageJob = Annotated[str | None, option("FILE.toml", "A job file, for its storage options.")]


def job_settings(job: str | None) -> dict[str, Any]:
    if job is None:
        return {}
    from broadsheet.files.jobfile import read_job

    return read_job(job)


def open_results(out: str, job: str | None, sources: str | None = None) -> "Results":
    from broadsheet import api

    settings = job_settings(job)
    return api.open(
        out,
        sources=sources,
        input_options=settings.get("input_options"),
        out_options=settings.get("out_options"),
    )
