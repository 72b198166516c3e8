#!/usr/bin/env bash
#SBATCH --job-name=lagcast
#SBATCH --nodes=1
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@60

# From a project that has lagcast installed: sbatch optimize.sbatch experiment.json objective.js
set -u
experiment=${1:?Give the experiment file.}
objective=${2:?Give the module of the objective.}

# USR1 comes a minute before the time limit. TERM comes from scancel or preemption, and Slurm decides what follows.
# Slurm sends TERM to the search too. lagcast takes two signals within a second as one, but a later one would end it
# without its result, so only the first is passed on.
out_of_time=false
stop() {
  trap '' TERM USR1
  kill -TERM "$search"
}
trap 'out_of_time=true; stop' USR1
trap stop TERM

# In the background, because bash runs no trap during a command in the foreground.
node_modules/.bin/lagcast optimize "$experiment" --objective "$objective" --workers "${SLURM_CPUS_PER_TASK:-1}" &
search=$!

# A trap cuts a wait short, so wait until the checkpoint is written and the process has gone.
while kill -0 "$search" 2>/dev/null; do wait "$search"; done
wait "$search"
status=$?

if $out_of_time && [ "$status" -eq 143 ]; then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"
