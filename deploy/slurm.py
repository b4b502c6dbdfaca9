"""Run Broadsheet on SLURM through dask-jobqueue (the `slurm` extra). See docs/deployment.md.

python deploy/slurm.py /project/scans /project/store --jobs 8 --queue batch --interface ib0
"""

import argparse
import sys

import dask
from dask_jobqueue import SLURMCluster
from distributed import Client

from broadsheet.cli.run import run_and_report
from broadsheet.errors import BroadsheetError
from broadsheet.execution.cluster import SHORT_LOGS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("input")
    parser.add_argument("out")
    parser.add_argument("--interface", required=True, help="the cluster's internal network, such as ib0")
    parser.add_argument("--jobs", type=int, default=4, help="SLURM jobs at a time")
    parser.add_argument("--cores", type=int, default=16, help="of each job")
    parser.add_argument("--walltime", default="04:00:00", help="of each job")
    parser.add_argument("--queue")
    parser.add_argument("--account")
    parser.add_argument("--show", action="store_true", help="print the job script and stop")
    args = parser.parse_args()
    dask.config.set(SHORT_LOGS)
    with SLURMCluster(
        cores=args.cores,
        processes=args.cores,
        memory=f"{2 * args.cores}GB",
        walltime=args.walltime,
        queue=args.queue,
        account=args.account,
        interface=args.interface,
        security=True,  # TLS with a throwaway key, since other users share the network
        scheduler_options={"dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--no-dashboard"],
        job_script_prologue=["export OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1"],
    ) as cluster:
        if args.show:
            print(cluster.job_script())
            return
        cluster.adapt(
            minimum_jobs=args.jobs, maximum_jobs=args.jobs
        )  # replaces jobs that reach their walltime
        with Client(cluster) as client:
            try:
                summary = run_and_report(args.input, args.out, {"client": client})
            except BroadsheetError as error:
                print(f"Error: {error}", file=sys.stderr)
                sys.exit(error.exit_status)
    sys.exit(0 if summary.ok else 3)


if __name__ == "__main__":
    main()
