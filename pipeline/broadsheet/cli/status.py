"""`broadsheet status`."""

from collections import Counter
from typing import TYPE_CHECKING

from broadsheet.cli.options import StorageJob, Store, job_settings
from broadsheet.cli.output import count, say

if TYPE_CHECKING:
    from broadsheet.store.lastrun import LastRun

_CAUSES, _EXAMPLES = 10, 5


def status(out: Store, job: StorageJob = None) -> None:
    """Say whether a store's run has finished, what it holds, and why pages failed. Works during a run."""
    from broadsheet.files.location import Location
    from broadsheet.layout import KINDS
    from broadsheet.process.parallel import in_order
    from broadsheet.store.lastrun import last_run
    from broadsheet.store.parts import requests_at_once
    from broadsheet.store.reader import Catalog
    from broadsheet.store.shards import shards_in
    from broadsheet.store.status import totals

    catalog = Catalog(Location.of(out, job_settings(job).get("out_options")))
    shards = shards_in(catalog.store) if catalog.sharded else []
    stores = [catalog.store / shard.name for shard in shards] or [catalog.store]
    runs = list(in_order(last_run, stores, requests_at_once(catalog.store)))
    found = totals(catalog)
    say(f"Store    {catalog.store}")
    say(f"State    {_state(runs, shards[0].count - len(shards) if shards else 0)}")
    if shards:
        states = Counter(run.state if run else "not recorded" for run in runs)
        each = ", ".join(f"{number} {state}" for state, number in states.most_common())
        say(f"Shards   {len(shards)} of {shards[0].count} started: {each}")
    say(f"Method   {catalog.attributes['method']} (Broadsheet {catalog.attributes['version']})")
    say(f"Pages    {found.done:,} done, {found.failed:,} failed")
    if found.outdated:
        say(f"         {found.outdated:,} made by an earlier release; `run --upgrade` does them again")
    say(
        "Regions  "
        + ", ".join(f"{found.regions(kind):,} {kind} ({found.share(kind):.1%} of a page)" for kind in KINDS)
    )
    if found.stories:
        say(f"Stories  {found.stories:,}, adverts included")
    if found.text_sources:
        each = ", ".join(f"{number:,} {source}" for source, number in found.text_sources.most_common())
        say(f"Text     {count(found.text_sources.total(), 'page')} read: {each}")
    say(f"CPU      {found.seconds_per_page:.2f} s a page")
    _list_causes("failed", "error", found.causes, found.examples)
    _list_causes("with a warning", "warnings", found.warnings, found.warning_examples)
    _list_causes("not read", "text_error", found.text_causes, found.text_examples)


def _state(runs: list["LastRun | None"], unstarted: int) -> str:
    """Of a store's one run, or of those of its shards together."""
    from broadsheet.store.lastrun import FINISHED, RUNNING, STOPPED

    known = [run for run in runs if run]
    states = {run.state for run in known}
    if states <= {FINISHED} and not unstarted:
        return FINISHED if len(known) == len(runs) else "not recorded; a run does whatever is left"
    all_listed = len(known) == len(runs) and not unstarted and all(run.listed for run in known)
    left = sum(run.left for run in known)
    words = f", {'' if all_listed else 'at least '}{count(left, 'page')} left" if left or all_listed else ""
    if RUNNING in states:
        return RUNNING + words
    return f"{STOPPED}{words}; run {'its shards' if unstarted else 'the same command'} to go on"


def _list_causes(what: str, column: str, causes: Counter[str], examples: dict[str, list[str]]) -> None:
    for cause, number in causes.most_common(_CAUSES):
        say(f"\n{count(number, 'page')} {what}: {cause}")
        for page_id in examples[cause][:_EXAMPLES]:
            say(f"  {page_id}")
        if number > _EXAMPLES:
            say(f"  and {number - _EXAMPLES:,} more")
    if len(causes) > _CAUSES:
        say(f"\nThe catalog's `{column}` column holds {count(len(causes) - _CAUSES, 'more cause')}.")
