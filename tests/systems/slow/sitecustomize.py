"""In the SLURM jobs that SLOW_JOBS names, a page takes seconds to open, so that they reach their walltime."""

import os
import sys
import time

SECONDS = 8


def _dawdle(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".png"):
        time.sleep(SECONDS)


if os.environ.get("SLURM_JOB_ID") in os.environ["SLOW_JOBS"].split():
    sys.addaudithook(_dawdle)
