"""A SLURM of one node, in namespaces of its own.

SLURM's daemons listen on every interface, so they get a network that has nothing but loopback. Its jobs leave
their process group, so they get process ids of their own too, and all end with the first.
"""

import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from jobs.bench.loopback import started, wait_for

CONFIGURATION = """
ClusterName=tests
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={folder}/munge
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
SlurmctldLogFile={folder}/slurmctld.log
SlurmdLogFile={folder}/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc={folder}/ended.log
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=batch Nodes=ALL Default=YES
"""


class Node:
    def __init__(self, folder, first_process):
        self._folder = folder
        self._inside = (
            *("nsenter", f"--target={first_process}", "--net", "--pid", "--mount", f"--wd={folder}"),
            *("env", f"SLURM_CONF={folder}/slurm.conf"),
        )

    def started(self, *command, **options):
        return started(*self._inside, *command, **options)

    def run(self, *command, **options):
        with self.started(*command, stdout=subprocess.PIPE, **options) as process:
            return process.communicate()[0].strip()

    def ended(self):
        """How each job ended, by its id."""
        lines = (self._folder / "ended.log").read_text().splitlines()
        jobs = [dict(field.partition("=")[::2] for field in line.split()) for line in lines]
        return {int(job["JobId"]): job["JobState"] for job in jobs}

    def wait_until_idle(self, seconds):
        wait_for(lambda: not self.run("sh", "-c", "sleep 2; squeue --noheader 2>&1"), seconds)


@contextmanager
def slurm_node(folder):
    for program in ("slurmctld", "slurmd", "sbatch", "munged", "unshare", "nsenter", "ip"):
        if not shutil.which(program):
            pytest.skip(f"{program} is not on the PATH: install slurm-wlm and iproute2")
    unshare = ("unshare", "--net", "--pid", "--mount-proc", "--fork", "--kill-child")
    if os.geteuid() or subprocess.run([*unshare, "true"]).returncode:
        pytest.skip("SLURM's daemons and their namespaces need root")
    for name in ("state", "spool"):
        (folder / name).mkdir(parents=True)
    host = socket.gethostname().partition(".")[0]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
    (folder / "munge.key").write_bytes(os.urandom(128))
    (folder / "munge.key").chmod(0o600)
    with ExitStack() as stack:
        # glibc resolves no address for SLURM while 127.0.0.1 is the only one.
        network = "ip link set lo up; ip address add 127.0.0.2/8 dev lo"
        # A shell that waits also reaps the orphans, as a first process must.
        first = f"{network}; touch {folder}/up; sleep infinity & wait"
        holder = stack.enter_context(started(*unshare, "bash", "-c", first))
        wait_for((folder / "up").exists)
        node = Node(folder, psutil.Process(holder.pid).children()[0].pid)
        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        stack.enter_context(
            node.started("munged", "--foreground", "--force", f"--socket={folder}/munge", *files)
        )
        wait_for((folder / "munge").exists)
        for daemon in ("slurmctld", "slurmd"):
            stack.enter_context(node.started(daemon, "-D"))
        wait_for(lambda: node.run("sinfo", "--noheader", "--format=%T") == "idle", 60)
        try:
            yield node
        finally:
            holder.kill()
