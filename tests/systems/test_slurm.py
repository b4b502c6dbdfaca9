"""Both SLURM files on a real SLURM, with jobs that cannot finish within their walltime."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import broadsheet
from tests.pages import ROOT, assert_same_results, save_archive
from tests.systems.slurm_node import slurm_node

pytestmark = pytest.mark.timeout(900)

PAGES = 60
SLOW = {
    "SLOW_JOBS": "1 2",
    "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent / "slow"), *sys.path]),
    "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
}


@pytest.fixture
def node(tmp_path_factory):
    with slurm_node(tmp_path_factory.mktemp("slurm")) as node:
        yield node


def test_jobs_of_several_processes_are_replaced_at_their_walltime(node, run, tmp_path):
    scans, store = save_archive(tmp_path / "in", PAGES), tmp_path / "store"
    with node.started(
        *(sys.executable, ROOT / "deploy/slurm.py", scans, store, "--method", "lin"),
        *("--interface", "lo", "--jobs", 1, "--cores", 2, "--walltime", "00:01:00", "--poll", 2),
        env=SLOW | {"SLOW_JOBS": "1"},
        stderr=subprocess.PIPE,
    ) as driver:
        said = driver.communicate()[1]
    assert driver.returncode == 0, said
    node.wait_until_idle(60)
    ended = node.ended()
    assert ended.pop(1) == "TIMEOUT" and ended[max(ended)] == "CANCELLED"
    assert run().done == PAGES
    assert_same_results(store, tmp_path / "out")


def test_an_array_saves_its_pages_before_the_walltime_and_goes_on_when_submitted_again(node, tmp_path):
    scans, store = save_archive(tmp_path / "in", PAGES), tmp_path / "store"
    submit = ("sbatch", "--array=1-2", "--cpus-per-task=1", "--time=3", ROOT / "deploy/slurm-array.sbatch")

    node.run(*submit, scans, store, env=SLOW)
    node.wait_until_idle(400)
    assert node.ended() == {1: "FAILED", 2: "FAILED"}  # by the warning signal, and not TIMEOUT
    saved = broadsheet.open(store).pages
    assert 0 < len(saved) < PAGES and set(saved.status) == {"done"}

    node.run(*submit, scans, store, env=SLOW)
    node.wait_until_idle(400)
    assert [node.ended()[job] for job in (3, 4)] == ["COMPLETED"] * 2
    pages = broadsheet.open(store).pages.set_index("page_id")
    assert len(pages) == PAGES and set(pages.status) == {"done"}
    assert pages.seconds[saved.page_id].tolist() == saved.seconds.tolist(), "saved pages were done again"
