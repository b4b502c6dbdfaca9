"""`broadsheet report`."""

from typing import Annotated

import typer

from broadsheet.cli.options import Folder, Moved, StorageJob, Store, job_settings, open_results
from broadsheet.cli.output import complain, say
from broadsheet.cli.progress import progress_display
from broadsheet.cli.where import Where, conditions


def report(
    out: Store,
    folder: Folder,
    pages: Annotated[
        int, typer.Option(min=1, metavar="N", help="Show a sample of this many pages at most.")
    ] = 60,
    where: Where = None,
    sources: Moved = None,
    job: StorageJob = None,
) -> None:
    """Write a report to read and search pages in. It opens from disk, with no server or network."""
    from broadsheet.files.location import Location
    from broadsheet.results.report.build import build_report

    results, target = (
        open_results(out, job, sources),
        Location.of(folder, job_settings(job).get("out_options")),
    )
    among = results.query(**conditions(where)) if where else None
    with progress_display() as update:
        problem = build_report(
            results, target, pages, lambda n, total: update(n, total, f"{n} of {total} pages drawn"), among
        )
    if problem:
        complain(f"Warning: some pages are shown without their scan. {problem}")
    say(f"Report: {target / 'index.html'}")
