#!/bin/bash
# One archive as 16 independent runs, with no scheduler between them. See docs/deployment.md.
#
#   sbatch deploy/slurm-array.sbatch /project/scans /project/store
#
# Submit it again to finish whatever the time limit cut off. Keep the array's size the same for one OUT.
#SBATCH --array=1-16
#SBATCH --cpus-per-task=16
#SBATCH --mem-per-cpu=1500M
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@60

exec broadsheet run "$1" "$2" --workers "$SLURM_CPUS_PER_TASK" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT"
