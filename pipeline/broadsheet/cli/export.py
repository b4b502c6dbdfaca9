"""`broadsheet export`."""

from enum import StrEnum
from typing import Annotated

import typer

from broadsheet.cli.options import Folder, Moved, StorageJob, Store, job_settings, open_results, option
from broadsheet.cli.output import complain, count, say
from broadsheet.cli.progress import progress_display
from broadsheet.cli.where import Where, conditions
from broadsheet.errors import SOME_PAGES_FAILED, UsageError

FormatName = StrEnum("FormatName", ["page", "alto", "mets", "jsonl", "coco", "crops"])


def export(
    out: Store,
    folder: Folder,
    format: Annotated[
        FormatName,
        typer.Option(
            case_sensitive=False, help="PAGE, ALTO, METS with ALTO, a story a line, COCO or PNG crops."
        ),
    ] = FormatName.page,
    kind: Annotated[
        list[str] | None,
        option("KIND", "text, picture, rule, story or advert; repeatable. Crops default to picture."),
    ] = None,
    role: Annotated[
        list[str] | None, option("ROLE", "Only regions of this role, such as headline; repeatable.")
    ] = None,
    page: Annotated[list[str] | None, option("PAGE_ID", "Only this page; repeatable.")] = None,
    where: Where = None,
    min_share: Annotated[
        float | None, option("X", "Only regions that cover this share of their page.")
    ] = None,
    min_confidence: Annotated[float | None, option("X", "Only regions of this confidence.")] = None,
    images: Annotated[
        bool, typer.Option(help="Add an image of each PDF, multi-page, turned or remote page.")
    ] = True,
    workers: Annotated[int | None, typer.Option(min=1, metavar="N", help="Pages at a time.")] = None,
    sources: Moved = None,
    job: StorageJob = None,
) -> None:
    """Write the results for other tools: all pages, or a selection."""
    from broadsheet.files.location import Location
    from broadsheet.results.exports.export import export

    results = open_results(out, job, sources)
    if page and (absent := set(page) - set(results.query(page_id=page).pages.page_id)):
        raise UsageError(f"{out} has no page '{min(absent)}'.")
    roles = _names(role)
    kinds = _names(kind) or (["picture"] if format == "crops" and not roles else None)
    selection = results.query(
        kinds,
        roles,
        min_share=min_share,
        min_confidence=min_confidence,
        **({"page_id": page} if page else {}),
    )
    selection = selection.query(**conditions(where or []))
    target = Location.of(folder, job_settings(job).get("out_options"))
    with progress_display() as update:
        tally = export(
            selection,
            target,
            format,
            images,
            workers,
            lambda now: update(
                now.pages + now.failed, now.total, f"{now.pages:,} of {now.total:,} pages exported"
            ),
            kinds or (),
        )
    say(f"Exported {count(tally.pages, 'page')} to {folder}")
    if not tally.total:
        complain("Warning: no finished page matches.")
    if tally.note:
        complain(f"Warning: {tally.note}")
    if tally.failed:
        complain(f"{count(tally.failed, 'page')} could not be exported. {tally.problem}")
        raise typer.Exit(SOME_PAGES_FAILED)
    if tally.warned:
        complain(f"Warning: the image of {count(tally.warned, 'page')} could not be opened. {tally.problem}")


def _names(given: list[str] | None) -> list[str] | None:
    return [name.strip().lower() for names in given or [] for name in names.split(",")] or None
