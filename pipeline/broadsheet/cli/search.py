"""`broadsheet search`."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from broadsheet.cli.options import StorageJob, Store, open_results, option
from broadsheet.cli.output import plain, say
from broadsheet.cli.progress import progress_display
from broadsheet.cli.where import Where, conditions

if TYPE_CHECKING:
    from broadsheet.results.hits import Hit, Hits
    from broadsheet.results.results import Results

_OWN = ("page_id", "story_id", "region_id", "kind", "score", "headline", "snippet", "marks", "text")
_HEADLINE_LETTERS = 100


def search(
    out: Store,
    words: Annotated[
        list[str],
        typer.Argument(metavar="QUERY", help='Words, "a phrase", a prefix*, a misread~ word, OR, -unwanted.'),
    ],
    where: Where = None,
    kind: Annotated[str | None, option("KIND", "Only a story, or only an advert.")] = None,
    limit: Annotated[int, option("N", "Show the best N. Default: 10.")] = 10,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print a list of objects, with whole texts.")
    ] = False,
    rebuild: Annotated[bool, typer.Option("--rebuild", help="First make the index anew.")] = False,
    job: StorageJob = None,
) -> None:
    """Find the stories that match QUERY, best first. Needs `broadsheet read` to have run."""
    from broadsheet.text.query import parse

    query = " ".join(words)
    parse(query)  # a slip is named before any wait for the index
    results = open_results(out, job)
    selection = results.query(**conditions(where or []))
    _update_index(results, rebuild)
    hits = selection.search(query, kind=kind, limit=limit)
    if as_json:
        metadata = _metadata(results, hits)
        rows = [
            {**{name: getattr(hit, name) for name in _OWN}, "metadata": metadata.get(hit.page_id, {})}
            for hit in hits
        ]
        print(json.dumps(rows, indent=1, default=str))
    else:
        show_hits(results, hits)


def show_hits(results: "Results", hits: "Hits") -> None:
    metadata = _metadata(results, hits)
    for rank, hit in enumerate(hits, 1):
        headline = hit.headline or "(no headline)"
        if len(headline) > _HEADLINE_LETTERS:
            headline = headline[:_HEADLINE_LETTERS].rsplit(" ", 1)[0] + "…"
        place = f"{hit.kind} {hit.story_id}" if hit.story_id else f"region {hit.region_id}"
        facts = [
            str(value) for name in ("title", "date") if (value := metadata.get(hit.page_id, {}).get(name))
        ]
        say(f"{rank}. {headline}")
        say("   " + ", ".join([*facts, hit.page_id, place]))
        typer.echo(f"   {_marked(hit)}\n")  # which drops the styles unless it writes to a terminal
    shown = f"; the best {len(hits):,} are shown" if hits.total > len(hits) else ""
    say(
        f"{hits.total:,} found{shown}."
        if hits
        else "Nothing found. A ~ after a word allows for misread letters."
    )


def _marked(hit: "Hit") -> str:
    text, at = "", 0
    for start, end in hit.marks:
        text += plain(hit.snippet[at:start]) + typer.style(
            plain(hit.snippet[start:end]), bold=True, reverse=True
        )
        at = end
    return text + plain(hit.snippet[at:])


def _metadata(results: "Results", hits: "Hits") -> dict[str, dict[str, Any]]:
    """Each hit's page's, from just the catalog parts that hold them."""
    from broadsheet.store.query import metadata_columns

    query = results.query(page_id=[hit.page_id for hit in hits])._query
    columns = metadata_columns(query.schema)
    wanted = {hit.part for hit in hits}
    parts = (
        [part for part in results._catalog.parts() if (part.shard, part.name) in wanted] if columns else []
    )
    rows = (row for part in parts for row in query.pages(part, ["page_id", *columns]).to_pylist())
    return {row.pop("page_id"): row for row in rows}


def _update_index(results: "Results", rebuild: bool) -> None:
    """Searching would do it too, but in silence."""
    from broadsheet.store.index import current_index, text_files

    store = results._catalog.store
    if files := text_files(store):
        with progress_display() as update:
            current_index(
                store, files, rebuild, lambda done, of: update(done, of, f"{done:,} of {of:,} parts indexed")
            )
