"""This checkout's cost beside that of an earlier release, which git supplies."""

import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import mean

from jobs.bench.meter import LEAST_PAGES, ROUNDS, files_of, linked
from jobs.figures.tables import print_table

_NAME, _COMMIT = "0.2.0", "da0c96e"
_ROOT = Path(__file__).parents[2]
_JOB = """
import sys
from pathlib import Path
from jobs.bench.meter import files_of, measure, warm_cluster
if __name__ == "__main__":
    archive, out = map(Path, sys.argv[1:])
    with warm_cluster(files_of(str(archive)), out) as client:
        job = measure(client, archive, out / "store")
    print(job.cpu / job.pages)
"""


def release(pages: str, scratch: Path) -> None:
    """Each is run by its own copy of the benchmark's meter, in turn."""
    files, old = files_of(pages), scratch / "old"
    archive = linked(files, scratch / "in", len(files) * -(-LEAST_PAGES // len(files)))
    old.mkdir()
    tree = subprocess.run(["git", "archive", _COMMIT], cwd=_ROOT, capture_output=True)
    if tree.returncode:
        raise ImportError(f"this copy's git history lacks {_COMMIT}")
    subprocess.run(["tar", "-x"], cwd=old, input=tree.stdout, check=True)
    (script := scratch / "job.py").write_text(_JOB)

    def cpu_a_page(root: Path, out: Path) -> float:
        paths = {"PYTHONPATH": f"{root / 'pipeline'}{os.pathsep}{root}", "ORT_DISABLE_TELEMETRY": "1"}
        return json.loads(
            subprocess.check_output([sys.executable, script, archive, out], env=os.environ | paths)
        )

    turns = [
        (cpu_a_page(old, scratch / f"old{turn}"), cpu_a_page(_ROOT, scratch / f"new{turn}"))
        for turn in range(ROUNDS)
    ]
    then, now = map(mean, zip(*turns))
    print_table(
        f"CPU s a page, beside {_NAME}",
        [_NAME, "now", "ratio"],
        [[f"{x:.3f}" for x in (then, now, now / then)]],
    )
