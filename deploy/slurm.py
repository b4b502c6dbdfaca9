"""Run Broadsheet on SLURM through dask-jobqueue (the `slurm` extra). See docs/deployment.md.

python deploy/slurm.py /project/scans /project/store --jobs 8 --queue batch --interface ib0
python deploy/slurm.py --read /project/store --lang deu --jobs 8 --interface ib0

Whatever is not listed below goes to `broadsheet run`, or to `broadsheet read`.
"""

import argparse
import os
import shutil
import signal
import subprocess
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from dask_jobqueue import SLURMCluster
from distributed import Scheduler, SchedulerPlugin, Security

from broadsheet import cli
from broadsheet.api import REMOTE_THREADS
from broadsheet.cli.output import complain
from broadsheet.execution.cluster import SHORT_LOGS

BARREN_ROUNDS = 3  # when the queue empties this often with no worker seen, more jobs would be wasted
SLURM_SECONDS = 120  # a busy controller is slow to answer


class Jobs(SchedulerPlugin):
    """Keeps `count` jobs in SLURM's queue, from when the driver has work for them.

    It goes by the queue itself. Dask's `adapt` goes by workers' names, and so never misses a job of
    several processes, or one that ended before its workers connected.
    """

    def __init__(self, name: str, script: str, count: int, poll_seconds: float) -> None:
        self.name, self._script, self._count, self._poll_seconds = name, script, count, poll_seconds
        self._wanted, self._done = threading.Event(), threading.Event()
        self._barren_rounds = 0

    def add_client(self, scheduler: Scheduler, client: str) -> None:
        self._wanted.set()

    def add_worker(self, scheduler: Scheduler, worker: str) -> None:
        self._barren_rounds = 0

    @contextmanager
    def kept(self) -> Iterator[None]:
        keeper = threading.Thread(target=self._keep)
        keeper.start()
        try:
            yield
        finally:
            self._done.set()
            self._wanted.set()
            keeper.join()
            _slurm("scancel", f"--name={self.name}")

    def _keep(self) -> None:
        self._wanted.wait()
        while not self._done.is_set():
            if (queued := self._queued()) is not None:
                self._barren_rounds += not queued
                if self._barren_rounds > BARREN_ROUNDS:
                    complain("Error: SLURM's jobs bring no workers. See any refusal above, or slurm-*.out.")
                    os.kill(os.getpid(), signal.SIGTERM)  # the driver saves what it has
                    return
                self._submit(self._count - queued)
            self._done.wait(self._poll_seconds)

    def _queued(self) -> int | None:
        """Jobs that wait or run; None if the controller does not answer."""
        states = _slurm("squeue", "--noheader", "--all", "--format=%T", f"--name={self.name}")
        return None if states is None else sum(state != "COMPLETING" for state in states.split())

    def _submit(self, count: int) -> None:
        for _ in range(count):
            if self._done.is_set() or not (job := _slurm("sbatch", "--parsable", input=self._script)):
                return
            complain(f"Submitted SLURM job {job.strip()}.")


def _slurm(*command: str, input: str = "") -> str | None:
    """What one of SLURM's commands prints. If it fails, say why and return None."""
    try:
        result = subprocess.run(command, input=input, capture_output=True, text=True, timeout=SLURM_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        complain(f"Warning: {command[0]} failed: {error}")
        return None
    if result.returncode:
        complain(f"Warning: {command[0]} failed: {' '.join(result.stderr.split())}")
        return None
    return result.stdout


def _arguments() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--read", action="store_true", help="read the words of a store's pages")
    parser.add_argument("--interface", required=True, help="the cluster's internal network, such as ib0")
    parser.add_argument("--jobs", type=int, default=4, help="SLURM jobs at a time")
    parser.add_argument("--cores", type=int, default=16, help="of each job")
    parser.add_argument("--walltime", default="04:00:00", help="of each job")
    parser.add_argument("--queue")
    parser.add_argument("--account")
    parser.add_argument("--poll", type=float, default=30, help="seconds between looks at the queue")
    parser.add_argument("--show", action="store_true", help="print the job script and stop")
    args, words = parser.parse_known_args()
    if min(args.jobs, args.cores, args.poll) <= 0:
        parser.error("--jobs, --cores and --poll must be above 0")
    if not args.show and (absent := [c for c in ("sbatch", "squeue", "scancel") if not shutil.which(c)]):
        parser.error(f"{absent[0]} is not on the PATH: run this where SLURM's jobs are submitted")
    return args, words


def _cluster(args: argparse.Namespace, name: str, threads: int, security: Security) -> SLURMCluster:
    """A scheduler, and the script of a job that joins it. Jobs share the script, so SLURM names them."""
    return SLURMCluster(
        job_name=name,
        cores=args.cores,
        processes=args.cores,
        memory=f"{2 * args.cores}GB",
        walltime=args.walltime,
        queue=args.queue,
        account=args.account,
        interface=args.interface,
        security=security,
        shared_temp_directory=dask.config.get("jobqueue.slurm.shared-temp-directory") or os.getcwd(),
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
        worker_extra_args=[
            f"--name=job-$SLURM_JOB_ID --nthreads={threads}",
            "--no-dashboard --dashboard-address=127.0.0.1:0",
        ],
        job_script_prologue=[
            *(dask.config.get("jobqueue.slurm.job-script-prologue") or ()),
            "export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 DASK_BROADSHEET__WORKER_CORES=1",
        ],
    )


def main() -> None:
    args, words = _arguments()
    name = f"broadsheet-{uuid.uuid4().hex[:8]}"
    threads = REMOTE_THREADS if any("://" in word for word in words) else 1
    security = Security.temporary()  # TLS with a throwaway key, since other users share the network
    tls = {
        "distributed.comm.tls.ca-file": security.tls_ca_file,
        "distributed.comm.tls.client.cert": security.tls_client_cert,
        "distributed.comm.tls.client.key": security.tls_client_key,
    }
    with dask.config.set(SHORT_LOGS), _cluster(args, name, threads, security) as cluster:
        if args.show:
            print(cluster.job_script())
            return
        jobs = Jobs(name, cluster.job_script(), args.jobs, args.poll)
        cluster.scheduler.add_plugin(jobs)
        sys.argv[1:] = ["read" if args.read else "run", *words, "--scheduler", cluster.scheduler_address]
        with dask.config.set(tls), jobs.kept():
            cli.main()


if __name__ == "__main__":
    main()
