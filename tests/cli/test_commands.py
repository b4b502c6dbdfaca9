import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest

from broadsheet import UsageError
from broadsheet.files.jobfile import read_job
from tests.pages import ROOT, save_archive
from tests.processes import COMMAND, cli, started


def test_run_and_status_with_a_bad_file(tmp_path):
    save_archive(tmp_path / "in", 2)
    (tmp_path / "in/[red]\x1b.png").touch()
    (tmp_path / "job.toml").write_text('method = "oudjemia"\nworkers = 1')
    result = cli("run", tmp_path / "in", tmp_path / "out", "--job", tmp_path / "job.toml", "--method", "lin")
    assert result.returncode == 3 and "2 pages done, 1 failed" in result.stdout
    assert r"Failed: [red]\x1b.png: the file is empty" in result.stderr and "\x1b" not in result.stderr
    status = cli("status", tmp_path / "out").stdout
    assert "lin" in status and "2 done, 1 failed" in status and "1 page failed: the file is empty" in status


def test_a_terminal_gets_a_progress_bar(tmp_path):
    save_archive(tmp_path / "in", 2)
    ours, theirs = pty.openpty()
    command = [*COMMAND, "run", tmp_path / "in", tmp_path / "out", "--method", "lin", "--workers", 1]
    with started(*command, stderr=theirs, env={"TERM": "xterm", "COLUMNS": "120"}) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while data := os.read(ours, 4096):
                shown += data
        assert process.wait() == 0
    assert "━" in shown.decode() and b"2 of 2 pages done, 0 failed" in shown and b"left" in shown


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "absent", "out"], "absent does not exist"),
        (["run", ".", "out"], "No pages found"),
        (["run", ".", "out", "--method", "refine"], "Did you mean 'refined'?"),
        (["run", ".", "out", "--workers", "0"], "at least 1"),
        (["status", "."], "not a Broadsheet store"),
        (["train", ".", "model", "--method", "lin"], "learns nothing"),
    ],
)
def test_a_wrong_call_exits_with_2_and_writes_nothing(arguments, words, tmp_path):
    result = cli(*arguments, cwd=tmp_path)
    assert (result.returncode, os.listdir(tmp_path)) == (2, []) and words in result.stderr


def test_help_loads_nothing_heavy():
    code = "import sys, broadsheet.cli; print({'numpy', 'dask', 'fsspec', 'pyarrow'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_job_files_as_people_save_them(encoding, tmp_path):
    text = 'Tile-Size = 512\r\n\r\nmodel = "models\\new é.onnx"\r\n[Input_Options]\r\nanon = true\r\n'
    (tmp_path / "job.toml").write_bytes(text.encode(encoding))
    expected = {"tile_size": 512, "model": f"{tmp_path}/models/new é.onnx", "input_options": {"anon": True}}
    assert read_job(str(tmp_path / "job.toml")) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("wokers = 2", "Did you mean 'workers'"),
        ("[out_options]\nendpoint = 'x'", "Did you mean 'endpoint_url'"),
        ("[out_options]\nworkers = 2", "belongs above"),
        ("workers = true", "must be a whole number"),
        ("method = lin", "line 1"),
    ],
)
def test_a_mistake_in_a_job_file_is_explained(text, words, tmp_path):
    (tmp_path / "job.toml").write_text(text)
    with pytest.raises(UsageError, match=rf"job\.toml.*{words}"):
        read_job(str(tmp_path / "job.toml"))


def test_the_job_files_to_copy_are_valid():
    jobs = [read_job(str(file)) for file in (ROOT / "jobs").glob("*.toml")]
    assert len(jobs) >= 3 and all(jobs)
