"""Measure Broadsheet on any pages. Keep the machine otherwise idle.

python -m jobs.bench PAGES [PART ...]
"""

import os
import platform
import sys
import tempfile
from pathlib import Path

from broadsheet.process.tuning import collect_seldom, keep_freed_memory, one_thread
from jobs.bench import catalog, ceiling, cost, crowding, growth, kernel, release, s3, search
from jobs.figures.tables import arguments

PARTS = {
    "cost": cost.cost,
    "release": release.release,
    "stages": cost.stages,
    "workers": cost.workers,
    "tiles": cost.tiles,
    "start": cost.start,
    "kernel": kernel.kernel,
    "pages": growth.pages,
    "pixels": growth.pixels,
    "crowding": crowding.crowding,
    "resume": catalog.resume,
    "query": catalog.query,
    "search": search.search,
    "s3": s3.latency,
    "ceiling": ceiling.ceiling,
}


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("pages", help="a file, folder, glob or manifest on disk")
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all by default")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()}")
    for tune in (collect_seldom, keep_freed_memory, one_thread):  # as workers do
        tune()
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in args.parts or PARTS:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                PARTS[name](args.pages, Path(scratch))
            except ImportError as error:
                print(f"The part '{name}' is left out: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
