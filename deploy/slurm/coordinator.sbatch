#!/usr/bin/env bash
# A coordinator, for clusters with no machine on which to leave one running. It keeps no state, so
# when its time is up, submit this again. The job's output names its node.
#
#   export CIRCUM_DATABASE=postgres://db/circum CIRCUM_DATA=/scratch/circum
#   export CIRCUM_WORKER_TOKEN_FILE=~/circum/worker.token CIRCUM_CLIENT_TOKEN_FILE=~/circum/client.token
#   sbatch coordinator.sbatch
#
#SBATCH --job-name=circum-coordinator
#SBATCH --cpus-per-task=4
#SBATCH --mem=8G
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@30
set -euo pipefail

export CIRCUM_LISTEN=${CIRCUM_LISTEN:-0.0.0.0:7310}
export CIRCUM_HTTP=${CIRCUM_HTTP:-0.0.0.0:7311}
export CIRCUM_THREADS=${CIRCUM_THREADS:-$SLURM_CPUS_ON_NODE}

# Each worker holds a connection.
ulimit -n "$(ulimit -Hn)"
echo "CIRCUM_COORDINATOR=$SLURMD_NODENAME:${CIRCUM_LISTEN##*:}"
exec "${CIRCUM:-circum}" coordinator
