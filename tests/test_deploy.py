"""No container engine or batch system is needed: the files are parsed, and their commands run directly."""

import os
import re
import sys
from contextlib import ExitStack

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


@pytest.mark.skipif(sys.platform != "linux", reason="the loopback interface is called lo on Linux")
def test_slurm_script_runs_over_tls_with_a_stand_in_for_sbatch(tmp_path):
    tools = {
        "sbatch": f'sed "s/--no-dashboard/& --dashboard-address 127.0.0.1:0/" "$1" > {tmp_path}/job.sh\n'
        f"bash {tmp_path}/job.sh >/dev/null 2>&1 &\necho Submitted batch job $!",
        "scancel": "true",
    }
    for name, script in tools.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    command = [
        ROOT / "deploy/slurm.py",
        save_archive(tmp_path / "in", 2),
        tmp_path / "out",
        "--interface",
        "lo",
    ]
    path = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    with started(sys.executable, *command, "--jobs", 1, "--cores", 1, env=path, cwd=tmp_path) as process:
        assert process.wait(200) == 0
    assert "tls://127.0.0.1" in (tmp_path / "job.sh").read_text()
    assert catalog(tmp_path / "out").status.tolist() == ["done", "done"]
