"""`broadsheet evaluate`."""

import json
from typing import Annotated

import typer

from broadsheet.cli.options import StorageJob, Store, Truth, job_settings, open_results
from broadsheet.cli.output import count, say
from broadsheet.cli.progress import tracked
from broadsheet.cli.scores import score_table

_WORST = 5


def evaluate(
    out: Store,
    truth: Truth,
    as_json: Annotated[bool, typer.Option("--json", help="Print the scores as JSON.")] = False,
    job: StorageJob = None,
) -> None:
    """Score a run against PAGE XML, by class, role and story, and list the worst pages."""
    from broadsheet.evaluation.evaluate import by_collection, score_store
    from broadsheet.evaluation.measures import pooled
    from broadsheet.evaluation.truth import read_truth
    from broadsheet.files.location import Location

    results, pages = (
        open_results(out, job),
        read_truth(Location.of(truth, job_settings(job).get("input_options"))),
    )
    scores = list(tracked(score_store(results, pages), len(pages), "pages scored"))
    by_page = {score.name: pooled([score.counts]) for score in scores}
    worst = [score.name for score in sorted(scores, key=lambda score: -score.badness)[:_WORST]]
    missing = [score.name for score in scores if score.missing]
    if as_json:
        print(
            json.dumps(
                {"sets": by_collection(scores), "pages": by_page, "worst": worst, "missing": missing},
                indent=1,
            )
        )
        return
    tables = {
        "page": by_page,
        "worst pages": {name: by_page[name] for name in worst},
        "set": by_collection(scores),
    }
    say("\n\n".join(score_table(heading, rows) for heading, rows in tables.items()))
    if missing:
        say(f"\nNot in the store, so scored as empty: {count(len(missing), 'page')}, such as {missing[0]}")
