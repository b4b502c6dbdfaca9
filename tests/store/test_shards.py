import os
import subprocess
import sys

import pytest
import zarr

import broadsheet
from tests.pages import ROOT, save_archive
from tests.processes import cli


def test_shards_share_out_the_pages_and_open_as_one(run, tmp_path):
    save_archive(tmp_path / "in", 9)
    out = tmp_path / "in/out"
    done = [run(out=out, shard=f"{number}/3").done for number in (1, 2, 3)]
    assert sum(done) == 9 and all(done) and run(out=out, shard="2/3").skipped == done[1]
    run(tmp_path / "in/*.png", tmp_path / "whole")
    split, whole = broadsheet.open(out), broadsheet.open(tmp_path / "whole")
    assert split.regions.drop(columns="polygon").equals(whole.regions.drop(columns="polygon"))
    page = split.page("p004.png")
    assert (zarr.open_array(f"{out}/{page.info['zarr_path']}/mask")[:] == whole.page("p004.png").mask).all()
    assert page.mask.any() and "3 of 3 started" in cli("status", out).stdout


def test_shards_with_different_metadata_are_queried_together(run, tmp_path):
    save_archive(tmp_path / "in", 6)
    (tmp_path / "in/pages.csv").write_text("image,title\n" + "".join(f"p00{n}.png,Post\n" for n in range(6)))
    titled = run(tmp_path / "in/pages.csv", shard="1/2").done
    run(shard="2/2")
    assert 0 < broadsheet.open(tmp_path / "out").query(title="Post").count("pages") == titled < 6


def test_an_empty_shard_is_fine_and_a_different_split_is_refused(run, tmp_path):
    save_archive(tmp_path / "in", 1)
    assert sorted(run(shard=f"{number}/2").done for number in (1, 2)) == [0, 1]
    for settings, words in (
        ({"shard": "1/3"}, "2 shards"),
        ({}, "2 shards"),
        ({"shard": "0/2"}, "from 1 to N"),
        ({"shard": "2/2", "block_size": 8}, "block size"),
    ):
        with pytest.raises(broadsheet.UsageError, match=words):
            run(**settings)


def test_the_slurm_array_script_runs_its_shard(tmp_path):
    save_archive(tmp_path / "in", 3)
    slurm = {"SLURM_CPUS_PER_TASK": "1", "SLURM_ARRAY_TASK_ID": "2", "SLURM_ARRAY_TASK_COUNT": "2"}
    env = os.environ | slurm | {"PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"}
    subprocess.run(
        ["bash", ROOT / "deploy/slurm-array.sbatch", tmp_path / "in", tmp_path / "out"], env=env, check=True
    )
    assert os.listdir(tmp_path / "out") == ["shard-0002-of-0002"]
