"""No container engine or batch system is needed: the files are parsed, and their commands run directly."""

import os
import re
import signal
import subprocess
import sys
import tomllib
from contextlib import ExitStack, contextmanager

import pytest
import yaml

from tests.pages import ROOT, catalog, save_archive
from tests.processes import free_port, listening, started, wait_for

COMPOSE = yaml.safe_load((ROOT / "deploy/compose.yaml").read_text())["services"]
CLUSTER, POLICY, JOB = yaml.safe_load_all((ROOT / "deploy/kubernetes.yaml").read_text())
COMMANDS = {
    "compose": [COMPOSE[name]["command"] for name in ("scheduler", "worker", "driver")],
    "kubernetes": [
        pod["spec"]["containers"][0]["args"]
        for pod in (CLUSTER["spec"]["scheduler"], CLUSTER["spec"]["worker"], JOB["spec"]["template"])
    ],
}


def test_nothing_is_published_to_the_world_or_runs_as_root():
    ports = [port for service in COMPOSE.values() for port in service.get("ports", ())]
    assert all(port.startswith("127.0.0.1:") and "8786" not in port for port in ports)
    assert (
        CLUSTER["spec"]["scheduler"]["service"]["type"] == "ClusterIP" and POLICY["kind"] == "NetworkPolicy"
    )
    assert re.findall(r"^USER (\S+)", (ROOT / "deploy/Dockerfile").read_text(), re.MULTILINE) == ["10001"]


def test_one_service_builds_the_image_and_none_pulls_it():
    ours = {name: service for name, service in COMPOSE.items() if service["image"] == "broadsheet"}
    assert [name for name, service in ours.items() if "build" in service] == ["scheduler"]
    assert {service["pull_policy"] for service in ours.values()} == {"never"}


def test_the_image_is_built_from_every_file_that_the_package_names():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    copied = re.search(r"^COPY (.*) /source/$", (ROOT / "deploy/Dockerfile").read_text(), re.MULTILINE)[1]
    admitted = (ROOT / "deploy/Dockerfile.dockerignore").read_text().split()
    for name in (project["readme"], *project["license-files"]):
        assert name in copied.split() and f"!{name}" in admitted


@pytest.mark.parametrize("platform", COMMANDS)
def test_the_containers_commands_make_a_working_cluster(platform, tmp_path):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    here = {"8786": port, ":8787": "127.0.0.1:0", "$(DASK_WORKER_NAME)": "one"}
    scheduler, worker, driver = (
        [
            sys.executable,
            "-m",
            *(address if word.startswith("tcp://") else here.get(word, word) for word in command),
        ]
        for command in COMMANDS[platform]
    )
    driver[4:6] = save_archive(tmp_path / "in", 2), tmp_path / "out"
    local = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        stack.enter_context(started(*scheduler, *local))
        wait_for(lambda: listening(port))
        stack.enter_context(
            started(
                *worker, *local, env={"DASK_SCHEDULER_ADDRESS": address} if platform == "kubernetes" else {}
            )
        )
        assert stack.enter_context(started(*driver)).wait(200) == 0
    assert len(catalog(tmp_path / "out")) == 2


linux = pytest.mark.skipif(sys.platform != "linux", reason="the loopback interface is called lo on Linux")

# A job is a process, and is in the queue while its file is. The first job is cut short, as by a walltime.
STAND_INS = {
    "sbatch": """
        export SLURM_JOB_ID=$(( $(ls job-*.sh | wc -l) + 1 ))
        cat > job-$SLURM_JOB_ID.sh
        touch queue/$SLURM_JOB_ID
        ([ $SLURM_JOB_ID = 1 ] || bash job-$SLURM_JOB_ID.sh; rm queue/$SLURM_JOB_ID) >/dev/null 2>&1 &
        echo $SLURM_JOB_ID""",
    "squeue": "ls queue | sed 's/.*/RUNNING/'",
    "scancel": 'echo "$@" > cancelled',
}


@contextmanager
def slurm_script(folder, **stand_ins):
    (folder / "queue").mkdir()
    for name, script in (STAND_INS | stand_ins).items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    with started(
        *(sys.executable, ROOT / "deploy/slurm.py", save_archive(folder / "in", 2), folder / "out"),
        *("--method", "lin", "--interface", "lo", "--jobs", 1, "--cores", 1, "--poll", 0.2),
        env={"PATH": f"{folder}:{os.environ['PATH']}"},
        cwd=folder,
        stderr=subprocess.PIPE,
    ) as process:
        yield process


@linux
def test_slurm_script_replaces_an_ended_job_and_runs_over_tls(tmp_path):
    with slurm_script(tmp_path) as process:
        said = process.communicate(timeout=200)[1]
    assert process.returncode == 0, said
    assert re.findall(r"Submitted SLURM job (\d)", said) == ["1", "2"]
    script = (tmp_path / "job-2.sh").read_text()
    assert "tls://127.0.0.1" in script
    assert (tmp_path / "cancelled").read_text().strip() == "--name=" + re.search(r"-J (\S+)", script)[1]
    assert catalog(tmp_path / "out").status.tolist() == ["done", "done"]


@linux
def test_slurm_script_gives_up_on_jobs_that_bring_no_workers(tmp_path):
    with slurm_script(tmp_path, sbatch="echo Invalid account >&2; exit 1") as process:
        said = process.communicate(timeout=200)[1]
    assert process.returncode == 1
    assert said.count("sbatch failed: Invalid account") == 3 and "bring no workers" in said


@linux
def test_slurm_script_outwaits_a_silent_controller_and_cancels_its_jobs_when_stopped(tmp_path):
    squeue = "echo >> asked; [ $(wc -l < asked) -gt 5 ] && ls queue"
    with slurm_script(tmp_path, sbatch="touch queue/PENDING; echo 7", squeue=squeue) as process:
        wait_for((tmp_path / "queue/PENDING").exists)
        process.send_signal(signal.SIGTERM)
        said = process.communicate(timeout=200)[1]
    assert process.returncode == 1 and "Stopped" in said
    assert said.count("squeue failed") == 5 and (tmp_path / "cancelled").exists()
