#!/usr/bin/env bash
# One worker on one whole node, until it has been idle for ten minutes. At its time limit it goes back
# into the queue. For 20 of them:
#
#   export CIRCUM_COORDINATOR=http://head:7310 CIRCUM_TOKEN_FILE=~/circum/worker.token
#   sbatch --array=1-20 worker.sbatch
#
# If the coordinator runs with --direct, also export CIRCUM_SCRATCH, a directory on each node's own disk.
#
#SBATCH --job-name=circum-worker
#SBATCH --nodes=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -euo pipefail
: "${CIRCUM_COORDINATOR:?set it to the address of the coordinator}"

export CIRCUM_NAME=${CIRCUM_NAME:-$SLURMD_NODENAME:$SLURM_JOB_ID}
export CIRCUM_THREADS=${CIRCUM_THREADS:-$SLURM_CPUS_ON_NODE}
export CIRCUM_EXIT_WHEN_IDLE=${CIRCUM_EXIT_WHEN_IDLE:-600}
# scancel allows 30 seconds by default.
export CIRCUM_DRAIN=${CIRCUM_DRAIN:-20}

mebibytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_ON_NODE))}
if ((mebibytes > 0)); then
  export CIRCUM_MEMORY=${CIRCUM_MEMORY:-$((mebibytes * 9 / 10))MiB}
fi

# --requeue covers a failed node and preemption, but not the time limit, so this script sees to that.
"${CIRCUM:-circum}" worker &
worker=$!
is_out_of_time=false
# Slurm sends its SIGTERM to the worker too, and a second one would cut the drain short.
drain() { kill -USR1 $worker 2>/dev/null || true; }
trap 'is_out_of_time=true; drain' USR1
trap drain TERM

# A signal ends a wait early.
while kill -0 $worker 2>/dev/null; do wait $worker || true; done
# The id of an array's last element is also that of the whole array.
element=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
if $is_out_of_time; then exec scontrol requeue "${element:-$SLURM_JOB_ID}"; fi
wait $worker
