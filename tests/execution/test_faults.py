import os
import resource
import signal
import subprocess
from pathlib import Path

import pytest

import broadsheet
from broadsheet.store.arrays import zarr_path
from tests.pages import ROOT, assert_same_results, catalog, save, save_archive
from tests.processes import COMMAND, cli, started, wait_for

FAULTS = {"PYTHONPATH": os.pathsep.join([str(Path(__file__).with_name("faults")), str(ROOT / "pipeline")])}


def rows_in(store):
    return len(broadsheet.open(store).pages) if (store / "zarr.json").exists() else 0


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_stopped_run_goes_on_to_the_same_result(stop, run, tmp_path):
    save_archive(tmp_path / "in", 12)
    save(tmp_path / "in/p005-gate.png")  # holds the run open until it has been stopped
    command = [*COMMAND, "run", tmp_path / "in", tmp_path / "out", "--method", "lin", "--workers", 1]
    with started(*command, env=FAULTS, stderr=subprocess.PIPE) as process:
        wait_for(lambda: rows_in(tmp_path / "out"))
        (os.kill if stop == signal.SIGTERM else os.killpg)(process.pid, stop)
        words = process.communicate(timeout=120)[1]
    if stop != signal.SIGKILL:
        assert process.returncode == 1 and "run the same command" in words and "Traceback" not in words
    summary = run()
    assert summary.skipped and summary.done and summary.ok
    run(out=tmp_path / "undisturbed")
    assert_same_results(tmp_path / "out", tmp_path / "undisturbed")


def test_pages_that_crash_or_hang_fail_alone_and_a_killed_workers_page_is_done(tmp_path):
    save_archive(tmp_path / "in", 2)
    for name in ("p000-crash", "p000-once", "p001-hang"):
        save(tmp_path / f"in/{name}.png")
    broadsheet.segment(tmp_path / "in/p000.png", "lin")  # the limit is not meant for compiling kernels
    result = cli(
        "run",
        tmp_path / "in",
        tmp_path / "out",
        "--method",
        "lin",
        "--page-seconds",
        10,
        env=FAULTS,
        cwd=tmp_path,
    )
    pages = catalog(tmp_path / "out").set_index("page_id")
    assert result.returncode == 3 and len(pages) == 5
    assert pages.error.dropna().to_dict() == {
        "p000-crash.png": "the page crashed its worker (SIGSEGV)",
        "p001-hang.png": "the page took longer than the limit of 10 seconds",
    }
    assert (tmp_path / "in/p000-once.png.txt").exists()


def test_a_store_that_takes_no_more_bytes_stops_the_run_and_fails_no_page(client, run, tmp_path):
    def limit_files(size):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.getrlimit(resource.RLIMIT_FSIZE)[1]))

    save_archive(tmp_path / "in", 2)
    run()
    save_archive(tmp_path / "in/more", 4)
    client.run(limit_files, 300)
    try:
        with pytest.raises(broadsheet.BroadsheetError, match=r"Cannot write .*out/pages/\w+: File too large"):
            run()
    finally:
        client.run(limit_files, resource.getrlimit(resource.RLIMIT_FSIZE)[0])
    assert set(catalog(tmp_path / "out").status) == {"done"}
    assert run().done == 4


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
def test_a_full_disk_is_named(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    run()
    save(tmp_path / "in/next.png")
    chunk = tmp_path / "out" / zarr_path("next.png") / "mask/0.0"
    chunk.parent.mkdir(parents=True)
    chunk.symlink_to("/dev/full")
    with pytest.raises(broadsheet.BroadsheetError, match="no space is left on the disk"):
        run()
    assert catalog(tmp_path / "out").status.tolist() == ["done"]


def test_an_unwritable_out_is_named(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    with pytest.raises(broadsheet.BroadsheetError, match=r"Cannot .*p000\.png/out: Not a directory"):
        run(out=tmp_path / "in/p000.png/out")
