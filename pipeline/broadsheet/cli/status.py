"""`broadsheet status`."""

from broadsheet.cli.options import StorageJob, Store, job_settings
from broadsheet.cli.output import count, say

_CAUSES, _EXAMPLES = 10, 5


def status(out: Store, job: StorageJob = None) -> None:
    """Say what a store holds, and why pages failed. Works during a run."""
    from broadsheet.files.location import Location
    from broadsheet.layout import KINDS
    from broadsheet.store.reader import Catalog
    from broadsheet.store.shards import shards_in
    from broadsheet.store.status import totals

    catalog = Catalog(Location.of(out, job_settings(job).get("out_options")))
    found = totals(catalog)
    say(f"Store    {catalog.store}")
    if catalog.sharded:
        shards = shards_in(catalog.store)
        say(f"Shards   {len(shards)} of {shards[0].count} started")
    say(f"Method   {catalog.attributes['method']} (Broadsheet {catalog.attributes['version']})")
    say(f"Pages    {found.done:,} done, {found.failed:,} failed")
    say(
        "Regions  "
        + ", ".join(f"{found.regions(kind):,} {kind} ({found.share(kind):.1%} of a page)" for kind in KINDS)
    )
    say(f"CPU      {found.seconds_per_page:.2f} s a page")
    for cause, number in found.causes.most_common(_CAUSES):
        say(f"\n{count(number, 'page')} failed: {cause}")
        for page_id in found.examples[cause][:_EXAMPLES]:
            say(f"  {page_id}")
        if number > _EXAMPLES:
            say(f"  and {number - _EXAMPLES:,} more")
    if len(found.causes) > _CAUSES:
        say(f"\nThe catalog's `error` column holds {count(len(found.causes) - _CAUSES, 'more cause')}.")
