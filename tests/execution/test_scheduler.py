"""Against `dask scheduler` and `dask worker` processes started apart from the run."""

import shutil
import subprocess

import onnx
import pytest
from distributed import Client

import broadsheet
from broadsheet.methods.models import shipped_model
from tests.pages import ROOT, SHARED, catalog, needs_shared, save_archive
from tests.processes import COMMAND, cli, dask_scheduler, dask_worker, started, wait_for


@pytest.fixture
def address():
    with dask_scheduler() as (address, _):
        yield address


def test_a_late_worker_gets_the_model_without_a_shared_disk(address, tmp_path):
    save_archive(tmp_path / "in", 2)
    model = onnx.load_from_string(shipped_model("refined.onnx").data)
    model.doc_string = "ours"
    onnx.save(model, tmp_path / "ours.onnx")
    command = [*COMMAND, "run", tmp_path / "in", tmp_path / "out", "--scheduler", address]
    with (
        started(*command, "--model", tmp_path / "ours.onnx") as process,
        Client(address, set_as_default=False) as client,
    ):
        wait_for(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
        (tmp_path / "ours.onnx").unlink()
        with dask_worker(address):
            assert process.wait(120) == 0
    assert catalog(tmp_path / "out").status.tolist() == ["done", "done"]
    with pytest.raises(broadsheet.UsageError, match="was made with model"):
        broadsheet.run(tmp_path / "in", tmp_path / "out")


@pytest.mark.parametrize(
    ("file", "text", "fault"),
    [
        ("version.py", '__version__ = "0.0.1"', "Broadsheet 0.0.1"),
        ("models/refined.onnx", "other", "another model"),
    ],
)
def test_a_worker_with_another_broadsheet_is_named_before_work_starts(file, text, fault, address, tmp_path):
    save_archive(tmp_path / "in", 1)
    shutil.copytree(ROOT / "pipeline", tmp_path / "old", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "old/broadsheet" / file).write_text(text)
    with (
        dask_worker(address, "--no-nanny", env={"PYTHONPATH": str(tmp_path / "old")}),
        Client(address, set_as_default=False) as client,
    ):
        (worker,) = wait_for(client.nthreads)
        with pytest.raises(broadsheet.BroadsheetError, match=f"worker {worker} has {fault}"):
            broadsheet.run(tmp_path / "in", tmp_path / "out", scheduler=address)
    assert broadsheet.open(tmp_path / "out").pages.empty


def test_a_lost_scheduler_ends_the_run_in_words(tmp_path):
    save_archive(tmp_path / "in", 1)
    with (
        dask_scheduler() as (address, scheduler),
        started(
            *COMMAND, "run", tmp_path / "in", tmp_path / "out", "--scheduler", address, stderr=subprocess.PIPE
        ) as process,
    ):
        with Client(address, set_as_default=False) as client:
            wait_for(lambda: client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)))
        scheduler.kill()
        assert "connection to the scheduler was lost" in process.communicate(timeout=120)[1]
    assert process.returncode == 1 and broadsheet.open(tmp_path / "out").pages.empty


@needs_shared
def test_the_real_batch_from_s3_to_s3(address, s3, tmp_path):
    s3.upload(SHARED / "formats/ndnp/batch_local", "batch")
    with dask_worker(address, env=s3.env):
        result = cli("run", s3 / "batch", s3 / "store", "--scheduler", address, env=s3.env)
    assert result.returncode == 0, result.stderr
    pages = catalog(s3.download("store", tmp_path / "out"))
    assert pages[["lccn", "date", "edition", "sequence", "width"]].values.tolist() == [
        ["sn85058233", "1935-08-02", 1, 2, 4552],
        ["sn85058233", "1935-08-02", 1, 1, 4588],
    ]
    assert (pages.share_text > 0.4).all()
